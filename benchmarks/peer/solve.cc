#include "laplacian.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/tensor_product_matrix.h>
#include <deal.II/multigrid/mg_transfer_matrix_free.h>

namespace peer {
namespace {

constexpr int degree = 4;
constexpr double inner_penalty = degree * (degree + 1); // times 1/h, and twice that on the boundary

using Fine = Laplacian<degree, double>;
using Coarse = Laplacian<degree, float>;

double penalty_of(const Cell& cell, unsigned face) {
  return std::ldexp(cell->at_boundary(face) ? 2 * inner_penalty : inner_penalty, cell->level());
}

/// The block of an inner cell, inverted by fast diagonalization.
class BlockJacobi {
public:
  BlockJacobi(const Coarse& laplacian, double width) : data_(&laplacian.data()) {
    const dealii::FE_DGQHermite<1> line(degree);
    const dealii::QGauss<1> rule(degree + 1);
    dealii::Table<2, Coarse::Lanes> mass(degree + 1, degree + 1);
    dealii::Table<2, Coarse::Lanes> stiffness(degree + 1, degree + 1);
    for (unsigned i = 0; i <= degree; ++i)
      for (unsigned j = 0; j <= degree; ++j) {
        double values = 0;
        double slopes = 0;
        for (unsigned q = 0; q < rule.size(); ++q) {
          const dealii::Point<1>& x = rule.point(q);
          values += rule.weight(q) * line.shape_value(i, x) * line.shape_value(j, x);
          slopes += rule.weight(q) * line.shape_grad(i, x)[0] * line.shape_grad(j, x)[0];
        }
        for (const double end : {0., 1.}) {
          const dealii::Point<1> x(end);
          const auto [u, v] = std::pair(line.shape_value(j, x), line.shape_value(i, x));
          slopes += inner_penalty * u * v -
                    (end - 0.5) * (u * line.shape_grad(i, x)[0] + v * line.shape_grad(j, x)[0]);
        }
        mass(i, j) = static_cast<float>(values * width);
        stiffness(i, j) = static_cast<float>(slopes / width);
      }
    block_.reinit(mass, stiffness);
  }

  void vmult(Coarse::Vector& result, const Coarse::Vector& source) const {
    Coarse::OnCell cell(*data_);
    const dealii::ArrayView<Coarse::Lanes> entries(cell.begin_dof_values(), cell.dofs_per_cell);
    for (unsigned batch = 0; batch < data_->n_cell_batches(); ++batch) {
      cell.reinit(batch);
      cell.read_dof_values(source);
      block_.apply_inverse(entries, entries);
      cell.set_dof_values(result);
    }
  }

private:
  const Coarse::Data* data_;
  dealii::TensorProductMatrixSymmetricSum<3, Coarse::Lanes, degree + 1> block_;
};

/// In single precision, with three Chebyshev steps before and after.
class VCycle {
public:
  VCycle(const dealii::Mapping<3>& mapping, const dealii::DoFHandler<3>& dofs)
      : levels_(dofs.get_triangulation().n_global_levels()) {
    std::vector<std::shared_ptr<const dealii::Utilities::MPI::Partitioner>> partitioners;
    for (int index = 0; Level & level : levels_) {
      level.laplacian.reinit(mapping, dofs, penalty_of, {}, index);
      partitioners.push_back(level.laplacian.data().get_vector_partitioner());
      for (Coarse::Vector* vector : {&level.load, &level.solution, &level.residual})
        level.laplacian.initialize_dof_vector(*vector);
      Smoother::AdditionalData options(index == 0 ? 12 : 3, index == 0 ? 30 : 15, 10);
      options.preconditioner = std::make_shared<BlockJacobi>(level.laplacian, std::ldexp(1., -index++));
      level.smoother.initialize(level.laplacian, options);
      level.smoother.estimate_eigenvalues(level.load);
    }
    transfer_.build(dofs, partitioners);
  }

