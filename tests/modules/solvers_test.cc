#include "modules/plain_meshes.h"
#include "support/expect.h"

#include <ashlar/basis/elements.h>
#include <ashlar/modules/dof_tools.h>
#include <ashlar/modules/lifting_values.h>
#include <ashlar/modules/mesh_partitioning.h>
#include <ashlar/modules/schwarz.h>
#include <ashlar/modules/substructuring.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_q_hierarchical.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

namespace ashlar::test {
namespace {

using Dofs = std::vector<dealii::types::global_dof_index>;
using Entries = dealii::LinearAlgebra::distributed::Vector<double>;
using Kind = SolverSubstructuring::Interface;

/// A problem on the unit cube, held at x = 0, whose load is made from a known vector by its cells' matrices.
template <int dim>
struct PlainProblem {
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

  PlainProblem(const dealii::hp::FECollection<dim>& given, int refinements, int more_at_origin)
      : elements(given) {
    dealii::GridGenerator::hyper_cube(mesh, 0, 1, /*colorize=*/true);
    mesh.refine_global(refinements);
    refine_at_origin(mesh, more_at_origin);
    distribute_in_stripes(dofs, elements);
    dealii::DoFTools::extract_locally_relevant_dofs(dofs, relevant);
    constraints.reinit(relevant);
    if (elements[0].n_dofs_per_face() > 0) {
      dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);
      dealii::DoFTools::make_zero_boundary_constraints(dofs, 0, constraints);
    }
    constraints.close();
  }

  /// Diffusion in each component, or with several components elasticity.
  void assemble(
      const std::function<double(const Cell&)>& coefficient = [](const Cell&) { return 1.; },
      double drift = 0) {
    dealii::hp::QCollection<dim> rules;
    for (unsigned int k = 0; k < elements.size(); ++k)
      rules.push_back(dealii::QGauss<dim>(elements[k].degree + 1));
    dealii::hp::FEValues<dim> all(
        elements, rules, dealii::update_values | dealii::update_gradients | dealii::update_JxW_values);
    for (const Cell& cell : dofs.active_cell_iterators() | dealii::IteratorFilters::LocallyOwnedCell()) {
      all.reinit(cell);
      const dealii::FEValues<dim>& values = all.get_present_fe_values();
      Block& block =
          blocks.emplace_back(Block{cell, Dofs(values.dofs_per_cell),
                                    dealii::FullMatrix<double>(values.dofs_per_cell), coefficient(cell)});
      cell->get_dof_indices(block.dofs);
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices()) {
          const unsigned int a = cell->get_fe().system_to_component_index(i).first;
          const unsigned int b = cell->get_fe().system_to_component_index(j).first;
          for (const unsigned int q : values.quadrature_point_indices()) {
            const dealii::Tensor<1, dim>& v = values.shape_grad(i, q);
            const dealii::Tensor<1, dim>& u = values.shape_grad(j, q);
            block.matrix(i, j) += block.coefficient * values.JxW(q) *
                                  ((a == b ? u * v : 0) + drift * u[0] * values.shape_value(i, q) +
                                   (elements.n_components() > 1 ? u[a] * v[b] + u[b] * v[a] : 0));
          }
        }
    }
  }

  void assemble_ldg() {
    LiftingValues<dim> liftings(mapping, elements, {{1, 2, 3, 4, 5}, {}});
    for (const Cell& cell : dofs.active_cell_iterators() | dealii::IteratorFilters::LocallyOwnedCell()) {
      liftings.reinit(cell);
      Block& block = blocks.emplace_back(
          Block{cell, liftings.get_dof_indices(), dealii::FullMatrix<double>(liftings.n_dofs())});
      for (unsigned int i = 0; i < liftings.n_dofs(); ++i)
        for (unsigned int j = 0; j < liftings.n_dofs(); ++j) {
          for (unsigned int q = 0; q < liftings.n_quadrature_points(); ++q)
            block.matrix(i, j) +=
                liftings.discrete_gradient(i, q) * liftings.discrete_gradient(j, q) * liftings.JxW(q);
          for (const auto& face : liftings.faces())
            for (unsigned int k = 0; k < face.points.size(); ++k)
              block.matrix(i, j) += face.share * face.degree * face.degree / face.width * face.jump(i, k) *
                                    face.jump(j, k) * face.JxW[k];
        }
    }
  }

  CellMatrices cells_in(const std::function<unsigned int(const Cell&)>& part_of) const {
    CellMatrices cells(dofs.locally_owned_dofs(), constraints, MPI_COMM_WORLD);
    for (const Block& block : blocks)
      cells.add(block.matrix, block.dofs, part_of(block.cell), block.coefficient);
    return cells;
  }
  CellMatrices cells_in(unsigned int n_parts, const partitioning::AdditionalData& data = {}) const {
    const std::vector<unsigned int> parts = partitioning::partition(dofs, n_parts, data);
    return cells_in([&](const Cell& cell) { return parts[cell->active_cell_index()]; });
  }

