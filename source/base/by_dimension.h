#pragma once

#include <functional>
#include <tuple>

/// For explicit instantiations.
#define ASHLAR_FOR_EACH_DIMENSION(APPLY) APPLY(1) APPLY(2) APPLY(3)

namespace ashlar {

/// A generic lambda, instantiated for each dimension, so that one plug-in serves them all.
template <template <int> typename Signature>
class ByDimension {
public:
  template <typename Generic>
  ByDimension(const Generic& generic) : functions_(generic, generic, generic) {}

  template <int dim>
  const std::function<Signature<dim>>& in() const {
    return std::get<dim - 1>(functions_);
  }

private:
  std::tuple<std::function<Signature<1>>, std::function<Signature<2>>, std::function<Signature<3>>>
      functions_;
};

} // namespace ashlar
