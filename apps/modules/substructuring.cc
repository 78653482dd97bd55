// −Δu = 1 on the L-shape with FE_Q on a geometric hp mesh, cut by RLBBO and solved by substructuring.

#include <ashlar/modules/mesh_partitioning.h>
#include <ashlar/modules/substructuring.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/hp/fe_values.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <iostream>

namespace {

using namespace dealii;

constexpr int dim = 2;
constexpr unsigned int levels = 12;
constexpr unsigned int n_parts = 8;

void refine_towards_corner(Triangulation<dim>& triangulation) {
  GridGenerator::hyper_L(triangulation);
  triangulation.refine_global(1);
  for (unsigned int level = 1; level < levels; ++level) {
    for (const auto& cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned() && cell->center().norm() < cell->diameter())
        cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
  }
}

} // namespace

int main(int argc, char** argv) {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);

  // The degree rises from 2 at the corner to 7.
  parallel::distributed::Triangulation<dim> triangulation(MPI_COMM_WORLD);
  refine_towards_corner(triangulation);
  hp::FECollection<dim> elements;
  hp::QCollection<dim> rules;
  for (unsigned int degree = 2; degree <= 7; ++degree) {
    elements.push_back(FE_Q<dim>(degree));
    rules.push_back(QGauss<dim>(degree + 1));
  }
  DoFHandler<dim> dof_handler(triangulation);
  for (const auto& cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index((levels - cell->level()) / 2);
  dof_handler.distribute_dofs(elements);

  const IndexSet& owned = dof_handler.locally_owned_dofs();
  IndexSet relevant;
  DoFTools::extract_locally_relevant_dofs(dof_handler, relevant);
  AffineConstraints<double> constraints(relevant);
  DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();

  // The parts have nothing to do with the ranks.
  const std::vector<unsigned int> parts =
      ashlar::partitioning::partition(dof_handler, n_parts, {.method = "rlbbo"});
  const ashlar::partitioning::Quality quality = ashlar::partitioning::assess(dof_handler, parts, n_parts);
  out << dof_handler.n_dofs() << " DoFs in " << n_parts << " parts: imbalance " << quality.imbalance << ", "
      << quality.cut_faces << " cut faces\n";

  // No global matrix is assembled.
  ashlar::CellMatrices cells(owned, constraints, MPI_COMM_WORLD);
  LinearAlgebra::distributed::Vector<double> load(owned, relevant, MPI_COMM_WORLD);
  hp::FEValues<dim> hp_values(elements, rules, update_values | update_gradients | update_JxW_values);
  for (const auto& cell : dof_handler.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    hp_values.reinit(cell);
    const FEValues<dim>& values = hp_values.get_present_fe_values();
    FullMatrix<double> cell_matrix(values.dofs_per_cell, values.dofs_per_cell);
    Vector<double> cell_load(values.dofs_per_cell);
    for (const unsigned int q : values.quadrature_point_indices())
      for (const unsigned int i : values.dof_indices()) {
        cell_load(i) += values.shape_value(i, q) * values.JxW(q);
        for (const unsigned int j : values.dof_indices())
          cell_matrix(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
      }
    std::vector<types::global_dof_index> indices(values.dofs_per_cell);
    cell->get_dof_indices(indices);
    cells.add(cell_matrix, indices, parts[cell->active_cell_index()]);
    constraints.distribute_local_to_global(cell_load, indices, load, cell_matrix);
  }
  load.compress(VectorOperation::add);

  ReductionControl control(100, 0, 1e-10);
  ashlar::SolverSubstructuring solver(control);
  solver.initialize(cells);
  LinearAlgebra::distributed::Vector<double> solution(owned, relevant, MPI_COMM_WORLD);
  solver.solve(solution, load);
  constraints.distribute(solution);

  const double integral = solution * load; // of u, since the source is 1
  constexpr double true_integral = 0.21407580;
  out << solver.n_interface_dofs() << " DoFs on the interface, " << control.last_step()
      << " iterations, condition number " << solver.condition_number() << "\nthe integral of u is off by "
      << integral - true_integral << '\n';
  return std::abs(integral - true_integral) < 1e-7 && control.last_step() < 30 ? 0 : 1;
}
