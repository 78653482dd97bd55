#pragma once

#include <ashlar/base/errors.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/hp/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>

#include <functional>
#include <memory>
#include <set>
#include <vector>

namespace ashlar {

/// The liftings of the shape functions on one cell, as dealii::FEValues gives their gradients. For all vector
/// fields τ of the cell's own element (Arnold, Brezzi, Cockburn and Marini, SIAM J. Numer. Anal. 39, 2002),
///
///     ∫ r_e(q)·τ = −∫_e q·{τ}      r = Σ_e r_e      ∫ l(s)·τ = −∫_Γ⁰ s [τ]
///
/// where e runs over the interior faces Γ⁰ and the Dirichlet ones, and each fine part of a hanging face is
/// one e. On a cell that is not affine, liftings are mapped like gradients, as in Ashlar's own methods.
///
/// A neighbour's function has a lifting too, so the index i runs over the cell's *patch*: its own DoFs, and
/// then those of its neighbours that have a value on a shared face. LDG's matrix is then
///
///     liftings.reinit(cell);
///     for each q, i and j:
///       matrix(i, j) += liftings.discrete_gradient(i, q) * liftings.discrete_gradient(j, q) *
///       liftings.JxW(q);
///
/// The elements may be any discontinuous ones whose shape functions each have one component.
template <int dim>
class LiftingValues {
public:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
  using Gradient = dealii::Tensor<1, dim>;

  /// What the method decides.
  struct AdditionalData {
    /// The boundaries that are not Dirichlet, and so have no jump.
    std::set<dealii::types::boundary_id> natural_boundaries;
    /// LDG's β·n at a point, for the normal out of either cell; it must change sign with that. By default 0.
    std::function<double(const dealii::Point<dim>&, const dealii::Tensor<1, dim>& normal)> beta_dot_normal;
  };

  /// One face e, as the present cell sees it.
  struct Face {
    unsigned int number = 0; ///< among the cell's faces
    bool at_boundary = false;
    Cell neighbor; ///< the cell itself on the boundary
    /// This cell's part in a mean {·}, and in a term that both cells add: ½, or 1 on the boundary.
    double share = 1;
    /// For penalties: the higher of the two cells' degrees, and the lesser of their widths across the face.
    unsigned int degree = 0;
    double width = 0;

    std::vector<dealii::Point<dim>> points;
    std::vector<dealii::Tensor<1, dim>> normals; ///< out of this cell
    std::vector<double> JxW;
    /// (i, point): φᵢ inside less φᵢ outside. Its product with the normal is [φᵢ].
    dealii::Table<2, double> jump;
    /// (i, the *cell's* quadrature point): r_e([φᵢ]).
    dealii::Table<2, Gradient> r_e;
  };

  /// With Gauss's rules of p + 2 points. The mapping and the elements must outlive this. Throws InputError if
  /// an element does not suit.
  LiftingValues(const dealii::Mapping<dim>& mapping, const dealii::hp::FECollection<dim>& elements,
                AdditionalData data = {});
  /// With a rule for each element, or one for all. Those of cells must integrate the mass matrix on the unit
  /// cell. A face takes the larger of its two cells' rules.
  LiftingValues(const dealii::hp::MappingCollection<dim>& mappings,
                const dealii::hp::FECollection<dim>& elements, const dealii::hp::QCollection<dim>& cell_rules,
                const dealii::hp::QCollection<dim - 1>& face_rules, AdditionalData data = {});
  /// For another thread, as WorkStream's scratch objects are; it has no present cell.
  LiftingValues(const LiftingValues& other);
  LiftingValues& operator=(const LiftingValues&) = delete;
  ~LiftingValues();

  /// The cell must be locally owned. Periodic faces must differ by a translation; else this throws
  /// InputError.
  void reinit(const Cell& cell);

  /// Of the patch.
  /// @{
  unsigned int n_dofs() const { return dof_indices_.size(); }
  const std::vector<dealii::types::global_dof_index>& get_dof_indices() const { return dof_indices_; }
  unsigned int component(unsigned int i) const { return components_[i]; }
  /// @}

  /// With values, gradients, points and weights.
  const dealii::FEValues<dim>& get_present_fe_values() const { return *cell_values_; }
  unsigned int n_quadrature_points() const { return cell_values_->n_quadrature_points; }
  const dealii::Point<dim>& quadrature_point(unsigned int q) const {
    return cell_values_->quadrature_point(q);
  }
  double JxW(unsigned int q) const { return cell_values_->JxW(q); }

  /// Both are zero for a neighbour's function.
  /// @{
  double shape_value(unsigned int i, unsigned int q) const {
    return i < cell_values_->dofs_per_cell ? cell_values_->shape_value(i, q) : 0;
  }
  Gradient shape_grad(unsigned int i, unsigned int q) const {
    return i < cell_values_->dofs_per_cell ? cell_values_->shape_grad(i, q) : Gradient();
  }
  /// @}

  /// r([φᵢ]).
  const Gradient& r(unsigned int i, unsigned int q) const { return r_(i, q); }
  /// l(β·[φᵢ]).
  const Gradient& l(unsigned int i, unsigned int q) const { return l_(i, q); }
  /// ∇φᵢ + r([φᵢ]) + l(β·[φᵢ]).
  const Gradient& discrete_gradient(unsigned int i, unsigned int q) const {
    return discrete_gradients_(i, q);
  }

  const std::vector<Face>& faces() const { return faces_; }

  /// At the cell's quadrature points, r_e of any vectors, and l of any numbers, at the points of one of
  /// `faces()`. Dirichlet data g enter a method as r_e(g n). Scale the data to weight a mean.
  /// @{
  std::vector<Gradient> lift_r(const Face& face, const std::vector<Gradient>& data,
                               unsigned int component = 0) const;
  std::vector<Gradient> lift_l(const Face& face, const std::vector<double>& data,
                               unsigned int component = 0) const;
  /// @}

  /// Couples all DoFs in the patch of each locally owned cell. That includes rows of ghost cells.
  void make_sparsity_pattern(const dealii::DoFHandler<dim>& dof_handler,
                             dealii::DynamicSparsityPattern& pattern) const;

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;

  const dealii::FEValues<dim>* cell_values_ = nullptr;
  std::vector<dealii::types::global_dof_index> dof_indices_;
  std::vector<unsigned int> components_;
  std::vector<Face> faces_;
  dealii::Table<2, Gradient> r_;
  dealii::Table<2, Gradient> l_;
  dealii::Table<2, Gradient> discrete_gradients_;
};

} // namespace ashlar
