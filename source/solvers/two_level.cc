// A preconditioner for a matrix that multigrid cannot smooth, such as that of a saddle point: block ILU, a
// correction by the continuous functions of degree 1, and block ILU again.

#include "base/registry.h"
#include "basis/family.h"
#include "solvers/block_ilu.h"
#include "solvers/conjugate_gradients.h"
#include "solvers/continuous_level.h"
#include "solvers/system.h"

#include <random>

namespace ashlar {
namespace {

/// Takes the unknowns at the vertices to the fine ones.
template <int dim>
SparseMatrix prolongation_between(const Unknowns<dim>& vertices, const Unknowns<dim>& fine) {
  const Space<dim>& linear = vertices.space();
  const Space<dim>& space = fine.space();
  SparseMatrix::Builder builder(fine.owned_size(), vertices.owned_size(), space.communicator());
  std::vector<int> columns;
  std::vector<double> values;
  CellIndex cell = 0; // the unknowns are read off the cells in their order
  const auto add_coefficient = [&](std::size_t coefficient, double factor) {
    while (coefficient >= space.offset(cell + 1))
      ++cell;
    const auto index = static_cast<int>(coefficient - space.offset(cell));
    const kernels::Factor& line = space.basis(cell).projection_from(linear.basis(cell));
    const int n = space.basis(cell).size();
    for (int corner = 0; corner < 1 << dim; ++corner) {
      double value = factor;
      for (int axis = 0; axis < dim; ++axis)
        value *= line(index / kernels::power(n, axis) % n, corner >> axis & 1);
      vertices.embedding()->for_each_in(linear.offset(cell, index / space.component_size(cell)) + corner,
                                        [&](int vertex, double weight) {
                                          columns.push_back(vertex);
                                          values.push_back(value * weight);
                                        });
    }
  };
  for (int row = 0; row < static_cast<int>(fine.owned_size()); ++row) {
    columns.clear();
    values.clear();
    if (fine.embedding() == nullptr)
      add_coefficient(row, 1);
    else
      fine.embedding()->reading().for_each_in(row, add_coefficient);
    builder.add(builder.first_row() + row, columns, values);
  }
  return builder.finish();
}

/// An incomplete factorization can overshoot, above all where ranks cut it, and the cycle would then amplify
/// those errors. This factor keeps the largest eigenvalue, by the power method, well below 2.
double damping_for(const SparseMatrix& matrix, const LinearOperator& smoother) {
  constexpr int steps = 10;
  constexpr double largest_damped = 1.3;
  std::minstd_rand random; // unseeded, since a run must repeat
  std::vector<double> vector(matrix.local_rows());
  std::ranges::generate(vector, [&] { return std::uniform_real_distribution(-1., 1.)(random); });
  std::vector<double> product(vector.size());
  double length = 1;
  for (int step = 0; step < steps && length > 0; ++step) {
    for (double& entry : vector)
      entry /= length;
    matrix.apply(vector.data(), product.data());
    smoother.apply(product.data(), vector.data());
    length = std::sqrt(dot<double>(vector, vector, matrix.communicator()));
  }
  return largest_damped / std::max(length, largest_damped);
}

class TwoLevel final : public LinearOperator {
public:
  template <int dim>
  explicit TwoLevel(const System<dim>& system)
      : matrix_(system.matrix()), smoother_(matrix_, system.unknowns().block_sizes()),
        damping_(damping_for(matrix_, smoother_)) {
    const BilinearForm<dim>& form = system.form();
    const int components = form.space().components();
    const Space<dim> linear(form.skeleton(), nodal_family,
                            std::vector<std::uint8_t>(form.skeleton().owned_count(), 1), components);
    const Unknowns<dim> vertices(linear, std::make_shared<Entities<dim>>(
                                             linear, [&](const Face& face) { return !form.acts_on(face); }));
    if (vertices.global_size() == 0)
      return;
    prolongation_ = prolongation_between(vertices, system.unknowns());
    // The rigid modes say nothing of a system that is no diffusion.
    coarse_.emplace(matrix_.restricted_to(*prolongation_), vertices, system.is_symmetric(), components == 1);
    coarse_size_ = vertices.owned_size();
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
    const auto smooth = [&](const double* load, double* solution) {
      smoother_.apply(load, solution);
      std::for_each_n(solution, residual.size(), [&](double& entry) { entry *= damping_; });
    };
    smooth(source, result);
    if (coarse_)
      correct([&] {
        std::vector<double> load(coarse_size_);
        std::vector<double> solution(load.size());
        prolongation_->apply_transposed(residual.data(), load.data());
        coarse_->apply(load.data(), solution.data());
        prolongation_->apply(solution.data(), step.data());
      });
    correct([&] { smooth(residual.data(), step.data()); });
  }

private:
  SparseMatrix matrix_;
  BlockIlu smoother_;
  double damping_;
  std::optional<SparseMatrix> prolongation_;
  std::optional<ContinuousLevel> coarse_;
  std::size_t coarse_size_ = 0;
};

const Registry<Preconditioner>::Entry two_level_entry(
    "two-level", "block ILU around a correction by the continuous functions of degree 1",
    {Preconditioner::Input::matrix, [](const auto& system) { return std::make_unique<TwoLevel>(system); }});

} // namespace
} // namespace ashlar
