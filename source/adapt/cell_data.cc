#include "adapt/cell_data.h"

namespace ashlar {
namespace {

/// Of a source's variation. With less in its last degree, the load's quadrature is as good as exact.
constexpr double least_tail_share = 1e-8;

template <int dim>
dealii::Tensor<1, dim> gradient_in(const std::array<std::vector<double>, 1 + dim>& jet, int q) {
  dealii::Tensor<1, dim> gradient;
  for (int axis = 0; axis < dim; ++axis)
    gradient[axis] = jet[1 + axis][q];
  return gradient;
}

double largest_in(std::span<const double> values) {
  return std::abs(std::ranges::max(values, {}, [](double x) { return std::abs(x); }));
}

} // namespace

template <int dim>
DataError CellData<dim>::measure(CellIndex cell, const double* solution, const Basis& legendre,
                                 const BoxNorm& norm, double negligible, double* residual) {
  using Datum = typename Material<dim>::Datum;
  index_ = cell;
  cell_ = &form_.skeleton().cell(cell);
  solution_ = solution;
  legendre_ = &legendre;
  norm_ = norm;
  residual_ = residual;
  error_ = {};

  const Material<dim>& material = form_.equation().material_of(*cell_);
  const CellConstants<dim> constants = form_.equation().constants_on(*cell_);
  const Subdivision<dim> subdivision = form_.equation().subdivide(*cell_);
  const auto is_rough = [&](Datum datum) { return subdivision.is_needed() && subdivision.is_rough(datum); };
  const bool has_rough_source = is_rough(Datum::of_source);
  const bool has_rough_terms = is_rough(Datum::of_convection) || is_rough(Datum::of_reaction);
  const bool is_projected = (has_rough_source || has_rough_terms) &&
                            add_rough_terms(subdivision, has_rough_source, has_rough_terms);
  error_.has_averaged_residual = constants.averages_lower_terms;

  if (!(is_projected && has_rough_terms) && !(constants.convection && constants.reaction))
    error_.lost_source += std::abs(lower_terms_on(even_points(legendre.size())) -
                                   lower_terms_on(form_.space().basis(cell).size()));
  if (!(is_projected && has_rough_source) && !material.source.is_zero())
    add_smooth_source(negligible);

  if (constants.averages_diffusion)
    add_homogenization_error(*constants.diffusion);
  else if (is_rough(Datum::of_diffusion))
    add_flux_oscillation(subdivision);
  return error_;
}

template <int dim>
void CellData<dim>::sample_solution(int points) {
  const Basis& basis = form_.space().basis(index_);
  samples_.reinit(cell_->map, Grid(dim, Rule::gauss(points)));
  form_.equation().sample(*cell_, samples_, coefficients_);
  const std::span<const double> values = samples_.values(basis, solution_);
  jet_[0].assign(values.begin(), values.end());
  const auto gradients = samples_.gradients(basis, solution_);
  for (int axis = 0; axis < dim; ++axis) {
    jet_[1 + axis].resize(gradients.size());
    std::ranges::transform(gradients, jet_[1 + axis].begin(), [&](const auto& slope) { return slope[axis]; });
  }
}

/// ∫ b·∇uₕ + c uₕ with the discretization's coefficients. It leaves the weighted terms in `values_`.
template <int dim>
double CellData<dim>::lower_terms_on(int points) {
  sample_solution(points);
  values_.resize(samples_.size());
  for (int q = 0; q < samples_.size(); ++q)
    values_[q] = samples_.weight(q) * (coefficients_[q].convection * gradient_in<dim>(jet_, q) +
                                       coefficients_[q].reaction * jet_[0][q]);
  return std::reduce(values_.begin(), values_.end());
}

template <int dim>
void CellData<dim>::add_smooth_source(double negligible) {
  const auto integral_on = [&](int points) {
    samples_.reinit(cell_->map, Grid(dim, Rule::gauss(points)));
    form_.equation().material_of(*cell_).source.sample(samples_, values_);
    std::ranges::transform(values_, samples_.weights(), values_.begin(), std::multiplies{});
    return std::reduce(values_.begin(), values_.end());
  };
  const int size = legendre_->size();
  const double tested = integral_on(even_points(size));
  thread_local std::vector<double> moments;
  moments.assign(kernels::power(size, dim), 0);
  samples_.grid().integrate(*legendre_, Grid::value, values_.data(), moments.data());
  std::transform(moments.begin(), moments.end(), residual_, residual_, std::plus{});

  // At a Dirichlet face what the load misses flows out at once, and the cell's own problem has counted that.
  const Skeleton<dim>& skeleton = form_.skeleton();
  const double scale = largest_in(moments); // since the square of a far tail would underflow
  if (scale < std::numeric_limits<double>::min() ||
      std::ranges::any_of(skeleton.faces_of(index_), [&](HalfFace half) {
        const Face& face = skeleton.faces()[half.face];
        return face.at_boundary() && form_.condition_at(face).kind == BoundaryKind::dirichlet;
      }))
    return;
  for (double& moment : moments)
    moment /= scale;
  const Ladder tails = tails_of(dim, size, moments.data(), {{}, 1});
  const double top = tails[size - 2];
  const double stiffness = std::ranges::max(norm_.stiffness);
  if (top < std::max(least_tail_share * tails[0], 1e-24) ||
      top * scale * scale < negligible * (size * size * stiffness + norm_.mass))
    return;

  // On a source that is barely resolved, Gauss's error falls no faster than with the square of the points.
  const int points = form_.fine_points_in(index_);
  const auto on = [&](int n) { return n == even_points(size) ? tested : integral_on(n); };
  error_.lost_by_load = std::abs(on(points + 2) - on(points)) / (1 - std::pow(points / (points + 2.), 2));
}

/// Returns false, having done nothing, if they are not integrable.
template <int dim>
bool CellData<dim>::add_rough_terms(const Subdivision<dim>& subdivision, bool has_source,
                                    bool has_lower_terms) {
  using Datum = typename Material<dim>::Datum;
  const Material<dim>& material = form_.equation().material_of(*cell_);
  const int n = even_points(legendre_->size());
  double lost = 0;
  if (has_lower_terms) {
    lost = -lower_terms_on(form_.space().basis(index_).size());
    lower_terms_on(n);
  } else {
    samples_.reinit(cell_->map, Grid(dim, Rule::gauss(n)));
    values_.assign(samples_.size(), 0);
  }

  CompositeRule<dim> rule(subdivision, samples_);
  const auto integrand = [&](std::vector<double>& values) {
    values.assign(rule.samples().size(), 0);
    if (has_source)
      material.source.sample(rule.samples(), values);
    if (!has_lower_terms)
      return;
    form_.equation().sample_pointwise(*cell_, rule.samples(), coefficients_);
    for (int k = 0; k <= dim; ++k)
      rule.interpolate(jet_[k], jet_on_piece_[k]);
    for (int q = 0; q < rule.samples().size(); ++q) {
      const double term = coefficients_[q].convection * gradient_in<dim>(jet_on_piece_, q) +
                          coefficients_[q].reaction * jet_on_piece_[0][q];
      values[q] -= term;
      lost += rule.samples().weight(q) * term;
    }
  };
  const auto projection = rule.project(integrand, true);
  error_.is_singular = !projection.is_integrable;
  if (error_.is_singular)
    return false;
  for (int q = 0; q < samples_.size(); ++q)
    values_[q] += samples_.weight(q) * projection.values[q];
  samples_.grid().integrate(*legendre_, Grid::value, values_.data(), residual_);

  error_.lost_source = std::abs(lost) + projection.quadrature_error + rule.unseen_integral(Datum::of_source);
  for (int k = 0; k <= dim && has_lower_terms; ++k)
    error_.lost_source +=
        rule.unseen_integral(k == 0 ? Datum::of_reaction : Datum::of_convection) * largest_in(jet_[k]);

  const double bin = samples_.measure() / samples_.size();
  const double stiffness = stiffness_against(subdivision, norm_) * std::pow(n, 2 - dim);
  const double reaction = norm_.mass / samples_.measure();
  const double oscillation = add_by_child<dim>(
      samples_.grid(), projection.remainders,
      [&](const auto& left) {
        if (left.square == 0)
          return 0.;
        // In 3D a point source's own energy grows as it narrows.
        const double concentration =
            dim < 3 ? 1 : std::cbrt(bin * left.square / left.absolute / left.absolute);
        const double by_diffusion =
            bin_compliance * left.absolute * left.absolute * concentration / stiffness;
        return 1 / (1 / by_diffusion + reaction / left.square);
      },
      error_.oscillation);
  const Field<dim>& roughest = !has_lower_terms                           ? material.source
                               : subdivision.is_rough(Datum::of_reaction) ? material.reaction
                                                                          : material.convection;
  error_.blame(roughest.place(),
               oscillation + error_.lost_source * error_.lost_source / (stiffness + norm_.mass));
  return true;
}

template <int dim>
void CellData<dim>::add_flux_oscillation(const Subdivision<dim>& subdivision) {
  sample_solution(even_points(legendre_->size()));
  std::array<std::vector<double>, 1 + dim> flux;
  std::array<std::vector<double>, 1 + dim> flux_on_piece;
  for (int q = 0; q < samples_.size(); ++q)
    for (int axis = 0; axis < dim; ++axis)
      flux[1 + axis].push_back(coefficients_[q].diffusion[axis] * gradient_in<dim>(jet_, q));

  double total = 0;
  CompositeRule<dim> rule(subdivision, samples_);
  rule.for_each_piece([&] {
    form_.equation().sample_pointwise(*cell_, rule.samples(), coefficients_);
    for (int k = 1; k <= dim; ++k) {
      rule.interpolate(jet_[k], jet_on_piece_[k]);
      rule.interpolate(flux[k], flux_on_piece[k]);
    }
    double narrow = 0;
    for (const Enclosure& entry : subdivision.values_of(Material<dim>::of_diffusion, rule.piece()))
      narrow = std::max(narrow, entry.is_singular ? 0 : entry.narrow);
    double error = 0;
    for (int q = 0; q < rule.samples().size(); ++q) {
      const double size = trace(coefficients_[q].diffusion);
      const dealii::Tensor<1, dim> gradient = gradient_in<dim>(jet_on_piece_, q);
      const auto misfit = coefficients_[q].diffusion * gradient - gradient_in<dim>(flux_on_piece, q);
      error +=
          rule.samples().weight(q) * (misfit * (invert(coefficients_[q].diffusion / size) * misfit) / size +
                                      narrow * std::min(narrow / size, 1.) * gradient.norm_square());
    }
    int child = 0;
    for (int axis = 0; axis < dim; ++axis)
      child |= (rule.piece().box[axis].from >= 0.5 ? 1 : 0) << axis;
    int spanned = 0; // the axes along which the piece lies in both halves
    for (int axis = 0; axis < dim; ++axis)
      spanned |= (rule.piece().box[axis] == Interval{} ? 1 : 0) << axis;
    for (int other = 0; other < 1 << dim; ++other)
      if ((other & ~spanned) == child)
        error_.oscillation[other] += std::ldexp(error, -std::popcount(static_cast<unsigned>(spanned)));
    total += error;
  });
  error_.blame(form_.equation().material_of(*cell_).diffusion.place(), total);
}

template <int dim>
void CellData<dim>::add_homogenization_error(const Homogenized<dim>& homogenized) {
  sample_solution(form_.space().basis(index_).size());
  dealii::Tensor<1, dim> mean;
  for (int q = 0; q < samples_.size(); ++q)
    mean += samples_.unit_weight(q) * gradient_in<dim>(jet_, q);
  double error = 0;
  for (int q = 0; q < samples_.size(); ++q) {
    const dealii::Tensor<1, dim> gradient = gradient_in<dim>(jet_, q);
    const dealii::Tensor<1, dim> along_axes = gradient * samples_.jacobian(q);
    const dealii::Tensor<2, dim> unit = unit_diffusion(samples_, q, homogenized.diffusion);
    for (int axis = 0; axis < dim; ++axis)
      error += homogenized.axis_shares[axis] * unit[axis][axis] * along_axes[axis] * along_axes[axis];
    error += homogenized.variation_share * samples_.weight(q) *
             ((gradient - mean) * (homogenized.diffusion * (gradient - mean)));
  }
  error_.modelling += error;
  error_.blame(form_.equation().material_of(*cell_).diffusion.place(), error);
}

template class CellData<1>;
template class CellData<2>;
template class CellData<3>;

} // namespace ashlar
