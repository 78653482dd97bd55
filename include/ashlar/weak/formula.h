#pragma once

#include <ashlar/base/app_parameters.h>
#include <ashlar/weak/points.h>

#include <functional>

namespace ashlar {

/// @cond
namespace detail {
template <int dim>
struct FormContext;
}
/// @endcond

/// What a weak form is made from: the run's parameters, and the mesh whose parts they name. A form that needs
/// it has it as its first member, or as its constructor's argument.
template <int dim>
class Setup {
public:
  /// So that an AppParameter can be called on it.
  operator const Parameters&() const;

  /// @cond
  explicit Setup(const detail::FormContext<dim>& context) : context_(&context) {}
  /// Gives the entries of a tensor of that rank, row by row.
  std::function<const double*(const CellPoint<dim>&)> sampler(const FormulaParameter& parameter,
                                                              int rank) const;
  /// @endcond

private:
  const detail::FormContext<dim>* context_;
};

/// A FormulaParameter's value as a function: a number (rank 0), a vector `[a, b]` or a tensor
/// `[[a, b], [c, d]]`. It is zero in the parts of the mesh for which none is given. A formula may use the
/// coordinates, `Equation/Definitions`, the app's functions, and in a time-dependent form `t`.
template <int dim, int rank = 0>
class Formula {
public:
  /// Throws InputError, with the place, if the text is wrong.
  Formula(const FormulaParameter& parameter, const Setup<dim>& setup)
      : sample_(setup.sampler(parameter, rank)) {}

  /// On a face, the limit from inside the point's cell.
  auto operator()(const CellPoint<dim>& at) const {
    const double* entries = sample_(at);
    if constexpr (rank == 0) {
      return *entries;
    } else {
      dealii::Tensor<rank, dim> tensor;
      for (int i = 0; i < dim; ++i)
        if constexpr (rank == 1)
          tensor[i] = *entries++;
        else
          for (int j = 0; j < dim; ++j)
            tensor[i][j] = *entries++;
      return tensor;
    }
  }

private:
  static_assert(rank >= 0 && rank <= 2);
  std::function<const double*(const CellPoint<dim>&)> sample_;
};

/// Written `[a, b]`, or 0.
template <int dim>
using VectorFormula = Formula<dim, 1>;

/// Written `[[a, b], [c, d]]`, or as a number for that multiple of the identity.
template <int dim>
using TensorFormula = Formula<dim, 2>;

} // namespace ashlar
