#include "report/viewpoint.h"

#include "base/parameter.h"

namespace ashlar {
namespace {

constexpr std::string_view axis_letters = "xyz";

Plane parse_plane(std::string_view text) {
  const std::vector<std::string_view> sides = strings::split(text, '=');
  const std::string axis = sides.size() == 2 ? strings::folded(sides[0]) : "";
  if (axis.size() != 1 || axis_letters.find(axis) == std::string_view::npos)
    throw InputError(fmt::format("{} is not a plane", strings::excerpt(text)));
  return {static_cast<int>(axis_letters.find(axis)),
          range::real(-largest_coordinate, largest_coordinate).parse(sides[1])};
}

const Parameter<std::optional<Plane>> slice_parameter(
    "Output/Slice", "auto",
    range::or_word("auto", Range<Plane>{parse_plane, [] { return "a plane such as 'z = 0.5'"; }}),
    "Where report.html cuts a 3D mesh. 'auto' cuts across the domain's shortest side, through the finest "
    "cell.");

} // namespace

template <int dim>
Viewpoint<dim>::Viewpoint(const Parameters& parameters, const Domain<dim>& domain) {
  find_bounds(domain);
  if (dim < 3)
    return;
  const dealii::Tensor<1, dim> extents = upper_ - lower_;
  const std::optional<Plane> given = slice_parameter(parameters);
  if (!given) {
    for (int axis = 0; axis < dim; ++axis)
      if (extents[axis] < 0.99 * extents[plane_.normal])
        plane_.normal = axis;
    return;
  }
  const int axis = given->normal;
  // A plane along faces must lie clearly in the cells on one side.
  const double nudge = 1e-10 * extents[axis];
  if (given->at < lower_[axis] - nudge || given->at > upper_[axis] + nudge)
    slice_parameter.refuse(parameters,
                           fmt::format("the plane misses the domain, where {} is from {:g} to {:g}",
                                       axis_letters[axis], lower_[axis], upper_[axis]));
  plane_ = {axis, std::clamp(given->at + nudge, lower_[axis] + nudge, upper_[axis] - nudge)};
  follows_finest_ = false;
}

/// A curved boundary bulges beyond the vertices.
template <int dim>
void Viewpoint<dim>::find_bounds(const Domain<dim>& domain) {
  for (int axis = 0; axis < dim; ++axis) {
    lower_[axis] = domain.lower_corner()[axis];
    upper_[axis] = domain.upper_corner()[axis];
  }
  static constexpr std::array stations{0., 0.25, 0.5, 0.75, 1.};
  std::array<dealii::Point<dim>, dim == 3 ? 25 : dim == 2 ? 5 : 1> points;
  for (const BoundaryFace& face : domain.description().boundary) {
    const CellMap<dim> map = domain.map(face.cell);
    if (map.is_affine())
      continue;
    GridCoordinates<dim> grid;
    grid.fill(stations);
    grid[face.face / 2] = {face.face % 2 == 0 ? &stations.front() : &stations.back(), 1};
    map.evaluate(grid, points, {});
    for (const dealii::Point<dim>& point : points)
      for (int axis = 0; axis < dim; ++axis) {
        lower_[axis] = std::min(lower_[axis], point[axis]);
        upper_[axis] = std::max(upper_[axis], point[axis]);
      }
  }
}

/// Of cells of about one size, that nearest to the middle of the domain.
template <int dim>
dealii::Point<dim> Viewpoint<dim>::finest_center(const Skeleton<dim>& skeleton) const {
  static constexpr std::array half{0.5};
  GridCoordinates<dim> grid;
  grid.fill(half);
  const dealii::Point<dim> middle = between(lower_, upper_, 0.5);
  using Bid = std::array<double, 3 + dim>;
  std::vector<Bid> best{{std::numeric_limits<double>::infinity()}};
  for (const CellIndex cell : skeleton.owned_cells()) {
    dealii::Point<dim> center;
    dealii::Tensor<2, dim> jacobian;
    skeleton.cell(cell).map.evaluate(grid, {&center, 1}, {&jacobian, 1});
    // The factor keeps the usual sizes, which are powers of 2, away from where round-off decides.
    Bid bid{1. * std::ilogb(1.3 * determinant(jacobian)),
            dim == 3 ? static_cast<float>(std::abs(center[plane_.normal] - middle[plane_.normal])) : 0,
            center.distance_square(middle)};
    for (int axis = 0; axis < dim; ++axis)
      bid[3 + axis] = center[axis];
    best[0] = std::min(best[0], bid);
  }
  keep_least(best, skeleton.communicator());
  dealii::Point<dim> center;
  for (int axis = 0; axis < dim; ++axis)
    center[axis] = best[0][3 + axis];
  return center;
}

template <int dim>
View Viewpoint<dim>::view_of(const Skeleton<dim>& skeleton) const {
  const dealii::Point<dim> finest = finest_center(skeleton);
  View view{plane_, {plane_.project(lower_), plane_.project(upper_)}, plane_.project(finest)};
  if (dim == 1) {
    view.frame.lower[1] = 0;
    view.frame.upper[1] = 1;
  }
  if (dim == 3 && follows_finest_)
    view.plane.at = finest[plane_.normal] + 1e-10 * (upper_ - lower_)[plane_.normal];
  return view;
}

template class Viewpoint<1>;
template class Viewpoint<2>;
template class Viewpoint<3>;

} // namespace ashlar
