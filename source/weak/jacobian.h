#pragma once

#include "weak/jacobian_survey.h"
#include "weak/weak_system.h"

namespace ashlar {

/// A weak form's Jacobian Eᵀ Bᵀ D B E at some state. For a term f₀ v + f₁·∇v, D holds the derivatives of f₀
/// and f₁ by u and ∇u at the Gauss points. It is kept once for a cell or a face on which it is uniform, and
/// once for all those that have the same.
///
/// Its surrogate is its symmetric part, with negative reactions turned positive. On other degrees that is
/// evaluated anew, at the same state.
template <int dim>
class Jacobian final : public BilinearForm<dim> {
public:
  /// The system must outlive this. Collective.
  Jacobian(const WeakSystem<dim>& system, const FormState<dim>& state);

  const Unknowns<dim>& unknowns() const override { return unknowns_; }
  bool is_continuous() const override { return unknowns_.embedding() != nullptr; }
  std::unique_ptr<BilinearForm<dim>> variant_on(const Space<dim>& space, FormVariant variant) const override;

  Capabilities capabilities() const override;
  const Extremes& extremes() const override { return findings().extremes; }
  std::string asymmetry() const override {
    return is_symmetric_ || is_surrogate_ ? "" : "this form's Jacobian";
  }
  bool has_negative_terms() const override { return findings().has_negative_terms && !is_surrogate_; }
  double diffusion_in(CellIndex cell) const override { return findings().diffusions[cell]; }
  bool acts_on(const Face& face) const override { return !is_continuous() || !has_jump_at(face); }
  bool has_lifted_cells() const override { return findings().has_liftings; }
  std::unique_ptr<TermSource> terms() const override;

  /// A symmetric Jacobian need not have a symmetric D, as with BR2's liftings. This finds out by two
  /// products. Collective.
  void test_symmetry();

  const JacobianFindings& findings() const { return derivatives_->findings; }
  const WeakForm<dim>& form() const { return *form_; }
  const Form<dim>& laplace() const { return *derivatives_->laplace; }
  double time() const { return state_->time; }
  bool is_surrogate() const { return is_surrogate_; }

  /// In the entries of a Site, without weights. The face must be one of the skeleton's own.
  /// @{
  const kernels::PointMatrix& at(CellIndex cell) const { return *derivatives_->of_cells[cell]; }
  const kernels::PointMatrix& at(const Face& face) const { return *derivatives_->of_faces[index_of(face)]; }
  /// @}
  bool has_jump_at(const Face& face) const { return derivatives_->has_jump[index_of(face)]; }

private:
  struct State {
    const Space<dim>* space;
    std::vector<Vector> u;
    std::vector<Vector> rates;
    double time;
    double rate_slope;
  };
  struct Derivatives {
    std::shared_ptr<const Form<dim>> laplace;
    std::set<kernels::PointMatrix> uniform{};
    std::deque<kernels::PointMatrix> varying{};
    std::vector<const kernels::PointMatrix*> of_cells{};
    std::vector<const kernels::PointMatrix*> of_faces{};
    std::vector<bool> has_jump{};
    JacobianFindings findings{};
  };

  std::size_t index_of(const Face& face) const { return &face - this->skeleton().faces().data(); }
  void differentiate(std::shared_ptr<const Form<dim>> laplace);

  const WeakForm<dim>* form_;
  Unknowns<dim> unknowns_;
  std::shared_ptr<const State> state_;
  std::shared_ptr<const Derivatives> derivatives_;
  bool is_symmetric_ = false;
  bool is_surrogate_ = false;
};

/// Throws InputError unless the form's face term vanishes for continuous functions. Collective.
template <int dim>
void expect_no_terms_between_continuous_cells(const WeakSystem<dim>& system, const FormState<dim>& state);

} // namespace ashlar
