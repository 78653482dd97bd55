#pragma once

#include "base/collective.h"
#include "partition/graph.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <random>

namespace ashlar::synthetic {

using Point = std::array<double, 3>;
using Faces = std::vector<std::vector<CellGraph::Edge>>;

inline void set_faces(CellGraph& graph, const Faces& faces) {
  graph.edges.clear();
  graph.first_edge = {0};
  for (const auto& of_cell : faces) {
    graph.edges.insert(graph.edges.end(), of_cell.begin(), of_cell.end());
    graph.first_edge.push_back(graph.edges.size());
  }
}

/// The unit cube, split by a rule. Loads are DoFs, and cells are in Morton order.
class Tree {
public:
  using Split = std::function<bool(const Point& centre, double width)>;
  using Degree = std::function<int(const Point& centre)>;

  Tree(int dim, const Split& split) : dim_(dim), cubes_(1) {
    std::fill_n(cubes_[0].centre.begin(), dim, 0.5);
    grow(0, split);
  }

  CellGraph graph(const Degree& degree) const {
    CellGraph graph;
    graph.dim = dim_;
    graph.bounds = {{0, 0, 0}, {1, 1, 1}};
    std::vector<int> degrees;
    for (const int leaf : leaves_) {
      degrees.push_back(degree(cubes_[leaf].centre));
      const double dofs = std::pow(degrees.back() + 1, dim_);
      graph.nodes.push_back({{0, graph.nodes.size()}, cubes_[leaf].centre, dofs, static_cast<int>(dofs)});
    }
    Faces faces(leaves_.size());
    for (const int leaf : leaves_)
      for (int face = 0; face < 2 * dim_; ++face) {
        const Cube& cube = cubes_[leaf];
        Point beyond = cube.centre;
        beyond[face / 2] += face % 2 == 0 ? -cube.width : cube.width;
        if (beyond[face / 2] < 0 || beyond[face / 2] > 1)
          continue;
        const Cube& other = cube_at(beyond, cube.width);
        if (other.cell < 0)
          continue; // the finer side lists this face
        const auto dofs =
            static_cast<int>(std::pow(std::max(degrees[cube.cell], degrees[other.cell]) + 1, dim_ - 1));
        faces[cube.cell].push_back({other.cell, dofs});
        if (other.width > cube.width)
          faces[other.cell].push_back({cube.cell, dofs});
      }
    set_faces(graph, faces);
    return graph;
  }

private:
  struct Cube {
    Point centre{};
    double width = 1;
    int first_child = -1;
    int cell = -1;
  };

  void grow(int index, const Split& split) {
    const Cube cube = cubes_[index];
    if (!split(cube.centre, cube.width)) {
      cubes_[index].cell = static_cast<int>(leaves_.size());
      leaves_.push_back(index);
      return;
    }
    const auto first = static_cast<int>(cubes_.size());
    cubes_[index].first_child = first;
    cubes_.resize(first + (1 << dim_), {cube.centre, cube.width / 2});
    for (int child = 0; child < 1 << dim_; ++child) {
      for (int axis = 0; axis < dim_; ++axis)
        cubes_[first + child].centre[axis] += ((child >> axis & 1) - 0.5) * cube.width / 2;
      grow(first + child, split);
    }
  }

  const Cube& cube_at(const Point& point, double least_width) const {
    const Cube* cube = cubes_.data();
    while (cube->cell < 0 && cube->width > least_width) {
      int child = 0;
      for (int axis = 0; axis < dim_; ++axis)
        child |= static_cast<int>(point[axis] > cube->centre[axis]) << axis;
      cube = &cubes_[cube->first_child + child];
    }
    return *cube;
  }

