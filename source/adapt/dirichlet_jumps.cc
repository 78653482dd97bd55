#include "adapt/dirichlet_jumps.h"

#include "base/by_dimension.h"
#include "base/largest.h"
#include "space/vertex_patches.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// Of the data's range. Less may be a rounded constant, and costs a flux only its last digits on any mesh.
constexpr double least_jump = 1e-3;

/// The highest lower bound and the lowest upper bound of the limits at a vertex, with their faces' regions.
struct Limits {
  std::pair<double, unsigned> highest{std::numeric_limits<double>::lowest(), 0};
  std::pair<double, unsigned> lowest{std::numeric_limits<double>::max(), 0};

  bool take(const Limits& other) {
    const Limits before =
        std::exchange(*this, {std::max(highest, other.highest), std::min(lowest, other.lowest)});
    return highest != before.highest || lowest != before.lowest;
  }
};

/// The data at a point of the face, that far from the vertex along each of its axes; nothing unless a
/// Dirichlet clause holds there.
template <int dim>
std::optional<double> value_near(const Equation<dim>& equation, const Cell<dim>& cell, const Face& face,
                                 int vertex, double distance) {
  std::array<const Rule*, 3> rules{};
  for (int axis = 0; axis < dim; ++axis) {
    const double step = axis == face.both[0].normal_axis() ? 0 : distance;
    rules[axis] = &Rule::point((vertex >> axis & 1) == 0 ? step : 1 - step);
  }
  Samples<dim> samples;
  samples.reinit(cell.map, Grid(dim, rules, face.both[0].number));
  const BoundaryClauses<dim>& clauses = equation.boundary().clauses();
  try {
    const int clause = static_cast<int>(clauses.layout_of(face).clause.at(samples.points()[0]));
    if (clauses.all()[clause].kind != BoundaryKind::dirichlet)
      return {};
    std::vector<double> values;
    equation.sample_boundary_data_pointwise(equation.boundary().dirichlet(face, clause), cell, samples,
                                            values);
    return values[0];
  } catch (const InputError&) { // data need not be finite at a vertex
    return {};
  }
}

} // namespace

template <int dim>
std::string find_dirichlet_jump(const Equation<dim>& equation, const Skeleton<dim>& skeleton,
                                std::optional<int> label) {
  // An exact solution's singularities are meant, and it would show a jump in its true errors.
  if (dim == 1 || equation.exact_solution())
    return {};
  AtVertices<dim, Limits> limits(skeleton.cell_count());
  Limits range;
  for (const Face& face : skeleton.faces())
    for (int corner = 0; corner < 1 << (dim - 1) && face.at_boundary(); ++corner) {
      const int vertex = vertex_at(dim, face.both[0], corner).value();
      const auto value = [&](double distance) {
        return value_near(equation, skeleton.cell(face.both[0].cell), face, vertex, distance);
      };
      const std::optional<double> near = value(1e-12);
      const std::optional<double> far = value(1e-6);
      if (!near || !far)
        continue;
      const double doubt = 10 * std::abs(*near - *far); // as r^0.01 has it
      limits[face.both[0].cell][vertex].take({{*near - doubt, face.region}, {*near + doubt, face.region}});
      for (const double seen : {*near, value(0.4).value_or(*near)})
        range.take({{seen, 0}, {seen, 0}});
    }
  spread_around_vertices<dim, Limits>(
      skeleton, limits, [](CellIndex, Limits& own, const Limits& other) { return own.take(other); });
  const double highest = mpi::max(range.highest.first, skeleton.communicator());
  const double lowest = mpi::min(range.lowest.first, skeleton.communicator());

  const Labels& labels = skeleton.domain().boundaries();
  const auto has_label = [&](unsigned region) {
    return std::ranges::count(labels.regions[region], label) > 0;
  };
  const auto title = [&](unsigned region) {
    return strings::printable(labels.all[labels.regions[region][0]].title());
  };
  double largest = least_jump * (highest - lowest) + 1e-12 * std::max(std::abs(highest), std::abs(lowest));
  std::string text;
  for (const CellIndex cell : skeleton.owned_cells())
    for (int vertex = 0; const auto& [high, low] : limits[cell]) {
      const int number = vertex++;
      if (high.first <= low.first || high.first - low.first <= largest ||
          (label && has_label(high.second) == has_label(low.second)))
        continue;
      largest = high.first - low.first;
      Samples<dim> samples;
      samples.reinit(skeleton.cell(cell).map, Grid(dim, Rule::equidistant(2)));
      text = to_text(samples.points()[number]) +
             (high.second == low.second
                  ? ", on " + title(low.second)
                  : fmt::format(", between {} and {}", title(low.second), title(high.second)));
    }
  return text_of_largest(text.empty() ? 0 : largest, text, skeleton.communicator());
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::string find_dirichlet_jump(const Equation<dim>&, const Skeleton<dim>&, std::optional<int>);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