  Entries zero() const { return {dofs.locally_owned_dofs(), relevant, MPI_COMM_WORLD}; }
  Entries truth() const {
    Entries entries = zero();
    for (const dealii::types::global_dof_index dof : dofs.locally_owned_dofs())
      entries[dof] = constraints.is_constrained(dof) ? 0 : std::sin(1. + dof * 0.37 * dof);
    return entries;
  }

  /// By deal.II's own handling of the constraints.
  void vmult(Entries& result, const Entries& source) const {
    Entries whole = source;
    constraints.distribute(whole);
    whole.update_ghost_values();
    result = 0;
    for (const Block& block : blocks) {
      dealii::Vector<double> in(block.dofs.size());
      dealii::Vector<double> out(block.dofs.size());
      whole.extract_subvector_to(block.dofs.begin(), block.dofs.end(), in.begin());
      block.matrix.vmult(out, in);
      constraints.distribute_local_to_global(out, block.dofs, result);
    }
    result.compress(dealii::VectorOperation::add);
  }

  /// `solve(solution, load)` must find the known vector.
  void expect_solved_by(const std::function<void(Entries&, const Entries&)>& solve,
                        double tolerance = 1e-7) const {
    Entries load = zero();
    vmult(load, truth());
    Entries solution = zero();
    solve(solution, load);
    solution -= truth();
    EXPECT_LT(solution.linfty_norm(), tolerance) << elements[0].get_name();
  }

  double condition_of(const CellMatrices& cells, const SolverSubstructuring::AdditionalData& data = {},
                      double tolerance = 1e-7) const {
    dealii::ReductionControl control(500, 0, 1e-13);
    SolverSubstructuring solver(control);
    solver.initialize(cells, data);
    expect_solved_by([&](Entries& solution, const Entries& load) { solver.solve(solution, load); },
                     tolerance);
    return solver.condition_number();
  }

  struct Block {
    Cell cell;
    Dofs dofs;
    dealii::FullMatrix<double> matrix;
    double coefficient = 1;
  };

  dealii::parallel::distributed::Triangulation<dim> mesh{MPI_COMM_WORLD};
  dealii::MappingQ<dim> mapping{1};
  dealii::hp::FECollection<dim> elements;
  dealii::DoFHandler<dim> dofs{mesh};
  dealii::IndexSet relevant;
  dealii::AffineConstraints<double> constraints;
  std::vector<Block> blocks;
};

template <typename Cell>
unsigned int square_of(const Cell& cell, int per_side) {
  return static_cast<unsigned int>(per_side * cell->center()[0]) +
         per_side * static_cast<unsigned int>(per_side * cell->center()[1]);
}

TEST(PublicSubstructuringParallel, SolvesHpProblemsWithHangingNodesInAnyNumberOfParts) {
  const unsigned int threads = dealii::MultithreadInfo::n_threads();
  PlainProblem<2> problem(dealii::hp::FECollection<2>(dealii::FE_Q<2>(2), dealii::FE_Q<2>(5)), 3, 4);
  problem.assemble();
  for (const unsigned int parts : {1, 2, 7, 30, 1000})
    EXPECT_LT(problem.condition_of(problem.cells_in(parts)), 8) << parts;
  EXPECT_EQ(dealii::MultithreadInfo::n_threads(), threads);
}

TEST(PublicSubstructuringParallel, IgnoresJumpsThatItIsToldOf) {
  PlainProblem<2> problem(dealii::hp::FECollection<2>(dealii::FE_Q<2>(3)), 3, 0);
  problem.assemble([](const auto& cell) { return square_of(cell, 4) % 3 == 0 ? 1e4 : 1; });
  EXPECT_LT(
      problem.condition_of(problem.cells_in([](const auto& cell) { return square_of(cell, 4); }), {}, 1e-6),
      3);
}

TEST(PublicSubstructuringParallel, HasEachInterfaceInAHierarchicalBasis) {
  PlainProblem<2> problem(dealii::hp::FECollection<2>(dealii::FE_Q_Hierarchical<2>(4)), 3, 0);
  problem.assemble();
  const CellMatrices cells = problem.cells_in([](const auto& cell) { return square_of(cell, 4); });
  const dealii::IndexSet vertices = extract_vertex_dofs(problem.dofs);
  // As Ashlar's own runs have it, within the effect of the natural boundaries.
  const double by_edges = problem.condition_of(cells, {.interface = Kind::edge, .vertex_dofs = vertices});
  EXPECT_NEAR(by_edges, 10.02, 1);
  EXPECT_GT(problem.condition_of(cells, {.interface = Kind::diagonal, .vertex_dofs = vertices}), by_edges);
  EXPECT_LT(problem.condition_of(cells, {.near_null_space = extract_constant_modes(problem.dofs)}), 4);
  EXPECT_TRUE(refuses([&] { problem.condition_of(cells, {.interface = Kind::edge}); }, {"vertex_dofs"}));
}