  int dim_;
  std::vector<Cube> cubes_;
  std::vector<int> leaves_;
};

inline CellGraph uniform(int dim, int levels) {
  return Tree(dim, [=](const Point&, double width) { return width > std::ldexp(1, -levels); })
      .graph([](const Point&) { return 1; });
}

/// As adaptation leaves it around a singular point: towards that, cells shrink and degrees fall from 7 to 1.
inline CellGraph graded(int dim, int about_cells) {
  const auto distance = [=](const Point& p) {
    return std::hypot(p[0] - 0.3, dim > 1 ? p[1] - 0.4 : 0, dim > 2 ? p[2] - 0.6 : 0);
  };
  const auto tree_with = [&](double resolution) {
    return Tree(dim, [&](const Point& centre, double width) {
      return width * resolution > std::sqrt(distance(centre) + width);
    });
  };
  const double cells_at_resolution_one = std::array{4.1, 7.6, 11.5}[dim - 1];
  return tree_with(std::pow(about_cells / cells_at_resolution_one, 1. / dim)).graph([&](const Point& centre) {
    return std::min(7, 1 + static_cast<int>(9 * distance(centre)));
  });
}

/// A chain of square grids, each joined to the next by one face. Their centroids lie on top of each other, so
/// that only the faces tell them apart.
inline CellGraph beads(int count, int side, bool are_joined = true) {
  CellGraph graph;
  graph.dim = 2;
  Faces faces(count * side * side);
  const auto join = [&](int a, int b) {
    faces[a].push_back({b, 1});
    faces[b].push_back({a, 1});
  };
  for (int cell = 0; cell < std::ssize(faces); ++cell) {
    const int x = cell % side;
    const int y = cell / side % side;
    graph.nodes.push_back({{0, graph.nodes.size()}, {1. * x, 1. * y, 0}});
    if (x > 0)
      join(cell, cell - 1);
    if (y > 0)
      join(cell, cell - side);
    if (x == 0 && y == 0 && cell > 0 && are_joined)
      join(cell, cell - 1);
  }
  set_faces(graph, faces);
  return graph;
}

inline CellGraph with_random_loads(CellGraph graph, unsigned seed, unsigned largest) {
  std::mt19937 random(seed);
  for (CellGraph::Node& node : graph.nodes)
    node.load = static_cast<double>(1 + random() % largest);
  return graph;
}

/// One rank's share of a graph that all ranks know.
struct Share {
  CellGraph graph;
  std::vector<int> cells; ///< their numbers in the whole

  std::vector<int> of(const std::vector<int>& values) const {
    std::vector<int> here(cells.size());
    std::ranges::transform(cells, here.begin(), [&](int cell) { return values[cell]; });
    return here;
  }
};

/// Deals the cells out at random, and unevenly. Seeds 0 to 2 each leave that rank empty, if there are others.
inline Share shuffled_share(const CellGraph& whole, unsigned seed) {
  const int ranks = size_of(MPI_COMM_WORLD);
  std::mt19937 random(seed);
  std::vector<int> order(whole.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random);
  std::vector<std::size_t> first{0};
  for (int rank = 0; rank < ranks; ++rank)
    first.push_back(first.back() + (ranks > 1 && rank == static_cast<int>(seed) ? 0 : 1 + random() % 4));
  const auto start_of = [&](int rank) {
    return order.begin() + static_cast<int>(order.size() * first[rank] / first.back());
  };
  std::vector<int> numbers(order.size());
  for (int number = 0; number < std::ssize(order); ++number)
    numbers[order[number]] = number;

  const int rank = rank_in(MPI_COMM_WORLD);
  Share share{{}, {start_of(rank), start_of(rank + 1)}};
  share.graph.dim = whole.dim;
  share.graph.communicator = MPI_COMM_WORLD;
  share.graph.bounds = whole.bounds;
  Faces faces;
  for (const int cell : share.cells) {
    share.graph.nodes.push_back(whole.nodes[cell]);
    faces.emplace_back();
    for (std::size_t edge = whole.first_edge[cell]; edge < whole.first_edge[cell + 1]; ++edge)
      faces.back().push_back({numbers[whole.edges[edge].neighbor], whole.edges[edge].interface_dofs});
    std::shuffle(faces.back().begin(), faces.back().end(), random);
  }
  set_faces(share.graph, faces);
  return share;
}

} // namespace ashlar::synthetic
