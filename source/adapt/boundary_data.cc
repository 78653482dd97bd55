#include "adapt/boundary_data.h"

#include "space/cell_runs.h"

namespace ashlar {

template <int dim>
void BoundaryData<dim>::measure(CellIndex cell, const double* solution, const Basis& legendre,
                                const BoxNorm& norm, double* residual, DataError& error) {
  if (dim == 1)
    return;
  cell_ = &form_.skeleton().cell(cell);
  solution_ = solution;
  norm_ = norm;
  for_each_boundary_face(form_.skeleton(), {cell, cell + 1}, [&](const Face& face) {
    face_ = &face;
    points_ = form_.points_on(face) + 2;
    const BoundaryCondition<dim>& condition = form_.condition_at(face);
    const Subdivision<dim> subdivision = form_.equation().subdivide(condition, *cell_, face.both[0].number);
    const BoundaryCondition<dim>* const displaced = form_.conditions().displaced(face);
    if (!subdivision.is_needed() && displaced == nullptr)
      return;

    sample_solution();
    double lost = 0;
    if (subdivision.is_needed() && condition.kind == BoundaryKind::dirichlet)
      add_rough_values(subdivision, error);
    else if (subdivision.is_needed())
      lost = add_rough_flux(subdivision, legendre, residual, error);
    if (displaced != nullptr) {
      const double source = lost_by_displacing(*displaced);
      const double energy = source * source / (half_space_stiffness() + norm.mass);
      lost += source;
      error.modelling += energy;
      error.blame(form_.equation().boundary().clauses().layout_of(face).clause.place(), energy);
    }
    error.lost_source += lost;
  });
}

template <int dim>
void BoundaryData<dim>::sample_solution() {
  terms_.reinit(*face_, points_);
  const auto values = terms_.side(0).values(form_.space().basis(face_->both[0].cell), solution_);
  trace_.assign(values.begin(), values.end());
}

template <int dim>
double BoundaryData<dim>::half_space_stiffness() const {
  const FaceSide& side = face_->both[0];
  const double along = std::min(norm_.stiffness[side.axis(1)], norm_.stiffness[side.axis(dim - 1)]);
  return std::sqrt(norm_.stiffness[side.normal_axis()]) * std::sqrt(along);
}

template <int dim>
void BoundaryData<dim>::add_rough_values(const Subdivision<dim>& subdivision, DataError& error) {
  const BoundaryCondition<dim>& condition = form_.condition_at(*face_);
  const Samples<dim>& whole = terms_.side(0);
  CompositeRule<dim> rule(subdivision, whole);
  double unseen = 0; // the height of what may lie between the points
  const auto projection = rule.project(
      [&](std::vector<double>& values) {
        form_.equation().sample_boundary_data_pointwise(condition, *cell_, rule.samples(), values);
        const Enclosure& given = subdivision.values_of(1, rule.piece())[0];
        unseen = std::max(unseen, given.jumps && !given.is_singular ? given.narrow : 0);
      },
      true);

  // A bump as wide as a bin has about half its height's square times the bin's stiffness.
  const double stiffness = half_space_stiffness() * std::pow(points_, 2 - dim) / 2;
  const double layer =
      std::sqrt(norm_.stiffness[face_->both[0].normal_axis()]) * std::sqrt(norm_.mass) / whole.measure();
  error.modelling += stiffness * unseen * unseen;
  error.blame(condition.data.place(), stiffness * unseen * unseen + add_by_child<dim>(
                                                                        whole.grid(), projection.remainders,
                                                                        [&](const auto& left) {
                                                                          return stiffness * left.peak *
                                                                                     left.peak +
                                                                                 layer * left.square;
                                                                        },
                                                                        error.oscillation));
}

/// Returns the lost source.
template <int dim>
double BoundaryData<dim>::add_rough_flux(const Subdivision<dim>& subdivision, const Basis& legendre,
                                         double* residual, DataError& error) {
  const BoundaryCondition<dim>& condition = form_.condition_at(*face_);
  const Samples<dim>& whole = terms_.side(0);
  CompositeRule<dim> rule(subdivision, whole);
  const auto projection = rule.project(
      [&](std::vector<double>& values) {
        form_.equation().sample_boundary_data_pointwise(condition, *cell_, rule.samples(), values);
        condition.transfer.sample(rule.samples(), transfer_);
        rule.interpolate(trace_, trace_on_piece_);
        for (std::size_t q = 0; q < values.size(); ++q)
          values[q] -= transfer_[q] * trace_on_piece_[q];
      },
      true);
  if (!projection.is_integrable)
    return 0;

  const double largest_value = std::abs(std::ranges::max(trace_, {}, [](double u) { return std::abs(u); }));
  double lost =
      projection.quadrature_error + rule.unseen_integral(0) * largest_value + rule.unseen_integral(1);
  if (condition.kind == BoundaryKind::robin) {
    const std::span<const double> data = terms_.boundary_data();
    std::vector<double> lack(whole.size());
    for (int q = 0; q < whole.size(); ++q)
      lack[q] = whole.weight(q) * (projection.values[q] - (data[q] - terms_[q].penalty * trace_[q]));
    whole.grid().integrate(legendre, Grid::value, lack.data(), residual);
    lost += std::abs(std::reduce(lack.begin(), lack.end()));
    error.has_averaged_residual |= subdivision.defies_sampling(0);
  }

  // The flux enters a half space, or else a plate that is thinner than the bin is wide.
  const double compliance =
      bin_compliance * std::pow(points_, dim - 2) *
      (1 / half_space_stiffness() + 1 / (points_ * stiffness_against(subdivision, norm_)));
  const double oscillation = add_by_child<dim>(
      whole.grid(), projection.remainders,
      [&](const auto& left) { return compliance * left.absolute * left.absolute; }, error.oscillation);
  error.blame(condition.data.place(), oscillation + compliance * lost * lost);
  return lost;
}

/// Where the face should be held, that is the flux which would hold it; where it should not, the flux that
/// holding it takes.
template <int dim>
double BoundaryData<dim>::lost_by_displacing(const BoundaryCondition<dim>& other) {
  const Field<dim>& is_dirichlet = form_.equation().boundary().clauses().layout_of(*face_).is_dirichlet;
  const bool should_be_held = other.kind == BoundaryKind::dirichlet;
  Samples<dim>& whole = terms_.side(0);
  std::vector<double> flux;
  for (int q = 0; const auto& gradient : whole.gradients(form_.space().basis(face_->both[0].cell), solution_))
    flux.push_back(terms_[q++].conormal[0] * gradient);

  const Subdivision<dim> subdivision(form_.skeleton().domain(), cell_->map, face_->both[0].number,
                                     {&is_dirichlet});
  CompositeRule<dim> rule(subdivision, whole);
  std::vector<double> flags;
  std::vector<double> data;
  std::vector<double> flux_on_piece;
  double area = 0;
  double misfit = 0;
  rule.for_each_piece([&] {
    is_dirichlet.sample(rule.samples(), flags);
    if (std::ranges::count(flags, should_be_held ? 1 : 0) == 0)
      return;
    form_.equation().sample_boundary_data_pointwise(other, *cell_, rule.samples(), data);
    other.transfer.sample(rule.samples(), transfer_);
    rule.interpolate(trace_, trace_on_piece_);
    rule.interpolate(flux, flux_on_piece);
    for (int q = 0; q < rule.samples().size(); ++q) {
      const double weight = (flags[q] != 0) == should_be_held ? rule.samples().weight(q) : 0;
      area += weight;
      misfit +=
          weight * std::abs(should_be_held ? trace_on_piece_[q] - data[q]
                                           : flux_on_piece[q] + transfer_[q] * trace_on_piece_[q] - data[q]);
    }
  });
  return should_be_held && area > 0 ? (half_space_stiffness() + norm_.mass) * misfit / area : misfit;
}

template class BoundaryData<1>;
template class BoundaryData<2>;
template class BoundaryData<3>;

} // namespace ashlar
