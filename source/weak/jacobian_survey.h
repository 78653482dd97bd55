#pragma once

#include "weak/terms.h"

namespace ashlar {

/// What a Jacobian's D tells of its nature, over all ranks. For each component K = ∂f₁/∂∇u and c = ∂f₀/∂u;
/// all derivatives between a value and a gradient count as convection.
struct JacobianFindings {
  Extremes extremes;
  bool is_symmetric = true; ///< at each point
  /// Whether each component's K is positive definite everywhere.
  bool has_diffusion = true;
  /// Whether the derivatives between the values fail to be diagonally dominant somewhere.
  bool has_negative_terms = false;
  bool has_liftings = false;
  /// Whether a face term multiplies the gradients of its two sides.
  bool couples_gradients = false;
  /// The largest penalty, over SIPG's for that component's diffusion.
  double penalty_factor = 1;
  /// Where the face terms leave the principal part without coercivity; empty if nowhere.
  std::string penalty_warning;
  /// For each owned cell, the mean trace of all K.
  std::vector<double> diffusions;
};

/// Whether the derivatives between the values fail to be diagonally dominant somewhere on the present site.
template <int dim>
bool has_negative_reaction(const WeakTerms<dim>& terms);

/// One look at every site: first the cells, then the faces.
template <int dim>
class JacobianSurvey {
public:
  JacobianSurvey(const Form<dim>& laplace, int components, bool is_continuous);

  /// `matrix` is the D of the terms' present site.
  void visit(const WeakTerms<dim>& terms, const kernels::PointMatrix& matrix);
  /// Collective.
  JacobianFindings finish() &&;

private:
  void note_structure(const Site<dim>& site, const kernels::PointMatrix& matrix);
  void note_cell(const WeakTerms<dim>& terms, int points);
  void note_penalty(const WeakTerms<dim>& terms, int component, int side);

  const Form<dim>& laplace_;
  int components_;
  bool is_continuous_;
  JacobianFindings findings_;
  std::vector<dealii::Tensor<2, dim>> mean_diffusions_; ///< by owned cell, and in it by component
  double least_diffusion_ = std::numeric_limits<double>::max();
  double most_diffusion_ = 0;
};

} // namespace ashlar
