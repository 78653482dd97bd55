#include "weak/matrix_solver.h"

#include "basis/family.h"
#include "solvers/amg.h"
#include "solvers/block_ilu.h"
#include "solvers/conjugate_gradients.h"
#include "weak/data.h"

#include <fmt/format.h>

#include <random>

namespace ashlar {
namespace {

Factorization::Structure structure_of(bool is_symmetric) {
  return is_symmetric ? Factorization::Structure::symmetric : Factorization::Structure::general;
}

/// Takes the continuous functions of degree 1, vertex by vertex, to a WeakSystem's unknowns.
template <int dim>
SparseMatrix prolongation_from_vertices(const Space<dim>& space, int components) {
  const Skeleton<dim>& skeleton = space.skeleton();
  const Space<dim> linear(skeleton, default_family, std::vector<std::uint8_t>(skeleton.owned_count(), 1));
  const Unknowns<dim> vertices(linear,
                               std::make_shared<Entities<dim>>(linear, [](const Face&) { return false; }));
  SparseMatrix::Builder builder(components * space.owned_size(), components * vertices.owned_size(),
                                space.communicator());

  int row = builder.first_row();
  std::vector<int> columns;
  std::vector<double> values;
  for (const CellIndex cell : skeleton.owned_cells()) {
    const kernels::Factor& line = space.basis(cell).projection_from(linear.basis(cell));
    const int n = space.basis(cell).size();
    for (int unknown = 0; unknown < components * space.size(cell); ++unknown) {
      columns.clear();
      values.clear();
      for (int corner = 0; corner < 1 << dim; ++corner) {
        double value = 1;
        for (int axis = 0; axis < dim; ++axis)
          value *= line(unknown / kernels::power(n, axis) % n, corner >> axis & 1);
        vertices.embedding()->for_each_in(linear.offset(cell) + corner, [&](int vertex, double weight) {
          columns.push_back(components * vertex + unknown / space.size(cell));
          values.push_back(value * weight);
        });
      }
      builder.add(row++, columns, values);
    }
  }
  return builder.finish();
}

/// Multigrid for a matrix alone: block ILU, a correction by the continuous functions of degree 1, block ILU.
class MatrixMultigrid final : public LinearOperator {
public:
  MatrixMultigrid(const MatrixSystem& system, SparseMatrix prolongation, bool uses_amg)
      : matrix_(system.matrix), smoother_(matrix_, system.block_sizes),
        prolongation_(std::move(prolongation)), coarse_(matrix_.restricted_to(prolongation_)) {
    if (uses_amg)
      coarse_inverse_ = std::make_unique<Amg>(
          coarse_, std::vector(coarse_.local_rows(), 1.),
          Amg::Options{.smoother = "gauss-seidel", .is_symmetric = system.is_symmetric});
    else
      coarse_inverse_ = std::make_unique<Factorization>(coarse_, structure_of(system.is_symmetric));
  }

