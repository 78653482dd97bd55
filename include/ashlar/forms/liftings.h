#pragma once

#include <ashlar/forms/dg_space.h>

#include <deal.II/lac/vector.h>

#include <array>
#include <vector>

namespace ashlar {

/// The lifting operators of a DG space. For all vector fields τ with components in that space,
///
///     ∫ r(q)·τ = −∫_Γ q·{τ}      ∫ l(s)·τ = −∫_Γ⁰ s [τ]      ∫ r_e(q)·τ = −∫_e q·{τ}
///
/// where Γ is the interior and the Dirichlet faces, Γ⁰ the interior ones, and each fine part of a hanging
/// face is one face e. Means are weighted by the diffusion. docs/methods.md says what holds on cells that are
/// not affine.
///
/// Data on faces are lists of values at `points()`. A face between two ranks is listed by both.
template <int dim>
class Liftings {
public:
  using Vector = typename DgSpace<dim>::Vector;
  using VectorField = std::array<Vector, dim>;
  using ScalarData = std::vector<double>;
  using VectorData = std::vector<dealii::Tensor<1, dim>>;

  struct FacePoint {
    dealii::Point<dim> position;
    /// Outward on the boundary; elsewhere either way.
    dealii::Tensor<1, dim> normal;
    double weight = 0; ///< of the quadrature
    std::size_t face = 0;
    bool at_boundary = false;
  };

  /// A vector field on one cell, by the coefficients of each component.
  struct CellField {
    typename dealii::DoFHandler<dim>::active_cell_iterator cell;
    std::array<dealii::Vector<double>, dim> components;
  };

  /// The space must outlive this. Collective.
  explicit Liftings(const DgSpace<dim>& space);
  ~Liftings();

  /// The faces of Γ that touch this rank's cells.
  std::size_t face_count() const;
  const std::vector<FacePoint>& points() const;

  /// [u] = u⁺n⁺ + u⁻n⁻, and u n on the boundary. Collective.
  VectorData jump(const Vector& u) const;

  VectorField r(const VectorData& q) const;
  VectorField l(const ScalarData& s) const;
  /// On those of the face's cells that this rank owns; it is zero on all others.
  std::vector<CellField> r_e(std::size_t face, const VectorData& q) const;

private:
  class Implementation;
  std::unique_ptr<const Implementation> implementation_;
};

} // namespace ashlar
