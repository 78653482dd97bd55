#pragma once

#include <ashlar/base/parameters.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <functional>
#include <span>
#include <vector>

namespace ashlar {

/// @cond
namespace detail {
template <int dim>
struct SolutionState;
}
/// @endcond

/// A cycle's solution on its mesh. It is valid during the call that receives it. Lists of cells have this
/// rank's own, in the order of `dof_handler()` if there is one.
template <int dim>
class Solution {
public:
  /// deal.II's distributed vector, without ghosts.
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// The solution at a quadrature point.
  struct Sample {
    dealii::Point<dim> x;                              ///< the position
    double h = 0;                                      ///< the dim-th root of the cell's measure
    int degree = 0;                                    ///< the cell's
    std::span<const double> values;                    ///< one for each component
    std::span<const dealii::Tensor<1, dim>> gradients; ///< likewise
  };
  /// What is integrated over cells.
  using CellIntegrand = std::function<double(const Sample&)>;
  /// What is integrated over faces. The normal points from inside to outside.
  using FaceIntegrand = std::function<double(const Sample& inside, const Sample& outside,
                                             const dealii::Tensor<1, dim>& normal)>;

  /// 1, unless a weak form has more.
  int components() const;
  /// 0, unless a weak form depends on time.
  double time() const;
  /// The run's.
  const Parameters& parameters() const;
  /// The run's.
  MPI_Comm communicator() const;

  /// Over the domain. Collective, like the next two; an exception on one rank is thrown on all.
  double integrate(const CellIntegrand& integrand) const;
  /// Over each cell.
  std::vector<double> integrate_cells(const CellIntegrand& integrand) const;
  /// For each cell, over the faces that it shares with others, seen from inside it.
  std::vector<double> integrate_faces(const FaceIntegrand& integrand) const;

  /// @name deal.II's view
  /// deal.II knows only the forest's own partition. So on several ranks `dof_handler` throws InputError
  /// unless `Partition/Method` is `morton`.
  /// @{
  /// Of one component; all share it. Collective.
  const dealii::DoFHandler<dim>& dof_handler() const;
  /// Curved cells are interpolated, two degrees above the highest.
  const dealii::Mapping<dim>& mapping() const;
  /// Cell by cell, as `dof_handler()` numbers them.
  const Vector& coefficients(int component = 0) const;
  /// @}

  /// @cond
  explicit Solution(const detail::SolutionState<dim>& state) : state_(&state) {}
  /// @endcond

private:
  const detail::SolutionState<dim>* state_;
};

} // namespace ashlar
