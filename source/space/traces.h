#pragma once

#include "kernels/coefficients.h"
#include "space/space.h"

namespace ashlar {

/// Room for the coefficients of the ghost cells, of which only the trace layers at shared faces ever travel.
template <int dim, typename Number = double>
class Traces {
public:
  explicit Traces(const Space<dim>& space) : space_(&space), ghosts_(space.ghost_size()) {}

  /// Completes a vector with its neighbours' layers. The result is valid until the next call.
  kernels::Coefficients<const Number> fetch(const Number* owned);

  /// Completes a vector with zeros, into which kernels add what belongs to other ranks.
  kernels::Coefficients<Number> collect(Number* owned);
  /// Adds that to its owners' vectors.
  void deliver(Number* owned);

  /// How many numbers all ranks send in `fetch`, or in `deliver`. Collective.
  std::uint64_t values_sent() const;

private:
  int layer_size(const Halo::Contact& contact) const;
  template <typename Visit>
  void walk_layers(const Halo::Contact& contact, const Visit& visit) const;

  const Space<dim>* space_;
  std::vector<Number> ghosts_;
};

/// A function of a space that can be evaluated in owned cells, and on both sides of their faces.
template <int dim>
class DiscreteFunction {
public:
  /// Collective. The vector must outlive this.
  DiscreteFunction(const Space<dim>& space, const Vector& vector)
      : space_(&space), traces_(space), coefficients_(traces_.fetch(vector.begin())) {}
  DiscreteFunction(const DiscreteFunction&) = delete;
  DiscreteFunction& operator=(const DiscreteFunction&) = delete;

  const Space<dim>& space() const { return *space_; }
  const double* on(CellIndex cell) const { return coefficients_.at(space_->offset(cell)); }

private:
  const Space<dim>* space_;
  Traces<dim> traces_;
  kernels::Coefficients<const double> coefficients_;
};

} // namespace ashlar
