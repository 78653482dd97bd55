#pragma once

#include "forms/face_conditions.h"
#include "forms/method.h"
#include "forms/survey.h"
#include "space/unknowns.h"

namespace ashlar {

/// A body whose constant nothing fixes gets the term (a·u)(a·v), a multiple of the product of the means on
/// one of its cells. That makes the form regular, and picks one of its solutions.
struct Anchor {
  CellIndex cell;
  std::size_t offset;          ///< of the cell's coefficients
  std::vector<double> weights; ///< a
};

/// An equation, discretized on a space by a scheme. CellTerms and FaceTerms evaluate it, for the matrix-free
/// operator and the assembly alike.
template <int dim>
class Form {
public:
  /// Collective. The equation and the space must outlive it.
  Form(const Equation<dim>& equation, const Space<dim>& space, Scheme scheme);

  /// See Scheme::is_surrogate. The space must be on the same mesh. Collective.
  Form surrogate_on(const Space<dim>& space) const;
  /// The same form on the same functions, in the basis of `space`. Collective.
  Form in_basis_of(const Space<dim>& space) const;
  /// With a scheme that differs only in Scheme::unit_boundary. Collective.
  Form with_data_of(Scheme scheme) const {
    return {*equation_, *space_, std::move(scheme), conditions_, this};
  }
  /// A surrogate on the continuous functions of `space`, which must have the same degrees. Collective.
  Form continuous_surrogate_on(const Space<dim>& space) const;

  const Equation<dim>& equation() const { return *equation_; }
  const Space<dim>& space() const { return *space_; }
  const Unknowns<dim>& unknowns() const { return unknowns_; }
  const Skeleton<dim>& skeleton() const { return space_->skeleton(); }
  MPI_Comm communicator() const { return space_->communicator(); }
  const Scheme& scheme() const { return scheme_; }
  const Method& method() const { return scheme_.is_surrogate && !is_continuous() ? sipg : scheme_.method; }
  bool is_continuous() const { return scheme_.method.is_continuous; }
  /// Whether the face has terms. Continuous elements have them only where a flux is given.
  bool acts_on(const Face& face) const {
    return !is_continuous() || (face.at_boundary() && condition_at(face).kind != BoundaryKind::dirichlet);
  }
  const Survey<dim>& survey() const { return *survey_; }

  bool has_convection() const { return !scheme_.is_surrogate && equation_->has_convection(); }
  /// The bodies whose constant nothing fixes, as in a pure Neumann problem; in rising order.
  const std::vector<unsigned>& floating_bodies() const { return floating_bodies_; }
  bool is_floating() const { return !floating_bodies_.empty(); }
  /// Those on this rank's cells.
  const std::vector<Anchor>& anchors() const { return anchors_; }

  /// Whether the cell's liftings are computed. On most boxes they amount to a penalty instead.
  bool is_lifted(CellIndex cell) const { return is_lifted_[cell] != 0; }
  /// On any rank. Collective.
  bool has_lifted_cells() const;

  /// The Gauss points along each axis that the operator uses.
  int points_on(const Face& face) const;
  /// For data and estimates: more, and an even number, so that none lies on a cell's centre.
  int fine_points_in(CellIndex cell) const { return (space_->degree(cell) + 3) / 2 * 2; }

  const BoundaryCondition<dim>& condition_at(const Face& face) const { return conditions_->at(face); }
  const FaceConditions<dim>& conditions() const { return *conditions_; }

private:
  /// A `twin` has the same degrees, and shares what depends on those alone.
  Form(const Equation<dim>& equation, const Space<dim>& space, Scheme scheme,
       std::shared_ptr<const FaceConditions<dim>> conditions, const Form* twin);
  void find_floating_bodies();
  void drop_anchor(CellIndex cell);
  void find_lifted_cells();

  const Equation<dim>* equation_;
  const Space<dim>* space_;
  Scheme scheme_;
  std::shared_ptr<const Survey<dim>> survey_;
  std::shared_ptr<const FaceConditions<dim>> conditions_;
  Unknowns<dim> unknowns_;
  std::vector<unsigned> floating_bodies_;
  std::vector<Anchor> anchors_;
  std::vector<std::uint8_t> is_lifted_;
};

} // namespace ashlar
