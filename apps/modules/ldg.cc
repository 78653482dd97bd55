// LDG for −Δu = f on a ring, in the C1 basis, with hanging faces and degrees that differ from cell to cell.

#include <ashlar/basis/elements.h>
#include <ashlar/modules/dof_tools.h>
#include <ashlar/modules/lifting_values.h>
#include <ashlar/modules/mesh_partitioning.h>
#include <ashlar/modules/schwarz.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/function_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <iostream>

namespace {

using namespace dealii;

constexpr int dim = 2;
constexpr unsigned int highest_degree = 9;

/// Of the solution cos(πx/2) cos(πy/2).
const Functions::CosineFunction<dim> exact;

class Ldg {
public:
  Ldg() : triangulation_(MPI_COMM_WORLD), mapping_(highest_degree), dof_handler_(triangulation_) {
    GridGenerator::hyper_shell(triangulation_, Point<dim>(), 0.5, 1.5, 6);
    triangulation_.refine_global(1);
    for (const auto& cell : triangulation_.active_cell_iterators())
      if (cell->is_locally_owned() && cell->center()[0] > 0.3)
        cell->set_refine_flag();
    triangulation_.execute_coarsening_and_refinement();
    for (unsigned int degree = 1; degree <= highest_degree; ++degree)
      elements_.push_back(ashlar::FE_DGQC1Orthogonal<dim>(degree));
    constraints_.close(); // DG has none
  }

  /// With that degree in the lower half and one more in the upper. Returns the error in L².
  double solve(unsigned int degree, const ConditionalOStream& out) {
    for (const auto& cell : dof_handler_.active_cell_iterators())
      if (cell->is_locally_owned())
        cell->set_active_fe_index(cell->center()[1] > 0 ? degree : degree - 1);
    dof_handler_.distribute_dofs(elements_);
    const IndexSet owned = dof_handler_.locally_owned_dofs();
    IndexSet relevant;
    DoFTools::extract_locally_relevant_dofs(dof_handler_, relevant);

    ashlar::LiftingValues<dim>::AdditionalData method;
    method.beta_dot_normal = [](const Point<dim>&, const Tensor<1, dim>& normal) {
      return 0.3 * normal[0] + 0.4 * normal[1];
    };
    ashlar::LiftingValues<dim> liftings(mapping_, elements_, method);

    DynamicSparsityPattern pattern(relevant);
    liftings.make_sparsity_pattern(dof_handler_, pattern);
    SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
    TrilinosWrappers::SparseMatrix matrix;
    matrix.reinit(owned, owned, pattern, MPI_COMM_WORLD);
    TrilinosWrappers::MPI::Vector load(owned, MPI_COMM_WORLD);
    ashlar::CellMatrices cells(owned, constraints_, MPI_COMM_WORLD);
    const std::vector<unsigned int> parts = ashlar::partitioning::partition(dof_handler_, 6);

    FullMatrix<double> cell_matrix;
    Vector<double> cell_load;
    for (const auto& cell : dof_handler_.active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      liftings.reinit(cell);
      assemble(liftings, cell_matrix, cell_load);
      matrix.add(liftings.get_dof_indices(), cell_matrix);
      load.add(liftings.get_dof_indices(), cell_load);
      cells.add(cell_matrix, liftings.get_dof_indices(), parts[cell->active_cell_index()]);
    }
    matrix.compress(VectorOperation::add);
    load.compress(VectorOperation::add);

    ashlar::PreconditionSchwarz preconditioner;
    preconditioner.initialize(cells, {ashlar::extract_constant_modes(dof_handler_)});
    TrilinosWrappers::MPI::Vector solution(owned, MPI_COMM_WORLD);
    ReductionControl control(1000, 0, 1e-13);
    SolverCG<TrilinosWrappers::MPI::Vector>(control).solve(matrix, solution, load, preconditioner);

    const double error = error_of(solution, liftings);
    out << "degrees " << degree << " and " << degree + 1 << ": " << dof_handler_.n_dofs() << " DoFs, "
        << control.last_step() << " iterations, error " << error << '\n';
    return error;
  }

private:
  /// One cell's share of  ∫ G(u)·G(v) + ∫ σ [u]·[v] = ∫ f v,  where u's jump on the boundary is (u − g) n.
  static void assemble(const ashlar::LiftingValues<dim>& liftings, FullMatrix<double>& matrix,
                       Vector<double>& load) {
    const unsigned int n = liftings.n_dofs();
    matrix.reinit(n, n);
    load.reinit(n);
    for (unsigned int q = 0; q < liftings.n_quadrature_points(); ++q) {
      const double source = -exact.laplacian(liftings.quadrature_point(q));
      for (unsigned int i = 0; i < n; ++i) {
        load(i) += source * liftings.shape_value(i, q) * liftings.JxW(q);
        for (unsigned int j = 0; j < n; ++j)
          matrix(i, j) +=
              liftings.discrete_gradient(i, q) * liftings.discrete_gradient(j, q) * liftings.JxW(q);
      }
    }

    for (const auto& face : liftings.faces()) {
      const double penalty = face.share * face.degree * face.degree / face.width;
      std::vector<Tensor<1, dim>> data;
      for (unsigned int k = 0; k < face.points.size(); ++k) {
        const double given = face.at_boundary ? exact.value(face.points[k]) : 0;
        data.push_back(given * face.normals[k]);
        for (unsigned int i = 0; i < n; ++i) {
          load(i) += penalty * given * face.jump(i, k) * face.JxW[k];
          for (unsigned int j = 0; j < n; ++j)
            matrix(i, j) += penalty * face.jump(i, k) * face.jump(j, k) * face.JxW[k];
        }
      }
      const std::vector<Tensor<1, dim>> lifted_data = liftings.lift_r(face, data);
      for (unsigned int q = 0; q < liftings.n_quadrature_points(); ++q)
        for (unsigned int i = 0; i < n; ++i)
          load(i) += lifted_data[q] * liftings.discrete_gradient(i, q) * liftings.JxW(q);
    }
  }

  double error_of(const TrilinosWrappers::MPI::Vector& solution, ashlar::LiftingValues<dim>& liftings) const {
    double square = 0;
    for (const auto& cell : dof_handler_.active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      liftings.reinit(cell);
      std::vector<double> values(liftings.n_quadrature_points());
      liftings.get_present_fe_values().get_function_values(solution, values);
      for (unsigned int q = 0; q < values.size(); ++q)
        square += std::pow(values[q] - exact.value(liftings.quadrature_point(q)), 2) * liftings.JxW(q);
    }
    return std::sqrt(Utilities::MPI::sum(square, MPI_COMM_WORLD));
  }

  parallel::distributed::Triangulation<dim> triangulation_;
  MappingQ<dim> mapping_;
  hp::FECollection<dim> elements_;
  DoFHandler<dim> dof_handler_;
  AffineConstraints<double> constraints_;
};

} // namespace

int main(int argc, char** argv) {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);
  Ldg problem;
  double error = 1;
  bool falls_exponentially = true;
  for (unsigned int degree = 2; degree < highest_degree; degree += 2) {
    const double before = std::exchange(error, problem.solve(degree, out));
    falls_exponentially &= error < before / 30;
  }
  return falls_exponentially && error < 1e-8 ? 0 : 1;
}