  /// On a uniform mesh the finest level is numbered like the active cells.
  void vmult(Fine::Vector& result, const Fine::Vector& source) const {
    levels_.back().load.copy_locally_owned_data_from(source);
    descend(levels_.size() - 1);
    result.copy_locally_owned_data_from(levels_.back().solution);
  }

private:
  using Smoother = dealii::PreconditionChebyshev<Coarse, Coarse::Vector, BlockJacobi>;
  struct Level {
    Coarse laplacian;
    Smoother smoother;
    Coarse::Vector load;
    Coarse::Vector solution;
    Coarse::Vector residual;
  };

  void descend(unsigned index) const {
    Level& level = levels_[index];
    level.smoother.vmult(level.solution, level.load);
    if (index == 0)
      return;
    level.laplacian.vmult(level.residual, level.solution);
    level.residual.sadd(-1, 1, level.load);
    levels_[index - 1].load = 0;
    transfer_.restrict_and_add(index, levels_[index - 1].load, level.residual);
    descend(index - 1);
    transfer_.prolongate_and_add(index, level.solution, levels_[index - 1].solution);
    level.smoother.step(level.solution, level.load);
  }

  mutable std::vector<Level> levels_;
  dealii::MGTransferMatrixFree<3, float> transfer_;
};

Fine::Vector load_of(const Fine& laplacian, const Function& source) {
  Fine::Vector load;
  laplacian.initialize_dof_vector(load);
  Fine::OnCell cell(laplacian.data());
  for (unsigned batch = 0; batch < laplacian.data().n_cell_batches(); ++batch) {
    cell.reinit(batch);
    for (const unsigned q : cell.quadrature_point_indices())
      cell.submit_value(Fine::sample(source, cell.quadrature_point(q)), q);
    cell.integrate(dealii::EvaluationFlags::values);
    cell.set_dof_values(load);
  }
  return load;
}

/// On more points than the operator's, at which the error is smaller than elsewhere.
double l2_error_of(const dealii::DoFHandler<3>& dofs, const Fine::Vector& solution, const Function& exact) {
  dealii::FEValues<3> on_cell(dofs.get_fe(), dealii::QGauss<3>(degree + 2),
                              dealii::update_values | dealii::update_quadrature_points |
                                  dealii::update_JxW_values);
  std::vector<double> values(on_cell.n_quadrature_points);
  double sum = 0;
  for (const auto& cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned()) {
      on_cell.reinit(cell);
      on_cell.get_function_values(solution, values);
      for (const unsigned q : on_cell.quadrature_point_indices())
        sum += on_cell.JxW(q) * std::pow(values[q] - exact(on_cell.quadrature_point(q)), 2);
    }
  return std::sqrt(dealii::Utilities::MPI::sum(sum, MPI_COMM_WORLD));
}

double time_when_all_are_here() {
  MPI_Barrier(MPI_COMM_WORLD);
  return MPI_Wtime();
}

} // namespace

Outcome solve_on_cube(int refinements, double reduction, const Function& source, const Function& exact) {
  using Mesh = dealii::parallel::distributed::Triangulation<3>;
  const double start = time_when_all_are_here();
  Mesh mesh(MPI_COMM_WORLD, Mesh::limit_level_difference_at_vertices, Mesh::construct_multigrid_hierarchy);
  dealii::GridGenerator::hyper_cube(mesh);
  mesh.refine_global(refinements);
  dealii::DoFHandler<3> dofs(mesh);
  dofs.distribute_dofs(dealii::FE_DGQHermite<3>(degree));
  dofs.distribute_mg_dofs();
  const dealii::MappingQ1<3> mapping;
  Fine laplacian;
  laplacian.reinit(mapping, dofs, penalty_of, {});
  const VCycle cycle(mapping, dofs);
  const Fine::Vector load = load_of(laplacian, source);
  Fine::Vector solution;
  laplacian.initialize_dof_vector(solution);

  const double ready = time_when_all_are_here();
  dealii::SolverControl control(100, reduction * load.l2_norm(), false, false);
  dealii::SolverCG<Fine::Vector>(control).solve(laplacian, solution, load, cycle);
  const double done = time_when_all_are_here();
  return {static_cast<int>(control.last_step()), ready - start, done - ready,
          l2_error_of(dofs, solution, exact)};
}

} // namespace peer
