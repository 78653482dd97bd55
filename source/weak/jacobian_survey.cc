#include "weak/jacobian_survey.h"

#include "base/by_dimension.h"
#include "base/collective.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// About the ratio of a symmetric matrix's extreme eigenvalues; none unless they are all positive.
template <int dim>
std::optional<double> condition_of(dealii::Tensor<2, dim> matrix) {
  if (!(trace(matrix) > 0))
    return {};
  matrix /= trace(matrix);
  constexpr int second = std::min(dim - 1, 1);
  const double minor =
      dim < 3 ? 1 : matrix[0][0] * matrix[second][second] - matrix[0][second] * matrix[0][second];
  if (!(matrix[0][0] > 0 && minor > 0 && determinant(matrix) > 0))
    return {};
  return trace(invert(matrix)) - dim * dim + 1;
}

/// The least and the most that the derivatives between the values can weigh on a component, by Gershgorin.
template <int dim>
std::pair<double, double> reactions(const WeakTerms<dim>& terms, int component, int q) {
  double couplings = 0;
  for (int other = 0; other < terms.components(); ++other)
    if (other != component)
      couplings += std::abs(terms.derivative(component, 0, other, 0, q) +
                            terms.derivative(other, 0, component, 0, q)) /
                   2;
  const double own = terms.derivative(component, 0, component, 0, q);
  return {own - couplings, own + couplings};
}

} // namespace

template <int dim>
bool has_negative_reaction(const WeakTerms<dim>& terms) {
  for (int c = 0; c < terms.components(); ++c)
    for (int q = 0; q < (terms.is_uniform() ? 1 : terms.site().size()); ++q)
      if (reactions(terms, c, q).first < 0)
        return true;
  return false;
}

template <int dim>
JacobianSurvey<dim>::JacobianSurvey(const Form<dim>& laplace, int components, bool is_continuous)
    : laplace_(laplace), components_(components), is_continuous_(is_continuous),
      mean_diffusions_(laplace.skeleton().owned_count() * components) {
  findings_.diffusions.resize(laplace.skeleton().owned_count());
}

template <int dim>
void JacobianSurvey<dim>::visit(const WeakTerms<dim>& terms, const kernels::PointMatrix& matrix) {
  using Kind = typename Site<dim>::Kind;
  const Site<dim>& site = terms.site();
  note_structure(site, matrix);
  if (site.kind() == Kind::cell)
    note_cell(terms, matrix.points);
  findings_.has_negative_terms |= site.kind() != Kind::face && has_negative_reaction(terms);
  for (int c = 0; c < components_ && site.kind() == Kind::face && site.cells().size() == 2; ++c)
    for (const int side : {0, 1})
      if (laplace_.skeleton().owns(site.cells()[side]))
        note_penalty(terms, c, side);
}

template <int dim>
void JacobianSurvey<dim>::note_structure(const Site<dim>& site, const kernels::PointMatrix& matrix) {
  const kernels::EntryLayout layout{site.entries() / site.entries_per_side(), site.entries_per_side()};
  double largest = -1; // found when needed
  for (std::size_t k = 0; k < matrix.pattern.size(); ++k) {
    const auto [test, trial] = matrix.pattern[k];
    const auto [lower, higher] = std::minmax({layout.within_side(test), layout.within_side(trial)});
    findings_.has_liftings |= higher > dim && !is_continuous_;
    findings_.couples_gradients |=
        lower > 0 && layout.side(test) != layout.side(trial) && site.cells().size() == 2;

    const auto mirror = std::ranges::lower_bound(matrix.pattern, kernels::Coupling{trial, test});
    const bool has_mirror = mirror != matrix.pattern.end() && *mirror == kernels::Coupling{trial, test};
    for (int q = 0; q < matrix.points && findings_.is_symmetric; ++q) {
      const double difference =
          std::abs(matrix.at(k, q) - (has_mirror ? matrix.at(mirror - matrix.pattern.begin(), q) : 0));
      if (difference <= 1e-12 * std::abs(matrix.at(k, q)))
        continue;
      if (largest < 0)
        largest = std::abs(std::ranges::max(matrix.values, {}, [](double value) { return std::abs(value); }));
      findings_.is_symmetric = difference <= 1e-15 * largest; // what is left where terms cancel
    }
  }
}

