#include "forms/subdivision.h"

#include "base/by_dimension.h"

#include <queue>

namespace ashlar {
namespace {

/// Of a cell as large as the domain. A front cuts more cells the smaller they are, so these get fewer, and
/// the work along it stays about the same until they are down to the least.
constexpr double most_pieces = 512;
constexpr std::array least_pieces{512, 24, 32};
/// A piece's urgency is its width times its rough part over the field's size. Below this it is left alone.
constexpr double least_urgency = 1e-10;
/// What may hide between samples comes before a front, which they see.
constexpr double urgency_of_narrow = 1e3;
/// No width resolves a pole, so it is followed only this far. Once the mesh itself has come near, less will
/// do, and in 2D and 3D that saves a fifth of a run's time.
constexpr double narrowest_at_pole = 0x1p-16;
constexpr double narrowest_at_pole_of_small_cell = 0x1p-6;
constexpr double widest_small_cell = 0x1p-3;
/// An app's C++ functions are looked at on at least this many boxes along the domain's diameter.
constexpr std::array least_opaque_boxes{1024, 32, 8};

/// The share of a range that is left off at each end: more than the round-off of a mesher's coordinates.
double margin_of(double center, double width) {
  return width > 0 ? std::clamp(3e-11 * std::abs(center) / width, 1e-9, 1e-3) : 0;
}

/// The tangent map at the middle of 3^dim points, and how far they stray from it.
template <int dim>
Enclosure enclose_curved(std::span<const dealii::Point<dim>> points, int coordinate) {
  const int middle = static_cast<int>(points.size()) / 2;
  const auto at = [&](int q) { return points[q][coordinate]; };
  Enclosure result = Enclosure::constant(at(middle));
  PerAxis bends{};
  for (int axis = 0, stride = 1; axis < dim; ++axis, stride *= 3) {
    result.slopes[axis] = (at(middle + stride) - at(middle - stride)) / 2;
    for (int q = 0; q < std::ssize(points); ++q)
      if (q / stride % 3 == 1)
        bends[axis] = std::max(bends[axis], std::abs(at(q - stride) - 2 * at(q) + at(q + stride)));
  }
  double stray = 0;
  for (int q = 0; q < std::ssize(points); ++q) {
    double plane = result.center;
    for (int axis = 0, stride = 1; axis < dim; ++axis, stride *= 3)
      plane += result.slopes[axis] * (q / stride % 3 - 1);
    stray = std::max(stray, std::abs(at(q) - plane));
    result.lower = std::min(result.lower, at(q));
    result.upper = std::max(result.upper, at(q));
  }

  // A parabola passes its three points' range by at most an eighth of their second difference.
  const double bulge = sum_of(bends) / 6;
  result.lower -= bulge;
  result.upper += bulge;
  PerAxis lengths{};
  for (int axis = 0, stride = 1; axis < dim; ++axis, stride *= 3)
    lengths[axis] = points[middle + stride].distance(points[middle - stride]);
  for (int axis = 0; axis < dim && sum_of(lengths) > 0; ++axis)
    result.errors[axis] = (stray + bulge) * lengths[axis] / sum_of(lengths);
  return result;
}

/// As a thin layer.
bool touches_face(std::span<const Interval> box) {
  return std::ranges::any_of(box, [](Interval part) {
    return part.to - part.from < 0.1 && part.to > part.from && (part.from == 0 || part.to == 1);
  });
}

bool is_expected_from(const Enclosure& part, const Enclosure& whole) {
  const double round_off = 1e-12 * whole.magnitude();
  return whole.lower - round_off <= part.center && part.center <= whole.upper + round_off;
}

bool has_rough_part(const Enclosure& value) {
  return value.roughness() > 0;
}

} // namespace

template <int dim>
UnitBox<dim> unit_box(std::optional<int> face) {
  UnitBox<dim> box{};
  if (face)
    box[*face / 2].from = box[*face / 2].to = *face % 2;
  return box;
}

template <int dim>
std::array<Enclosure, dim> coordinates_on(const CellMap<dim>& map, const UnitBox<dim>& box, bool has_edge) {
  std::array<std::array<double, 3>, dim> stations{};
  GridCoordinates<dim> grid;
  for (int axis = 0; axis < dim; ++axis) {
    stations[axis] = {box[axis].from, box[axis].at(0.5), box[axis].to};
    grid[axis] =
        map.is_affine() ? std::span(stations[axis]).subspan(1, 1) : std::span<double>(stations[axis]);
  }

  std::array<Enclosure, dim> coordinates;
  if (map.is_affine()) {
    dealii::Point<dim> center;
    dealii::Tensor<2, dim> jacobian;
    map.evaluate(grid, {&center, 1}, {&jacobian, 1});
    for (int i = 0; i < dim; ++i) {
      PerAxis slopes{};
      for (int axis = 0; axis < dim; ++axis)
        slopes[axis] = jacobian[i][axis] * (box[axis].to - box[axis].from) / 2;
      coordinates[i] = Enclosure::affine(center[i], slopes, {});
    }
  } else {
    std::array<dealii::Point<dim>, kernels::power(3, dim)> points;
    map.evaluate(grid, points, {});
    for (int i = 0; i < dim; ++i)
      coordinates[i] = enclose_curved<dim>(points, i);
  }

  for (Enclosure& x : coordinates) {
    const double width = x.width();
    const double margin = has_edge ? 0 : margin_of(x.center, width);
    x.lower += margin * width;
    x.upper -= margin * width;
    for (double& slope : x.slopes)
      slope *= 1 - 2 * margin;
  }
  return coordinates;
}

template <int dim>
Subdivision<dim>::Subdivision(const Domain<dim>& domain, const CellMap<dim>& map, std::optional<int> face,
                              std::initializer_list<const Field<dim>*> fields)
    : map_(map), face_(face), fields_(fields), whole_{unit_box<dim>(face), {}} {
  if (std::ranges::all_of(fields, &Field<dim>::is_polynomial))
    return;
  for (const Field<dim>* field : fields) {
    first_value_.push_back(first_value_.back() + field->components());
    is_opaque_ |= field->is_opaque();
  }
  enclose(whole_);
  if (!is_opaque_ && !whole_.is_rough())
    return;

  PerAxis shares{}; // of the domain's diameter
  PerAxis widest{1, 1, 1};
  const std::array<Enclosure, dim> coordinates = coordinates_on<dim>(map, whole_.box);
  for (int axis = 0; axis < dim; ++axis) {
    for (const Enclosure& x : coordinates)
      shares[axis] = std::hypot(shares[axis], 2 * x.slopes[axis] / domain.diameter());
    if (is_opaque_ && shares[axis] > 0)
      widest[axis] = 1 / (shares[axis] * least_opaque_boxes[dim - 1]);
  }
  if (std::ranges::min(widest) >= 1 && !whole_.is_rough())
    return;
  const double share = std::min(std::ranges::max(shares) * std::sqrt(dim), 1.);
  bisect(std::max<std::size_t>(least_pieces[dim - 1], most_pieces * std::pow(share, dim - 1)), widest);
  if (is_opaque_ && !whole_.is_rough() && std::ranges::all_of(pieces_, [&](const Piece& piece) {
        return !piece.is_rough() && std::ranges::equal(piece.values, whole_.values, is_expected_from);
      })) {
    pieces_.clear(); // the closer look has found nothing
    return;
  }
  for (int field = 0; field < std::ssize(fields_); ++field)
    has_jump_[field] = confirm_fronts(field);
}

template <int dim>
void Subdivision<dim>::enclose(Piece& piece) const {
  const std::array<Enclosure, dim> coordinates = coordinates_on<dim>(map_, piece.box);
  piece.values.resize(first_value_.back());
  for (int field = 0; field < std::ssize(fields_); ++field)
    fields_[field]->enclose(coordinates, std::span(piece.values).subspan(first_value_[field]));

  // A tiny box leaves off so much that a pole on its edge would pass for a narrow peak.
  constexpr double widest_harmless_margin = 1e-7;
  if (!piece.is_rough() || is_opaque_ || std::ranges::none_of(coordinates, [](const Enclosure& x) {
        return margin_of(x.center, x.width()) > widest_harmless_margin;
      }))
    return;
  std::vector<Enclosure> with_edge(piece.values.size());
  for (int field = 0; field < std::ssize(fields_); ++field)
    fields_[field]->enclose(coordinates_on<dim>(map_, piece.box, true),
                            std::span(with_edge).subspan(first_value_[field]));
  for (std::size_t k = 0; k < with_edge.size(); ++k)
    piece.values[k].is_singular |= with_edge[k].is_singular && has_rough_part(piece.values[k]);
}

/// With the axis to halve. It is infinite for a piece that is wider than allowed.
template <int dim>
std::pair<double, int> Subdivision<dim>::urgency_of(const Piece& piece, const PerAxis& widest) {
  const double urgency_of_pole =
      least_urgency / 2 /
      (dim > 1 && map_.width() <= widest_small_cell ? narrowest_at_pole_of_small_cell : narrowest_at_pole);
  std::pair<double, int> most{0, 0};
  for (int axis = 0; axis < dim; ++axis) {
    const double width = piece.box[axis].to - piece.box[axis].from;
    if (width > widest[axis])
      return {std::numeric_limits<double>::infinity(), axis};
    for (std::size_t k = 0; k < scales_.size(); ++k) {
      const Enclosure& value = piece.values[k];
      scales_[k] = std::max(scales_[k], value.mignitude());
      if (value.rough[axis] == 0 || value.rough[axis] < std::ranges::max(value.rough))
        continue;
      const double factor = value.is_singular && !is_opaque_
                                ? urgency_of_pole
                                : 1 + urgency_of_narrow * value.narrow / value.roughness();
      most = std::max(most,
                      {factor * width * value.roughness() / std::max(scales_[k], value.magnitude()), axis});
    }
  }
  return most;
}

template <int dim>
void Subdivision<dim>::bisect(std::size_t budget, const PerAxis& widest) {
  scales_.assign(first_value_.back(), 0);
  pieces_.push_back(whole_);
  std::priority_queue<std::pair<double, std::size_t>> queue;
  queue.emplace(urgency_of(whole_, widest).first, 0);
  while (!queue.empty() && queue.top().first > least_urgency && pieces_.size() < budget) {
    const auto [queued, index] = queue.top();
    queue.pop();
    const auto [urgency, axis] = urgency_of(pieces_[index], widest);
    if (urgency < queued / 2) { // a larger value has turned up since
      queue.emplace(urgency, index);
      continue;
    }
    budget += std::isinf(urgency) ? 1 : 0;
    const Interval whole = pieces_[index].box[axis];
    pieces_.push_back({pieces_[index].box, {}});
    for (int half = 0; const std::size_t k : {index, pieces_.size() - 1}) {
      pieces_[k].box[axis] = whole.half(half++);
      enclose(pieces_[k]);
      queue.emplace(urgency_of(pieces_[k], widest).first, k);
    }
  }
}

/// On a grid with these places along each of the piece's axes.
template <int dim>
std::vector<std::uint64_t> Subdivision<dim>::branches_at(int field, const Piece& piece,
                                                         std::span<const double> places) const {
  std::array<std::array<double, 2>, dim> stations{};
  GridCoordinates<dim> grid;
  for (int axis = 0; axis < dim; ++axis) {
    std::ranges::transform(places, stations[axis].begin(), [&](double t) { return piece.box[axis].at(t); });
    grid[axis] = std::span(stations[axis]).first(places.size());
  }
  std::vector<dealii::Point<dim>> points(kernels::power(places.size(), dim));
  map_.evaluate(grid, points, {});
  std::vector<std::uint64_t> branches;
  std::vector<Enclosure> unused(fields_[field]->components());
  for (const dealii::Point<dim>& point : points) {
    std::array<Enclosure, dim> coordinates;
    for (int axis = 0; axis < dim; ++axis)
      coordinates[axis] = Enclosure::constant(point[axis]);
    branches.push_back(fields_[field]->enclose(coordinates, unused));
  }
  return branches;
}

/// An enclosure cannot tell a front that runs along a curved face from one just inside. Unless the pieces'
/// centres lie on both sides, their corners decide between a sliver, which samples miss, and nothing.
/// Returns whether the field jumps.
template <int dim>
bool Subdivision<dim>::confirm_fronts(int field) {
  const bool may_jump = std::ranges::any_of(values_of(field, whole_), &Enclosure::jumps);
  if (!may_jump)
    return false;
  constexpr std::array center{0.5};
  constexpr std::array corners{1e-5, 1 - 1e-5};
  const std::uint64_t common = branches_at(field, pieces_.front(), center).front();
  const auto departs = [&](const Piece& piece, std::span<const double> places) {
    return std::ranges::any_of(branches_at(field, piece, places), [&](auto way) { return way != common; });
  };
  if (std::ranges::any_of(pieces_, [&](const Piece& piece) { return departs(piece, center); }))
    return true;

  bool jumps = false;
  for (Piece& piece : pieces_)
    for (Enclosure& value :
         std::span(piece.values).subspan(first_value_[field], fields_[field]->components())) {
      if (!value.jumps)
        continue;
      const bool may_follow_face = value.fronts == Enclosure::Fronts::plane ||
                                   (value.fronts == Enclosure::Fronts::curved && touches_face(piece.box));
      if (!may_follow_face || departs(piece, corners)) {
        value.narrow = value.roughness();
        jumps = true;
      } else {
        value.rough = {};
        value.narrow = 0;
      }
    }
  return jumps;
}

template <int dim>
bool Subdivision<dim>::is_rough(int field) const {
  return fields_[field]->is_opaque() || std::ranges::any_of(values_of(field, whole_), has_rough_part);
}

template <int dim>
bool Subdivision<dim>::defies_sampling(int field) const {
  if (has_jump(field))
    return true;
  if (!is_rough(field) || has_pole())
    return false;
  constexpr int usual_points = 4;
  constexpr double least_seen_share = 1e-2;
  constexpr double least_variation = 1e-3;
  Samples<dim> samples;
  samples.reinit(map_, face_ ? Grid(dim, FaceSide::whole(dim, 0, *face_), usual_points)
                             : Grid(dim, Rule::gauss(usual_points)));
  std::vector<double> sampled;
  fields_[field]->sample(samples, sampled);
  const int components = fields_[field]->components();
  for (int k = 0; k < components; ++k) {
    double seen = 0;
    for (int q = 0; q < samples.size(); ++q)
      seen = std::max(seen, std::abs(sampled[q * components + k] - sampled[k]));
    double found = 0;
    for (const Piece& piece : pieces_)
      found = std::max(found, std::abs(values_of(field, piece)[k].center - sampled[k]));
    if (seen < least_seen_share * found && found > least_variation * std::abs(sampled[k]))
      return true;
  }
  return false;
}

template <int dim>
bool Subdivision<dim>::has_pole(const Piece& piece) const {
  return !is_opaque_ && std::ranges::any_of(piece.values, &Enclosure::is_singular);
}

template <int dim>
bool Subdivision<dim>::varies_along(int axis) const {
  return is_opaque_ || std::ranges::any_of(whole_.values, [&](const Enclosure& value) {
           return value.rough[axis] > 1e-3 * value.roughness();
         });
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template UnitBox<dim> unit_box<dim>(std::optional<int>);                                                   \
  template std::array<Enclosure, dim> coordinates_on<dim>(const CellMap<dim>&, const UnitBox<dim>&, bool);   \
  template class Subdivision<dim>;
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