TEST(PublicSubstructuringParallel, SolvesElasticityWithRigidBodyModes) {
  PlainProblem<2> plate(dealii::hp::FECollection<2>(dealii::FESystem<2>(dealii::FE_Q<2>(2), 2),
                                                    dealii::FESystem<2>(dealii::FE_Q<2>(3), 2)),
                        4, 2);
  plate.assemble();
  const SolverSubstructuring::AdditionalData rigid{.near_null_space =
                                                       extract_rigid_body_modes(plate.mapping, plate.dofs)};
  for (const unsigned int parts : {4, 16, 64})
    EXPECT_LT(plate.condition_of(plate.cells_in(parts, {.refine = true}), rigid), 12) << parts;
  // The squares of each colour touch only at hinges.
  const auto colour = [](const auto& cell) { return (square_of(cell, 4) + square_of(cell, 4) / 4) % 2; };
  EXPECT_LT(plate.condition_of(plate.cells_in(colour), rigid), 8);

  PlainProblem<3> block(dealii::hp::FECollection<3>(dealii::FESystem<3>(dealii::FE_Q<3>(2), 3)), 2, 1);
  block.assemble();
  EXPECT_LT(block.condition_of(block.cells_in(11),
                               {.near_null_space = extract_rigid_body_modes(block.mapping, block.dofs)}),
            15);
}

TEST(PublicSubstructuringParallel, SolvesLdgOnThePatchesOfLiftingValues) {
  PlainProblem<2> problem(dealii::hp::FECollection<2>(FE_DGQC1Orthogonal<2>(2), FE_DGQC1Orthogonal<2>(4)), 3,
                          2);
  problem.assemble_ldg();
  EXPECT_LT(
      problem.condition_of(problem.cells_in(9), {.near_null_space = extract_constant_modes(problem.dofs)}),
      30);
}

TEST(PublicSubstructuringParallel, RefusesWhatItCannotSolveOnAllRanks) {
  PlainProblem<2> problem(dealii::hp::FECollection<2>(dealii::FE_Q<2>(2)), 2, 0);
  EXPECT_TRUE(refuses([&] { problem.condition_of(problem.cells_in(2)); }, {"is free, but no cell"}));
  problem.assemble([](const auto&) { return 1.; }, 3);
  EXPECT_TRUE(refuses([&] { problem.condition_of(problem.cells_in(2)); }, {"symmetric"}));
  EXPECT_TRUE(refuses(
      [&] {
        problem.condition_of(problem.cells_in(2), {.near_null_space = {{1, 2}}});
      },
      {"has 2 entries"}));
  problem.blocks.clear();
  problem.assemble();
  for (auto& block : problem.blocks)
    block.matrix *= -1;
  EXPECT_TRUE(refuses<ComputationError>([&] { problem.condition_of(problem.cells_in(2)); },
                                        {"not positive definite"}));

  CellMatrices cells(problem.dofs.locally_owned_dofs(), problem.constraints, MPI_COMM_WORLD);
  EXPECT_TRUE(refuses([&] { cells.add(dealii::FullMatrix<double>(2), {1}, 0); }, {"1 DoFs", "2 by 2"}));
  EXPECT_TRUE(refuses([&] { cells.add(dealii::FullMatrix<double>(1), {999}, 0); }, {"DoF 999"}));
}

template <typename Solver, int dim>
unsigned int schwarz_iterations(const PlainProblem<dim>& problem, const CellMatrices& cells,
                                NearNullSpace modes) {
  PreconditionSchwarz schwarz;
  schwarz.initialize(cells, {std::move(modes)});
  dealii::ReductionControl control(1000, 0, 1e-13);
  problem.expect_solved_by([&](Entries& solution, const Entries& load) {
    Solver(control).solve(problem, solution, load, schwarz);
  });
  return control.last_step();
}

TEST(PublicSchwarzParallel, DoesNotSlowDownWithMoreSubdomainsOfOneSize) {
  std::vector<unsigned int> iterations;
  for (const int refinements : {4, 5}) {
    PlainProblem<2> problem(dealii::hp::FECollection<2>(FE_DGQC1Orthogonal<2>(1)), refinements, 0);
    problem.assemble_ldg();
    const CellMatrices cells =
        problem.cells_in([&](const auto& cell) { return square_of(cell, 1 << (refinements - 1)); });
    iterations.push_back(
        schwarz_iterations<dealii::SolverCG<Entries>>(problem, cells, extract_constant_modes(problem.dofs)));
  }
  EXPECT_LT(iterations[1], 1.2 * iterations[0]);
}

TEST(PublicSchwarzParallel, IsExactInOnePartAndTakesConvection) {
  PlainProblem<2> problem(dealii::hp::FECollection<2>(dealii::FE_Q<2>(2), dealii::FE_Q<2>(3)), 3, 2);
  problem.assemble([](const auto&) { return 1.; }, 5);
  using Gmres = dealii::SolverGMRES<Entries>;
  EXPECT_LE((schwarz_iterations<Gmres>(problem, problem.cells_in(1), {})), 3); // the coarse term has rank one
  EXPECT_LE((schwarz_iterations<Gmres>(problem, problem.cells_in(5), {})), 200);
}

} // namespace
} // namespace ashlar::test
