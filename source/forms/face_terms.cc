#include "forms/face_terms.h"

#include <numbers>

namespace ashlar {

template <int dim>
void FaceTerms<dim>::reinit(const Face& face, int n) {
  face_ = &face;
  condition_ = face.at_boundary() ? &form_->condition_at(face) : nullptr;
  for (int s = 0; s < face.side_count(); ++s) {
    const Cell<dim>& cell = form_->skeleton().cell(face.both[s].cell);
    samples_[s].reinit(cell.map, Grid(dim, face.both[s], n));
    form_->equation().sample(cell, samples_[s], coefficients_[s]);
  }

  points_.assign(samples_[0].size(), {});
  const bool is_uniform = std::ranges::all_of(
      face.sides(), [&](const FaceSide& side) { return form_->survey()[side.cell].is_uniform; });
  for (int q = 0; q < size(); ++q) {
    if (is_uniform && q > 0)
      points_[q] = points_[0];
    else
      weigh(q);
  }

  if (condition_ != nullptr && condition_->kind == BoundaryKind::robin) {
    form_->equation().sample_transfer(*condition_, form_->skeleton().cell(face.both[0].cell), samples_[0],
                                      data_);
    for (int q = 0; q < size(); ++q)
      points_[q].penalty = form_->scheme().is_surrogate ? std::max(data_[q], 0.) : data_[q];
  }
}

template <int dim>
void FaceTerms<dim>::weigh(int q) {
  Point& point = points_[q];
  const dealii::Tensor<1, dim>& normal = samples_[0].normal(q);
  for (int s = 0; s < face_->side_count(); ++s) {
    point.conormal[s] = coefficients_[s][q].diffusion * normal;
    point.diffusion[s] = std::max(point.conormal[s] * normal, 0.);
  }
  if (!has_jump())
    return;

  for (int s = 0; s < face_->side_count() && form_->has_convection(); ++s)
    point.inflow[s] = std::max((s == 0 ? -1 : 1) * (coefficients_[s][q].convection * normal), 0.);

  if (form_->has_convection())
    point.outflow = std::max(coefficients_[0][q].convection * normal, 0.);

  const double sum = point.diffusion[0] + point.diffusion[1];
  if (sum == 0)
    return;
  point.share = face_->at_boundary() ? std::array{1., 0.}
                                     : std::array{point.diffusion[1] / sum, point.diffusion[0] / sum};

  const Method& method = form_->scheme().method;
  const std::array<double, 2> level_shares = point.share;
  point.penalty = method.jumps ? method_penalty(q) : 0;
  // Where the diffusion jumps inside a cell, stability can take a penalty that no norm should have.
  const bool is_given = method.jumps && method.is_consistent() && form_->scheme().penalty;
  const double wanted = method.jumps && method.is_consistent() && !form_->scheme().regularizes
                            ? point.penalty
                            : stable_penalty(q);
  point.norm_penalty = is_given ? point.penalty : std::min(wanted, given_penalty(q, 100));

  // Across a jump in the diffusion the tilt shrinks, or the stiff side would set the penalty.
  if (method.one_sided && !face_->at_boundary()) {
    const double shift = 2 * std::min(point.share[0], point.share[1]) * tilt(q);
    point.share = {point.share[0] + shift, point.share[1] - shift};
  }

  if (form_->scheme().is_surrogate) {
    for (int s = 0; s < face_->side_count() && method.has_liftings(); ++s)
      point.penalty += liftings_as_penalty(q, s);
    point.share = level_shares;
    point.penalty = std::max(point.penalty, stable_penalty(q));
  }
}

/// β·n.
template <int dim>
double FaceTerms<dim>::tilt(int q) const {
  // A direction that no face of a regular mesh is parallel to.
  constexpr std::array<double, 3> wind{1, std::numbers::egamma, std::numbers::inv_pi};
  const std::array<double, 3> beta = form_->scheme().beta.value_or(wind);
  double product = 0;
  for (int axis = 0; axis < dim; ++axis)
    product += beta[axis] * samples_[0].normal(q)[axis];
  // Round-off in the normal must not spoil a flux that is taken from one side.
  const bool is_one_sided = !form_->scheme().beta || std::abs(std::abs(product) - 0.5) < 1e-14;
  return is_one_sided ? std::copysign(0.5, product) : product;
}

/// What the side's share of the flux needs of the penalty, if the cell had no other faces.
template <int dim>
double FaceTerms<dim>::least_penalty(int q, int side) const {
  const FaceSide& where = face_->both[side];
  const Samples<dim>& samples = samples_[side];
  const dealii::Tensor<1, dim> flux =
      samples.inverse_jacobian(q) * (points_[q].share[side] * points_[q].conormal[side]);
  return samples.weight(q) / samples.unit_weight(q) *
         (flux * form_->survey().trace_bound(where.cell, where.number) * flux);
}

/// Exact on a box, where the lifting attains the trace inequality; elsewhere a bound.
template <int dim>
double FaceTerms<dim>::liftings_as_penalty(int q, int side) const {
  return ((form_->scheme().method.lifting ? 1 : 0) + lifting_penalty(side)) * least_penalty(q, side);
}

template <int dim>
double FaceTerms<dim>::stable_penalty(int q, int side) const {
  const CellTraits<dim>& traits = form_->survey()[face_->both[side].cell];
  const double p = form_->space().degree(face_->both[side].cell);
  // On a box only the normal derivative enters, which has a lower degree, and the bound is sharp: twice
  // that. Elsewhere all faces draw on the same energy, and the bound has slack of its own.
  return least_penalty(q, side) * (traits.is_box ? 2 * p / (p + 1) : 1.5 * traits.skew * (p + 2) / (p + 1));
}

template <int dim>
double FaceTerms<dim>::stable_penalty(int q) const {
  return stable_penalty(q, 0) + (face_->at_boundary() ? 0 : stable_penalty(q, 1));
}

template <int dim>
double FaceTerms<dim>::given_penalty(int q, double gamma) const {
  const Point& point = points_[q];
  const double harmonic_mean = point.share[0] * point.diffusion[0] + point.share[1] * point.diffusion[1];
  return gamma * highest_degree() * highest_degree() / least_width() * harmonic_mean;
}

template <int dim>
double FaceTerms<dim>::method_penalty(int q) const {
  if (const std::optional<double> gamma = form_->scheme().penalty)
    return given_penalty(q, *gamma);
  const Method& method = form_->scheme().method;
  if (form_->scheme().regularizes)
    return stable_penalty(q) * 1e-5;
  if (!method.is_consistent())
    return stable_penalty(q) * super_penalty_factor();
  // L does the stabilizing; half the penalty keeps the jumps that it does not see as small as the others.
  return stable_penalty(q) * (method.lifting ? 0.5 : 1);
}

/// h^(−2p), up to where round-off would cost more digits than the inconsistency does.
template <int dim>
double FaceTerms<dim>::super_penalty_factor() const {
  const double p = highest_degree();
  const double cells_across = std::pow(static_cast<double>(form_->skeleton().global_count()), 1. / dim);
  return std::min(std::pow(form_->survey().diameter() / least_width(), 2 * p),
                  std::max(3e7 / (cells_across * p * (p + 1)), 1e3));
}

template <int dim>
double FaceTerms<dim>::lifting_penalty(int side) const {
  const Method& method = form_->scheme().method;
  if (!method.face_liftings)
    return 0;
  if (const std::optional<double> eta = form_->scheme().lifting_penalty)
    return *eta;
  if (method.lifting)
    return 1;
  // η must exceed the number of liftings that can add up at a point: two ends, the axes that the diffusion
  // couples, and the parts of a hanging face.
  const FaceSide& where = face_->both[side];
  const CellTraits<dim>& traits = form_->survey()[where.cell];
  const double stable = (traits.is_box ? 2 : 2.5 * traits.skew) * (where.is_whole() ? 1 : 1 << (dim - 1));
  return method.is_consistent() ? stable : stable * super_penalty_factor();
}

template <int dim>
double FaceTerms<dim>::least_width() const {
  double width = std::numeric_limits<double>::infinity();
  for (const FaceSide& side : face_->sides())
    width = std::min(width, form_->survey()[side.cell].widths[side.number]);
  return width;
}

template <int dim>
int FaceTerms<dim>::highest_degree() const {
  int degree = 0;
  for (const FaceSide& side : face_->sides())
    degree = std::max(degree, form_->space().degree(side.cell));
  return degree;
}

template <int dim>
std::span<const double> FaceTerms<dim>::boundary_data() {
  if (const std::optional<int> label = form_->scheme().unit_boundary) {
    const bool is_on_it =
        std::ranges::count(form_->skeleton().domain().boundaries().regions[face_->region], *label) > 0;
    data_.resize(size());
    for (int q = 0; q < size(); ++q)
      data_[q] = !is_on_it ? 0 : has_jump() ? 1 : points_[q].penalty;
    return data_;
  }
  form_->equation().sample_boundary_data(*condition_, form_->skeleton().cell(face_->both[0].cell),
                                         samples_[0], data_);
  return data_;
}

template <int dim>
std::span<const kernels::FacePoint> FaceTerms<dim>::unit_terms_of(int first_side, int last_side) {
  last_side = std::min(last_side, face_->side_count() - 1);
  const bool is_shared = last_side - first_side + 1 < face_->side_count();
  const Method& method = form_->method();
  unit_terms_.assign(size(), {});
  for (int q = 0; q < size(); ++q) {
    double penalty = points_[q].penalty;
    // Liftings need no penalty to be stable, but each side must feel the jump.
    if (is_shared && penalty > 0)
      penalty *= method.lifting ? 0.5 : stable_penalty(q, first_side) / stable_penalty(q);
    for (int s = 0; s < 2; ++s)
      unit_terms_[q].penalty[s] =
          weight(q) * (penalty + (is_shared && s != first_side ? 0 : points_[q].inflow[s]));
  }

  for (int s = first_side; s <= last_side; ++s) {
    const FaceSide& side = face_->both[s];
    if (form_->is_lifted(side.cell))
      continue;
    const bool is_box = form_->survey()[side.cell].is_box;
    for (int q = 0; q < size(); ++q) {
      kernels::FacePoint& terms = unit_terms_[q];
      if (method.has_liftings())
        for (double& penalty : terms.penalty)
          penalty += weight(q) * liftings_as_penalty(q, s);
      if (!method.is_consistent())
        continue;
      const dealii::Tensor<1, dim> flux =
          samples_[s].inverse_jacobian(q) * points_[q].conormal[s] * (weight(q) * points_[q].share[s]);
      // NOLINTNEXTLINE(bugprone-branch-clone): alike only in 1D
      for (int k = 0; k < (is_box ? 1 : dim); ++k)
        terms.flux[s][k] = flux[side.axis(k)] / side.stretch(k);
    }
  }
  return unit_terms_;
}

template class FaceTerms<1>;
template class FaceTerms<2>;
template class FaceTerms<3>;

} // namespace ashlar
