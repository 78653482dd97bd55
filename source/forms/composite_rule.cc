#include "forms/composite_rule.h"

#include "base/by_dimension.h"

namespace ashlar {
namespace {

/// Along each axis of a piece: what Subdivision takes to resolve a formula.
constexpr int least_points = 6;
/// On a narrower piece those resolve the cell's polynomials too.
constexpr double widest_plain_piece = 0.125;
/// The part of a piece that can lie between two points; a front's place is known to half of that.
constexpr double gap_between_points = 1. / least_points;
/// Of ∫ |f|. The innermost pieces at a pole hold more only if it is barely integrable, or not.
constexpr double most_in_poles = 0.2;

/// Row i has the Lagrange polynomials of a Gauss rule at `places[i]`, by the barycentric formula (Berrut and
/// Trefethen, SIAM Review 46, 2004). `strides` are those of a row and a column.
void write_interpolation(const Rule& gauss, std::span<const double> places, std::array<int, 2> strides,
                         double* matrix) {
  std::array<double, kernels::longest_axis> weights{};
  for (int j = 0; j < gauss.size(); ++j)
    weights[j] =
        gauss.size() == 1
            ? 1
            : (j % 2 == 0 ? 1 : -1) * std::sqrt(gauss.points[j] * (1 - gauss.points[j]) * gauss.weights[j]);
  for (const double place : places) {
    double sum = 0;
    for (int j = 0; j < gauss.size(); ++j) {
      const double distance = place - gauss.points[j];
      sum += matrix[j * strides[1]] = weights[j] / (distance == 0 ? 1e-100 : distance);
    }
    for (int j = 0; j < gauss.size(); ++j)
      matrix[j * strides[1]] /= sum;
    matrix += strides[0];
  }
}

} // namespace

template <int dim>
void CompositeRule<dim>::move_to(const Piece& piece, int fewer_points) {
  piece_ = &piece;
  std::array<const Rule*, 3> rules{};
  for (int axis = 0; axis < dim; ++axis) {
    const Interval part = piece.box[axis];
    const double width = part.to - part.from;
    const int least = width > widest_plain_piece ? whole_.grid().rule(axis).size() : 0;
    Rule& rule = rules_[axis] = Rule::gauss(width == 0 ? 1 : std::max(least_points, least) - fewer_points);
    for (int q = 0; q < rule.size(); ++q) {
      rule.points[q] = part.at(rule.points[q]);
      rule.weights[q] *= width == 0 ? 1 : width;
    }
    rules[axis] = &rule;
  }
  samples_.reinit(subdivision_.map(), Grid(dim, rules, subdivision_.face()));
}

template <int dim>
void CompositeRule<dim>::for_each_piece(const std::function<void()>& visit) {
  for (const Piece& piece : subdivision_.pieces()) {
    move_to(piece);
    visit();
  }
}

/// A jump's enclosure is sharp. Those of smooth terms can be far too wide, so they count only where the
/// samples show next to nothing, and not beside a pole, where large terms cancel.
template <int dim>
double CompositeRule<dim>::unseen_integral(int field) {
  constexpr double least_seen_share = 1e-3;
  const bool has_pole = subdivision_.has_pole();
  double integral = 0;
  std::vector<double> values;
  for (const Piece& piece : subdivision_.pieces()) {
    const Enclosure value = std::ranges::max(subdivision_.values_of(field, piece), {}, &Enclosure::narrow);
    if (value.narrow == 0 || value.is_singular || (has_pole && !value.jumps))
      continue;
    move_to(piece);
    if (!value.jumps) {
      subdivision_.field(field).sample_from_inside(samples_, values);
      if (const auto [least, most] = std::ranges::minmax(values);
          most - least > least_seen_share * value.narrow)
        continue;
    }
    integral += value.narrow * gap_between_points * samples_.measure();
  }
  return integral;
}

template <int dim>
void CompositeRule<dim>::contract(bool to_piece, const double* in, double* out) {
  constexpr int room = kernels::longest_axis * kernels::longest_axis;
  matrices_.resize(dim * room);
  std::array<kernels::MatrixView<double>, dim> factors;
  kernels::Shape shape{1, 1, 1};
  for (int axis = 0; axis < dim; ++axis) {
    const Rule& gauss = whole_.grid().rule(axis);
    const int size = rules_[axis].size();
    double* const matrix = &matrices_[axis * room];
    write_interpolation(gauss, rules_[axis].points,
                        to_piece ? std::array{gauss.size(), 1} : std::array{1, size}, matrix);
    shape[axis] = to_piece ? gauss.size() : size;
    factors[axis] = {matrix, to_piece ? size : gauss.size(), shape[axis]};
  }
  scratch_.resize(2 * std::max(whole_.size(), samples_.size()) +
                  2 * kernels::longest_axis * least_points * dim);
  kernels::contract_all<double>(std::span(factors), shape, in, out, scratch_.data(),
                                to_piece ? kernels::Write::assign : kernels::Write::add);
}

template <int dim>
void CompositeRule<dim>::interpolate(std::span<const double> on_whole, std::vector<double>& on_piece) {
  on_piece.resize(samples_.size());
  contract(true, on_whole.data(), on_piece.data());
}

template <int dim>
typename CompositeRule<dim>::Projection CompositeRule<dim>::project(const Integrand& integrand,
                                                                    bool wants_remainders) {
  Projection projection{std::vector<double>(whole_.size())};
  std::vector<double> values;
  std::vector<double> kept;
  double absolute = 0;
  double in_poles = 0;
  for_each_piece([&] {
    integrand(values);
    if (wants_remainders)
      kept.insert(kept.end(), values.begin(), values.end());
    if (piece_->is_rough()) {
      const auto [least, most] = std::ranges::minmax(values);
      projection.quadrature_error += (most - least) * samples_.measure() * gap_between_points / 8;
    }
    double here = 0;
    for (int q = 0; q < samples_.size(); ++q)
      here += std::abs(values[q] *= samples_.weight(q));
    absolute += here;
    in_poles += subdivision_.has_pole(*piece_) ? here : 0;
    contract(false, values.data(), projection.values.data());
  });
  std::ranges::transform(projection.values, whole_.weights(), projection.values.begin(), std::divides{});
  projection.is_integrable = in_poles <= most_in_poles * absolute;

  if (wants_remainders) {
    projection.remainders.resize(whole_.size());
    std::span<const double> rest = kept;
    for_each_piece([&] {
      add_remainders(rest.first(samples_.size()), projection);
      rest = rest.subspan(samples_.size());
    });
  }
  return projection;
}

template <int dim>
void CompositeRule<dim>::add_remainders(std::span<const double> values, Projection& projection) {
  thread_local std::vector<double> projected;
  thread_local std::vector<int> bins;
  interpolate(projection.values, projected);
  bins.assign(samples_.size(), 0);
  for (int axis = 0, stride = 1, bin_stride = 1; axis < dim; ++axis) {
    const int count = whole_.grid().rule(axis).size();
    for (int q = 0; q < samples_.size();)
      for (const double place : rules_[axis].points)
        for (int k = 0; k < stride; ++k)
          bins[q++] += bin_stride * std::min(static_cast<int>(place * count), count - 1);
    stride *= rules_[axis].size();
    bin_stride *= count;
  }
  for (int q = 0; q < samples_.size(); ++q) {
    const double left = std::abs(values[q] - projected[q]);
    Remainder& remainder = projection.remainders[bins[q]];
    remainder.absolute += samples_.weight(q) * left;
    remainder.square += samples_.weight(q) * left * left;
    remainder.peak = std::max(remainder.peak, left);
  }
}

template <int dim>
std::vector<double> CompositeRule<dim>::mean(const Integrand& integrand) {
  std::vector<double> values;
  std::vector<double> sums;
  double measure = 0;
  for_each_piece([&] {
    integrand(values);
    sums.resize(values.size() / samples_.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      sums[i % sums.size()] += samples_.weight(i / sums.size()) * values[i];
    measure += samples_.measure();
  });
  for (double& sum : sums)
    sum /= measure;
  return sums;
}

template <int dim>
std::vector<double> CompositeRule<dim>::changes_by_rule(const Integrand& integrand) {
  std::vector<double> changes;
  std::vector<double> values;
  const auto integral = [&] {
    integrand(values);
    return std::inner_product(values.begin(), values.end(), samples_.weights().begin(), 0.);
  };
  for_each_piece([&] {
    if (!piece_->is_rough())
      return;
    changes.push_back(integral());
    move_to(*piece_, 1);
    changes.back() -= integral();
  });
  return changes;
}

template <int dim>
void sample_projection(const Domain<dim>& domain, const CellMap<dim>& map, const Field<dim>& field,
                       const Samples<dim>& samples, std::vector<double>& values,
                       void (Field<dim>::*sample)(const Samples<dim>&, std::vector<double>&) const) {
  (field.*sample)(samples, values);
  const Subdivision<dim> subdivision(domain, map, samples.grid().face_number(), {&field});
  if (!subdivision.is_needed())
    return;
  CompositeRule<dim> rule(subdivision, samples);
  const int components = field.components();
  for (int k = 0; k < components; ++k) {
    const auto projection = rule.project([&](std::vector<double>& on_piece) {
      (field.*sample)(rule.samples(), on_piece);
      for (int q = 0; q < rule.samples().size(); ++q)
        on_piece[q] = on_piece[q * components + k];
      on_piece.resize(rule.samples().size());
    });
    for (int q = 0; q < samples.size() && projection.is_integrable; ++q)
      values[q * components + k] = projection.values[q];
  }
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template class CompositeRule<dim>;                                                                         \
  template void sample_projection(const Domain<dim>&, const CellMap<dim>&, const Field<dim>&,                \
                                  const Samples<dim>&, std::vector<double>&,                                 \
                                  void (Field<dim>::*)(const Samples<dim>&, std::vector<double>&) const);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
