#pragma once

#include "mesh/forest.h"
#include "mesh/topology.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <random>
#include <string>
#include <utility>
#include <vector>

namespace ashlar::test {

using MeshSettings = std::vector<std::pair<std::string, std::string>>;

inline Parameters mesh_parameters(const MeshSettings& settings) {
  Parameters parameters;
  for (const auto& [key, value] : settings)
    parameters.set(key, value);
  return parameters;
}

template <int dim>
struct MapValue {
  dealii::Point<dim> point;
  dealii::Tensor<2, dim> jacobian;
};

template <int dim>
MapValue<dim> value_at(const CellMap<dim>& map, dealii::Point<dim> unit) {
  GridCoordinates<dim> grid;
  for (int axis = 0; axis < dim; ++axis)
    grid[axis] = {&unit[axis], 1};
  MapValue<dim> value;
  map.evaluate(grid, {&value.point, 1}, {&value.jacobian, 1});
  return value;
}

/// A point of the unit cell that no symmetry maps to itself.
template <int dim>
dealii::Point<dim> skew_point() {
  dealii::Point<dim> unit;
  for (int axis = 0; axis < dim; ++axis)
    unit[axis] = std::array{0.13, 0.71, 0.42}[axis];
  return unit;
}

/// A domain with its forest.
template <int dim>
struct Mesh {
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  explicit Mesh(const MeshSettings& settings, MPI_Comm communicator = MPI_COMM_WORLD)
      : Mesh(describe_mesh(mesh_parameters(settings), communicator), mesh_parameters(settings),
             communicator) {}
  Mesh(MeshDescription description, const Parameters& parameters, MPI_Comm communicator = MPI_COMM_WORLD)
      : domain(std::move(description), parameters), forest(domain, parameters, Scope(dim), communicator) {}

  std::vector<Cell> owned() const {
    std::vector<Cell> cells;
    for (const auto& cell : forest.triangulation().active_cell_iterators())
      if (cell->is_locally_owned())
        cells.emplace_back(cell);
    return cells;
  }

  long size() const { return forest.triangulation().n_global_active_cells(); }

  double sum(double value) const {
    return dealii::Utilities::MPI::sum(value, communicator_of(forest.triangulation()));
  }

  /// Of the cells with this material, or of all.
  double measure(const std::string& material = "") const {
    double total = 0;
    for (const Cell& cell : owned())
      if (material.empty() || carries(domain.materials(), cell->material_id(), material))
        total += integrate(cell, std::nullopt);
    return sum(total);
  }

  double boundary_measure(const std::string& side) const {
    double total = 0;
    for (const Cell& cell : owned())
      for (unsigned face = 0; face < 2 * dim; ++face)
        if (cell->at_boundary(face) && carries(domain.boundaries(), cell->face(face)->boundary_id(), side))
          total += integrate(cell, face);
    return sum(total);
  }

  Domain<dim> domain;
  Forest<dim> forest;

private:
  static bool carries(const Labels& labels, unsigned region, const std::string& name) {
    return std::ranges::count(labels.regions.at(region), labels.find(name, "label")) == 1;
  }

  double integrate(const Cell& cell, std::optional<unsigned> face) const {
    static const dealii::QGauss<1> rule(12);
    std::vector<double> nodes;
    for (const auto& point : rule.get_points())
      nodes.push_back(point[0]);
    GridCoordinates<dim> grid;
    grid.fill(nodes);
    const double end = face.value_or(0) % 2;
    if (face)
      grid[*face / 2] = {&end, 1};
    std::vector<dealii::Tensor<2, dim>> jacobians(dealii::Utilities::pow(rule.size(), face ? dim - 1 : dim));
    domain.map(cell).evaluate(grid, {}, jacobians);

    double total = 0;
    for (unsigned q = 0; q < jacobians.size(); ++q) {
      double weight = determinant(jacobians[q]) * (face ? invert(jacobians[q])[*face / 2].norm() : 1);
      for (unsigned rest = q, size = jacobians.size(); size > 1; rest /= rule.size(), size /= rule.size())
        weight *= rule.weight(rest % rule.size());
      total += weight;
    }
    return total;
  }
};

/// Gives each cell a random one of its orientations, left-handed ones included, and validates the result.
inline MeshDescription scrambled(MeshDescription mesh, unsigned seed) {
  for (const BoundaryFace& face : mesh.boundary) {
    const FaceVertices vertices = vertices_of(mesh, face);
    mesh.faces.add(std::span(vertices).first(mesh.corners_per_face()), 0, face.tag_set);
  }
  std::mt19937 random(seed);
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell) {
    std::array axes{0, 1, 2};
    std::shuffle(axes.begin(), axes.begin() + mesh.dimension, random);
    const unsigned reversals = random() % mesh.corners_per_cell();
    std::array<unsigned, 8> new_corner{};
    for (unsigned corner = 0; corner < mesh.corners_per_cell(); ++corner) {
      unsigned source = reversals;
      for (int axis = 0; axis < mesh.dimension; ++axis)
        source ^= (corner >> axis & 1U) << axes[axis];
      new_corner[source] = corner;
    }
    mesh.turn(cell, new_corner);
  }
  validate(mesh);
  return mesh;
}

} // namespace ashlar::test
