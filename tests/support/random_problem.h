#pragma once

#include "driver/measurements.h"
#include "mesh/meshes.h"
#include "support/runs.h"

namespace ashlar::test {

enum class Cells {
  aligned,
  twisted,  ///< each with a random orientation
  distorted ///< and with its vertices moved
};

/// A number from 0 to below 1 that depends on the cell and the seed, not on the partition.
template <int dim>
double chance_of(const Cell<dim>& cell, unsigned seed) {
  const CurveKey key = cell.key();
  std::seed_seq seeds{
      key.tree,           key.tree >> 32U, key.position, key.position >> 32U, std::uint64_t(cell.level),
      std::uint64_t(seed)};
  std::mt19937 random(seeds);
  return std::uniform_real_distribution<>()(random);
}

template <int dim>
Vector random_vector(const Space<dim>& space, unsigned seed) {
  Vector vector = space.zero();
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    std::mt19937 random(static_cast<unsigned>(1e9 * chance_of(space.skeleton().cell(cell), seed)));
    for (int i = 0; i < space.size(cell); ++i)
      vector.local_element(space.offset(cell) + i) = std::uniform_real_distribution<>(-1, 1)(random);
  }
  return vector;
}

/// A problem on a seeded random hp mesh: the same mesh on any number of ranks.
template <int dim>
struct RandomProblem {
  RandomProblem(const Settings& settings, Cells cells, unsigned seed, int lowest_degree = 1,
                int highest_degree = 4, MPI_Comm communicator = MPI_COMM_WORLD,
                EquationKind kind = EquationKind::built_in)
      : parameters(parameters_of(Settings{{"Mesh/Dimension", std::to_string(dim)}} + settings)),
        problem(coarse_mesh(cells, seed, communicator), parameters, communicator, kind) {
    for (unsigned pass = 0; pass < (dim == 3 ? 1 : 2); ++pass) {
      std::vector<Refinement> refinements;
      for (const CellIndex index : space().skeleton().owned_cells()) {
        const Cell<dim>& cell = space().skeleton().cell(index);
        // Half the cells keep one degree, so that plain faces occur too.
        const double draw = std::max(2 * chance_of(cell, seed + 100) - 1, 0.);
        refinements.push_back(
            {chance_of(cell, seed + pass) < 0.3,
             highest_degree - static_cast<int>(draw * (highest_degree - lowest_degree + 1))});
      }
      problem.mesh().refine(refinements, space().zero());
    }
  }

  const Space<dim>& space() const { return problem.space(); }
  Form<dim> form() const { return {problem.equation(), space(), problem.scheme()}; }

  Parameters parameters;
  Problem<dim> problem;

private:
  MeshDescription coarse_mesh(Cells cells, unsigned seed, MPI_Comm communicator) const {
    MeshDescription mesh = describe_mesh(parameters, communicator);
    std::mt19937 random(seed);
    for (Vertex& vertex : mesh.vertices)
      for (int axis = 0; axis < dim && cells == Cells::distorted; ++axis)
        vertex[axis] += std::uniform_real_distribution<>(-0.07, 0.07)(random);
    return cells == Cells::aligned ? mesh : scrambled(mesh, seed);
  }
};

/// One cycle on the problem's present mesh.
template <int dim>
Cycle solve_on(const Problem<dim>& problem) {
  std::ostringstream log;
  Console console(log, problem.space().communicator());
  const DiscreteProblem<dim> discrete(problem);
  Vector solution = problem.space().zero();
  discrete.solve(discrete.make_solver(console), solution, 0);
  Cycle cycle;
  measure(discrete, Probes(problem.parameters(), problem.space().skeleton()), solution, cycle);
  return cycle;
}

} // namespace ashlar::test