  void apply(const double* source, double* result) const override {
    std::vector<double> residual(matrix_.local_rows());
    std::vector<double> step(residual.size());
    const auto correct = [&](const auto& find_step) {
      matrix_.apply(result, residual.data());
      std::transform(source, source + residual.size(), residual.begin(), residual.begin(), std::minus{});
      find_step();
      std::transform(step.begin(), step.end(), result, result, std::plus{});
    };
    smoother_.apply(source, result);
    correct([&] {
      std::vector<double> load(coarse_.local_rows());
      std::vector<double> solution(load.size());
      prolongation_.apply_transposed(residual.data(), load.data());
      coarse_inverse_->apply(load.data(), solution.data());
      prolongation_.apply(solution.data(), step.data());
    });
    correct([&] { smoother_.apply(residual.data(), step.data()); });
  }

private:
  const SparseMatrix& matrix_;
  BlockIlu smoother_;
  SparseMatrix prolongation_;
  SparseMatrix coarse_;
  std::unique_ptr<LinearOperator> coarse_inverse_;
};

} // namespace

SolverPlan plan_matrix_solver(const Parameters& parameters, int dim, std::uint64_t unknowns,
                              bool is_transient) {
  SolverPlan plan = requested_plan(parameters);
  if (plan.is_substructuring())
    text_parameter("Solver/Method")
        .refuse(parameters,
                "substructuring needs the built-in equation; choose auto, direct, cg, gmres or bicgstab");
  const bool is_small = dim == 1 || unknowns <= (dim == 2 ? 200000 : 10000);
  if (plan.method == "auto")
    plan.method = is_small && plan.preconditioner == "auto" ? "direct" : "gmres";
  if (plan.is_direct())
    plan.preconditioner.clear();
  else if (plan.preconditioner == "auto")
    plan.preconditioner = is_transient ? "ilu" : "multigrid";
  else if (plan.preconditioner != "multigrid" &&
           !Registry<Preconditioner>::get(plan.preconditioner).of_matrix)
    text_parameter("Solver/Preconditioner")
        .refuse(parameters,
                plan.preconditioner + " needs the built-in equation; choose auto, multigrid, amg or ilu");
  return plan;
}

bool check_symmetry(const SparseMatrix& matrix, const SolverPlan& plan, const Parameters& parameters) {
  std::minstd_rand random; // unseeded, since a run must repeat
  std::vector<double> probe(matrix.local_rows());
  std::ranges::generate(probe, [&] { return std::uniform_real_distribution(-1., 1.)(random); });
  std::vector<double> product(probe.size());
  std::vector<double> difference(probe.size());
  matrix.apply(probe.data(), product.data());
  matrix.apply_transposed(probe.data(), difference.data());
  std::ranges::transform(product, difference, difference.begin(), std::minus{});
  const bool is_symmetric = dot<double>(difference, difference, matrix.communicator()) <=
                            1e-26 * dot<double>(product, product, matrix.communicator());
  if (plan.method == "cg" && !is_symmetric)
    text_parameter("Solver/Method")
        .refuse(
            parameters,
            "cg needs a symmetric matrix, but this form's is not; choose auto, gmres, bicgstab or direct");
  return is_symmetric;
}

template <int dim>
MatrixSolver::MatrixSolver(SparseMatrix matrix, const Space<dim>& space, int components, SolverPlan plan,
                           const Parameters& parameters, const LinearSolver::Report& progress)
    : matrix_(std::move(matrix)), plan_(std::move(plan)), goal_(iteration_goal(parameters, progress)) {
  MatrixSystem system{matrix_, {}, {}, check_symmetry(matrix_, plan_, parameters), parameters};
  progress(plan_.is_direct() ? "factorizing" : "setting up the preconditioner");
  if (plan_.is_direct()) {
    inverse_ = std::make_unique<Factorization>(matrix_, structure_of(system.is_symmetric));
    return;
  }

  const Vector one = space.one();
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    system.block_sizes.push_back(components * space.size(cell));
    const double* const first = one.begin() + space.offset(cell);
    for (int c = 0; c < components; ++c)
      system.constant.insert(system.constant.end(), first, first + space.size(cell));
  }
  if (plan_.preconditioner == "multigrid") {
    // AMG would have to be told a system's null space, such as the rotations of elasticity.
    const bool uses_amg = components == 1 && space.skeleton().global_count() > (dim == 3 ? 3000 : 20000);
    inverse_ =
        std::make_unique<MatrixMultigrid>(system, prolongation_from_vertices(space, components), uses_amg);
  } else {
    inverse_ = Registry<Preconditioner>::get(plan_.preconditioner).of_matrix(system);
  }
}

std::optional<Convergence> MatrixSolver::solve(const Vector& load, Vector& solution, double reduction) const {
  solution = 0;
  if (plan_.is_direct()) {
    inverse_->apply(load.begin(), solution.begin());
    return {};
  }
  Goal goal = goal_;
  goal.reduction = goal.reduction.value_or(reduction);
  KrylovMethod& iterate = plan_.method == "cg"      ? solve_by_cg
                          : plan_.method == "gmres" ? solve_by_gmres
                                                    : solve_by_bicgstab;
  return iterate(matrix_, *inverse_, load, solution, goal);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template MatrixSolver::MatrixSolver(SparseMatrix, const Space<dim>&, int, SolverPlan, const Parameters&,   \
                                      const LinearSolver::Report&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
