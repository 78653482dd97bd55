#include "partition/keys.h"

#include <bit>
#include <cmath>
#include <limits>

namespace ashlar {
namespace {

/// The Hilbert curve as an automaton that descends the tree of cubes. A state is the way the curve lies in a
/// cube: the corner at which it enters, and the axis along which its exit lies from there.
class HilbertCurve {
public:
  explicit HilbertCurve(unsigned dim) : dim_(dim) {
    const unsigned corners = 1U << dim;
    const auto gray = [](unsigned n) { return n ^ (n >> 1U); };
    for (unsigned axis = 0; axis < dim; ++axis) {
      const auto turned = [&](unsigned corner) {
        return (corner << (axis + 1) | corner >> (dim - axis - 1)) % corners;
      };
      for (unsigned entry = 0; entry < corners; ++entry)
        for (unsigned visit = 0; visit < corners; ++visit) {
          // In the standard position the children follow the Gray code, and lie like this.
          const unsigned child_entry = visit == 0 ? 0 : gray((visit - 1) & ~1U);
          const unsigned child_axis = visit == 0 ? 0 : std::countr_one((visit - 1) | 1U);
          steps_[state_of(entry, axis)][entry ^ turned(gray(visit))] = {
              static_cast<std::uint8_t>(visit),
              state_of(entry ^ turned(child_entry), (axis + child_axis + 1) % dim)};
        }
    }
  }

  SortKey key_of(const LatticePoint& point, const CurveKey& cell) const {
    std::uint8_t state = 0;
    const auto descend = [&](int from, int to) {
      std::uint64_t digits = 0;
      for (int bit = from - 1; bit >= to; --bit) {
        const Step step = steps_[state][(point[0] >> bit & 1U) | (point[1] >> bit & 1U) << 1U |
                                        (point[2] >> bit & 1U) << 2U];
        digits = digits << dim_ | step.visit;
        state = step.state;
      }
      return digits;
    };
    return {descend(lattice_bits, lattice_bits / 2), descend(lattice_bits / 2, 0), cell};
  }

private:
  struct Step {
    std::uint8_t visit = 0; ///< how many of its siblings come before the child
    std::uint8_t state = 0;
  };

  static std::uint8_t state_of(unsigned entry, unsigned axis) { return 8 * axis + entry; }

  unsigned dim_;
  std::array<std::array<Step, 8>, 24> steps_{}; ///< by state and child
};

CellGraph::Box bounding_box(const CellGraph& graph) {
  constexpr double far = std::numeric_limits<double>::infinity();
  CellGraph::Box box = graph.bounds.value_or(CellGraph::Box{{far, far, far}, {-far, -far, -far}});
  for (const CellGraph::Node& node : graph.nodes)
    for (int axis = 0; axis < graph.dim; ++axis) {
      box.lower[axis] = std::min(box.lower[axis], node.centroid[axis]);
      box.upper[axis] = std::max(box.upper[axis], node.centroid[axis]);
    }
  reduce_each(box.lower, MPI_MIN, graph.communicator);
  reduce_each(box.upper, MPI_MAX, graph.communicator);
  return box;
}

} // namespace

std::vector<LatticePoint> lattice_points(const CellGraph& graph) {
  const CellGraph::Box box = bounding_box(graph);
  double side = std::numeric_limits<double>::min();
  for (int axis = 0; axis < graph.dim; ++axis)
    side = std::max(side, box.upper[axis] - box.lower[axis]);

  constexpr auto steps = static_cast<double>(std::uint64_t{1} << lattice_bits);
  std::vector<LatticePoint> points(graph.nodes.size());
  for (std::size_t cell = 0; cell < points.size(); ++cell)
    for (int axis = 0; axis < graph.dim; ++axis) {
      const double fraction = (graph.nodes[cell].centroid[axis] - box.lower[axis]) / side;
      points[cell][axis] = std::llrint(std::min(fraction * steps, steps - 1));
    }
  return points;
}

std::vector<SortKey> morton_keys(const CellGraph& graph) {
  std::vector<SortKey> keys;
  keys.reserve(graph.nodes.size());
  for (const CellGraph::Node& node : graph.nodes)
    keys.push_back({0, 0, node.key});
  return keys;
}

std::vector<SortKey> hilbert_keys(const CellGraph& graph) {
  const HilbertCurve curve(graph.dim);
  std::vector<SortKey> keys;
  keys.reserve(graph.nodes.size());
  for (const LatticePoint& point : lattice_points(graph))
    keys.push_back(curve.key_of(point, graph.nodes[keys.size()].key));
  return keys;
}

std::vector<SortKey> axis_keys(const CellGraph& graph, int axis) {
  std::vector<SortKey> keys;
  keys.reserve(graph.nodes.size());
  for (const LatticePoint& point : lattice_points(graph))
    keys.push_back({point[axis], 0, graph.nodes[keys.size()].key});
  return keys;
}

} // namespace ashlar