template <int dim>
void JacobianSurvey<dim>::note_cell(const WeakTerms<dim>& terms, int points) {
  const Site<dim>& site = terms.site();
  const CellIndex cell = site.cells()[0];
  const double diameter = laplace_.survey().diameter();
  Extremes& extremes = findings_.extremes;
  for (int c = 0; c < components_; ++c) {
    double least = std::numeric_limits<double>::max();
    double most = 0;
    dealii::Tensor<2, dim>& mean = mean_diffusions_[cell * components_ + c];
    for (int q = 0; q < points; ++q) {
      dealii::Tensor<2, dim> diffusion;
      double speed = 0;
      for (int i = 0; i < dim; ++i) {
        for (int j = 0; j < dim; ++j)
          diffusion[i][j] =
              (terms.derivative(c, 1 + i, c, 1 + j, q) + terms.derivative(c, 1 + j, c, 1 + i, q)) / 2;
        for (int other = 0; other < components_; ++other)
          speed += std::pow(std::abs(terms.derivative(c, 0, other, 1 + i, q)) +
                                std::abs(terms.derivative(c, 1 + i, other, 0, q)),
                            2);
      }
      mean += diffusion * (points == 1 ? 1 : site.samples().unit_weight(q));

      const auto [lowest, highest] = reactions(terms, c, q);
      extremes.least_reaction = std::min(extremes.least_reaction, lowest);
      extremes.most_reaction = std::max(extremes.most_reaction, highest);
      const std::optional<double> condition = condition_of(diffusion);
      findings_.has_diffusion &= condition.has_value();
      if (!condition)
        continue;
      const double size = trace(diffusion) / dim;
      least = std::min(least, size);
      most = std::max(most, size);
      extremes.anisotropy = std::max(extremes.anisotropy, *condition);
      extremes.peclet = std::max(extremes.peclet, std::sqrt(speed) * diameter / size);
      extremes.helmholtz = std::max(extremes.helmholtz, -lowest * diameter * diameter / size);
    }
    extremes.roughness = std::max(extremes.roughness, most / least);
    least_diffusion_ = std::min(least_diffusion_, least);
    most_diffusion_ = std::max(most_diffusion_, most);
    findings_.diffusions[cell] += trace(mean);
  }
}

/// With the penalty σ, and φ ∂u/∂n [v] in the symmetric part, the trace inequality makes a box's terms
/// indefinite for σ < φ² p² / (K h). Half of that leaves room for curved cells.
template <int dim>
void JacobianSurvey<dim>::note_penalty(const WeakTerms<dim>& terms, int component, int side) {
  const Site<dim>& site = terms.site();
  const FaceSide& where = site.face()->both[side];
  const int own = side * site.entries_per_side();
  const int points = terms.is_uniform() ? 1 : site.size();
  double diffusion = 0;
  double penalty = 0;
  double consistency = 0;
  double adjoint = 0;
  for (int q = 0; q < points; ++q) {
    const dealii::Tensor<1, dim>& normal = site.samples().normal(q);
    diffusion += normal * (mean_diffusions_[where.cell * components_ + component] * normal) / points;
    penalty += terms.derivative(component, own, component, own, q) / points;
    for (int axis = 0; axis < dim; ++axis) {
      consistency += normal[axis] * terms.derivative(component, own, component, own + 1 + axis, q) / points;
      adjoint += normal[axis] * terms.derivative(component, own + 1 + axis, component, own, q) / points;
    }
  }
  if (!(diffusion > 0) || site.entries_per_side() > 1 + dim) // liftings may do a penalty's work
    return;
  const double steepness =
      std::pow(laplace_.space().degree(where.cell), 2) / laplace_.survey()[where.cell].widths[where.number];
  findings_.penalty_factor = std::max(findings_.penalty_factor, penalty / (2 * steepness * diffusion));
  const double needed = std::pow((consistency + adjoint) / 2, 2) * steepness / diffusion;
  const bool is_uncoupled = penalty <= 0 && consistency == 0 && adjoint == 0;
  if ((is_uncoupled || penalty < needed / 2) && findings_.penalty_warning.empty())
    findings_.penalty_warning = fmt::format(
        "the weak form is not coercive: at {}, its face term {}. The solution may be wrong; is a multiple of "
        "at.penalty * jump(u) * jump(v) missing?",
        to_text(site.samples().points()[0]),
        is_uncoupled
            ? fmt::format("does not tie component {} to the neighbouring cell", component)
            : fmt::format(
                  "penalizes the jump of component {} by {:.3g}, where its diffusion needs more than {:.3g}",
                  component, penalty, needed));
}

template <int dim>
JacobianFindings JacobianSurvey<dim>::finish() && {
  MPI_Comm communicator = laplace_.communicator();
  JacobianFindings& all = findings_;
  Extremes& extremes = all.extremes;
  for (double* least : {&least_diffusion_, &extremes.least_reaction})
    *least = mpi::min(*least, communicator);
  for (double* most : {&most_diffusion_, &extremes.most_reaction, &extremes.peclet, &extremes.helmholtz,
                       &extremes.roughness, &extremes.anisotropy, &all.penalty_factor})
    *most = mpi::max(*most, communicator);
  for (bool* any : {&all.has_negative_terms, &all.has_liftings, &all.couples_gradients})
    *any = mpi::logical_or(*any, communicator);
  for (bool* every : {&all.is_symmetric, &all.has_diffusion})
    *every = !mpi::logical_or(!*every, communicator);
  if (const int speaker =
          mpi::min(all.penalty_warning.empty() ? size_of(communicator) : rank_in(communicator), communicator);
      speaker < size_of(communicator))
    all.penalty_warning = mpi::broadcast(communicator, all.penalty_warning, speaker);

  // Laplace's equation has the cells' share of these.
  const Extremes& of_cells = laplace_.extremes();
  extremes.least_stiffness = of_cells.least_stiffness * least_diffusion_ / extremes.anisotropy;
  extremes.most_stiffness = of_cells.most_stiffness * most_diffusion_;
  extremes.contrast = of_cells.contrast * extremes.anisotropy * most_diffusion_ / least_diffusion_;
  extremes.anisotropy = std::max(extremes.anisotropy, of_cells.anisotropy);
  return std::move(findings_);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template class JacobianSurvey<dim>;                                                                        \
  template bool has_negative_reaction(const WeakTerms<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
