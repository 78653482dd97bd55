#include "weak/site.h"

namespace ashlar {
namespace {

std::uint64_t next_serial() {
  static std::uint64_t last = 0;
  return ++last;
}

long lowest_id(const Labels& labels, unsigned region) {
  return labels.all[std::ranges::min(labels.regions[region])].id;
}

bool any_nonzero(const double* values, int count) {
  return std::any_of(values, values + count, [](double value) { return value != 0; });
}

/// Adds `source` times the derivative of one of the cell's coordinates along an axis.
template <int dim>
void add_mapped(const Samples<dim>& samples, int coordinate, int axis, const double* source, double* result) {
  const int size = samples.size();
  if (!samples.is_affine()) {
    for (int q = 0; q < size; ++q)
      result[q] += samples.inverse_jacobian(q)[coordinate][axis] * source[q];
  } else if (const double factor = samples.inverse_jacobian(0)[coordinate][axis]; factor != 0) {
    for (int q = 0; q < size; ++q)
      result[q] += factor * source[q];
  }
}

} // namespace

template <int dim>
Site<dim>::Site(const Form<dim>& laplace, const FormData<dim>& data, const detail::FormContext<dim>& context,
                double time, int more_degrees)
    : laplace_(laplace), data_(data), traits_(context.traits),
      lifts_jumps_(traits_.has_liftings && !context.is_continuous), time_(time), more_degrees_(more_degrees),
      face_terms_(laplace), scratch_(kernels::power(kernels::longest_axis, dim)) {}

template <int dim>
void Site<dim>::describe(int side, CellIndex cell, const Face* face, const Samples<dim>& samples) {
  const Skeleton<dim>& skeleton = laplace_.skeleton();
  quadratures_[side] = {&skeleton.cell(cell), face, &samples, side, next_serial()};
  common_[side] = {{},
                   time_,
                   std::ranges::min(laplace_.survey()[cell].widths),
                   laplace_.space().degree(cell),
                   lowest_id(skeleton.domain().materials(), skeleton.cell(cell).material),
                   &quadratures_[side]};
}

template <int dim>
CellPoint<dim> Site<dim>::point(int side, int q) const {
  CellPoint<dim> result = common_[side];
  result.x = quadratures_[side].samples->points()[q];
  result.index = q;
  return result;
}

template <int dim>
std::vector<FacePoint<dim>> Site<dim>::points_at(const Samples<dim>& samples) const {
  other_quadrature_ = {&cell(), face(), &samples, 0, next_serial()};
  std::vector<FacePoint<dim>> points(samples.size(), face() != nullptr ? face_points_[0] : FacePoint<dim>());
  for (int q = 0; q < samples.size(); ++q) {
    CellPoint<dim>& inside = points[q];
    inside = common_[0];
    inside.x = samples.points()[q];
    inside.quadrature = &other_quadrature_;
    inside.index = q;
    points[q].outside = inside;
    if (face() != nullptr)
      points[q].normal = samples.normal(q);
  }
  return points;
}

template <int dim>
int Site<dim>::points_on(const Face& face) const {
  const Space<dim>& space = laplace_.space();
  return points_for(more_degrees_ +
                    std::max(space.degree(face.both[0].cell), space.degree(face.across(0).cell)));
}

template <int dim>
void Site<dim>::reinit(CellIndex cell) {
  kind_ = Kind::cell;
  cell_samples_.reinit(laplace_.skeleton().cell(cell).map,
                       Grid(dim, Rule::gauss(points_for(laplace_.space().degree(cell) + more_degrees_))));
  describe(0, cell, nullptr, cell_samples_);
  cell_points_.resize(size());
  for (int q = 0; q < size(); ++q)
    cell_points_[q] = point(0, q);

  cells_.assign(1, cell);
  traces_.assign(1, {0, &cell_samples_, 0, true});
  lifts_.clear();
  if (lifts_jumps_)
    lift_faces_of(cell);
}

template <int dim>
void Site<dim>::lift_faces_of(CellIndex cell) {
  const Skeleton<dim>& skeleton = laplace_.skeleton();
  for (const HalfFace half : skeleton.faces_of(cell)) {
    const Face& face = skeleton.faces()[half.face];
    if (face.at_boundary() && data_.kind_at(skeleton.cell(cell), face) != BoundaryKind::dirichlet)
      continue;
    Lift& lift = lifts_.emplace_back(
        Lift{{laplace_.space(), face, int(half.side), points_on(face), cell_samples_.grid()},
             {0, -1},
             1 + dim,
             {}});
    if (face.at_boundary()) {
      Samples<dim> samples;
      samples.reinit(skeleton.cell(cell).map, lift.lifting.grid(0));
      data_.sample(skeleton.cell(cell), face, samples, time_, lift.dirichlet_values);
    } else {
      lift.slots[half.side] = 0;
      lift.slots[1 - half.side] = static_cast<int>(cells_.size());
      cells_.push_back(face.across(half.side).cell);
    }
  }
}

template <int dim>
void Site<dim>::reinit(const Face& face) {
  const Cell<dim>& inside = laplace_.skeleton().cell(face.both[0].cell);
  const int last = face.side_count() - 1;
  kind_ = !face.at_boundary() || data_.kind_at(inside, face) == BoundaryKind::dirichlet ? Kind::face
                                                                                        : Kind::boundary;
  face_terms_.reinit(face, points_on(face));
  cells_.clear();
  for (int side = 0; side <= last; ++side) {
    describe(side, face.both[side].cell, &face, face_terms_.side(side));
    cells_.push_back(face.both[side].cell);
  }

  const long boundary =
      face.at_boundary() ? lowest_id(laplace_.skeleton().domain().boundaries(), face.region) : 0;
  face_points_.resize(size());
  for (int q = 0; q < size(); ++q)
    face_points_[q] = {point(0, q), samples().normal(q), face_terms_[q].penalty, face.at_boundary(),
                       boundary,    point(last, q)};
  boundary_values_.clear();
  if (face.at_boundary())
    data_.sample(inside, face, samples(), time_, boundary_values_);

  traces_.clear();
  lifts_.clear();
  for (int side = 0; side < (kind_ == Kind::face ? 2 : 1); ++side) {
    const int slot = std::min(side, last); // beyond the boundary, all but the value is as inside
    const int first = side * entries_per_side();
    traces_.push_back({slot, &face_terms_.side(slot), first, slot == side});
    if (lifts_jumps_ && kind_ == Kind::face)
      lifts_.push_back({{laplace_.space(), face, slot, points_on(face), face_terms_.side(slot).grid()},
                        {0, last == 0 ? -1 : 1},
                        first + 1 + dim,
                        boundary_values_});
  }
}

template <int dim>
void Site<dim>::evaluate(int slot, const Basis& basis, const double* coefficients, double* entries) const {
  const int count = size();
  double* const values = scratch_.data();
  for (const Trace& trace : traces_)
    for (int derivative = trace.has_value ? Grid::value : 0; derivative < dim && trace.slot == slot;
         ++derivative) {
      trace.samples->grid().evaluate(basis, derivative, coefficients, values);
      double* const first = entries + trace.first_entry * count;
      if (derivative == Grid::value) {
        std::transform(first, first + count, values, first, std::plus{});
        continue;
      }
      for (int axis = 0; axis < dim; ++axis)
        add_mapped(*trace.samples, derivative, axis, values, first + (1 + axis) * count);
    }

  for (const Lift& lift : lifts_)
    for (const int side : {0, 1})
      if (const Grid& grid = lift.lifting.grid(side); lift.slots[side] == slot) {
        grid.evaluate(basis, Grid::value, coefficients, values);
        if (side == 1)
          std::transform(values, values + grid.size(), values, std::negate{});
        if (any_nonzero(values, grid.size()))
          lift.lifting.add(values, entries + lift.first_entry * count);
      }
}

template <int dim>
void Site<dim>::integrate(int slot, const Basis& basis, const double* entries, double* coefficients) const {
  const int count = size();
  double* const values = scratch_.data();
  for (const Trace& trace : traces_) {
    if (trace.slot != slot)
      continue;
    const double* const first = entries + trace.first_entry * count;
    if (trace.has_value && any_nonzero(first, count))
      trace.samples->grid().integrate(basis, Grid::value, first, coefficients);
    for (int derivative = 0; derivative < dim; ++derivative) {
      std::fill_n(values, count, 0);
      for (int axis = 0; axis < dim; ++axis)
        add_mapped(*trace.samples, derivative, axis, first + (1 + axis) * count, values);
      if (any_nonzero(values, count))
        trace.samples->grid().integrate(basis, derivative, values, coefficients);
    }
  }

  for (const Lift& lift : lifts_)
    for (const int side : {0, 1})
      if (const double* field = entries + lift.first_entry * count;
          lift.slots[side] == slot && any_nonzero(field, dim * count)) {
        const Grid& grid = lift.lifting.grid(side);
        lift.lifting.apply_transposed(field, values);
        if (side == 1)
          std::transform(values, values + grid.size(), values, std::negate{});
        grid.integrate(basis, Grid::value, values, coefficients);
      }
}

template <int dim>
void Site<dim>::add_dirichlet_data(int component, double* entries) const {
  if (kind_ == Kind::face && !boundary_values_.empty())
    for (int q = 0; q < size(); ++q)
      entries[entries_per_side() * size() + q] += boundary_value(component, q);
  for (const Lift& lift : lifts_) {
    if (lift.dirichlet_values.empty())
      continue;
    for (int q = 0; q < lift.lifting.grid(0).size(); ++q)
      scratch_[q] = -lift.dirichlet_values[q * traits_.components + component];
    lift.lifting.add(scratch_.data(), entries + lift.first_entry * size());
  }
}

template class Site<1>;
template class Site<2>;
template class Site<3>;

} // namespace ashlar
