#pragma once

#include "forms/bilinear_form.h"
#include "forms/face_conditions.h"
#include "forms/method.h"
#include "forms/survey.h"

namespace ashlar {

/// An equation, discretized on a space by a scheme. CellTerms and FaceTerms evaluate it, for the matrix-free
/// operator and the assembly alike.
template <int dim>
class Form final : public BilinearForm<dim> {
public:
  using BilinearForm<dim>::space;
  using BilinearForm<dim>::skeleton;
  using BilinearForm<dim>::communicator;

  /// Collective. The equation and the space must outlive it.
  Form(const Equation<dim>& equation, const Space<dim>& space, Scheme scheme);

  /// With a scheme that differs only in Scheme::unit_boundary. Collective.
  Form with_data_of(Scheme scheme) const {
    return {*equation_, *space_, std::move(scheme), conditions_, this};
  }
  std::unique_ptr<BilinearForm<dim>> variant_on(const Space<dim>& space, FormVariant variant) const override;

  const Equation<dim>& equation() const { return *equation_; }
  const Unknowns<dim>& unknowns() const override { return unknowns_; }
  const Scheme& scheme() const { return scheme_; }
  const Method& method() const { return scheme_.is_surrogate && !is_continuous() ? sipg : scheme_.method; }
  bool is_continuous() const override { return scheme_.method.is_continuous; }
  bool acts_on(const Face& face) const override {
    return !is_continuous() || (face.at_boundary() && condition_at(face).kind != BoundaryKind::dirichlet);
  }
  const Survey<dim>& survey() const { return *survey_; }

  Capabilities capabilities() const override;
  const Extremes& extremes() const override { return survey_->extremes(); }
  std::string asymmetry() const override {
    return has_convection() ? "convection" : method().is_symmetric() ? "" : scheme_.name;
  }
  bool has_negative_terms() const override;
  double diffusion_in(CellIndex cell) const override;

  std::unique_ptr<TermSource> terms() const override;
  void fill(CellKernels<float>& kernels, const KernelRequest& request) const override;
  void fill(CellKernels<double>& kernels, const KernelRequest& request) const override;

  bool has_convection() const { return !scheme_.is_surrogate && equation_->has_convection(); }
  /// The bodies whose constant nothing fixes, as in a pure Neumann problem; in rising order.
  const std::vector<unsigned>& floating_bodies() const { return floating_bodies_; }
  bool is_floating() const override { return !floating_bodies_.empty(); }
  std::span<const Anchor> anchors() const override { return anchors_; }

  /// Whether the cell's liftings are computed. On most boxes they amount to a penalty instead.
  bool is_lifted(CellIndex cell) const { return is_lifted_[cell] != 0; }
  bool has_lifted_cells() const override;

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
