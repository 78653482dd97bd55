// What the C1 bases save in stored entries, messages and time. Run it on two ranks, or nothing is sent.

#include "forms/assembly.h"
#include "forms/matrix_free.h"
#include "setup.h"

namespace ashlar::benchmark {
namespace {

template <int dim>
std::uint64_t off_diagonal_entries(const Space<dim>& space, const SparseMatrix& matrix) {
  std::uint64_t count = 0;
  CellIndex cell = 0;
  matrix.for_each_entry([&](std::size_t row, int column, double) {
    while (row >= space.offset(cell + 1))
      ++cell;
    const int within = column - matrix.global_row(static_cast<int>(space.offset(cell)));
    count += within < 0 || within >= space.size(cell) ? 1 : 0;
  });
  return mpi::sum(count, space.communicator());
}

template <int dim>
void compare(int degree, int cells_across) {
  for (const std::string basis : {"c1-orthogonal", "c1", "integrated-legendre", "lagrange"}) {
    const Case<dim> problem({{"Mesh/Subdivisions", std::to_string(cells_across)},
                             {"Discretization/Degree", std::to_string(degree)},
                             {"Discretization/Basis", basis}});
    const SparseMatrix matrix = assemble_matrix(problem.form);
    const MatrixFreeOperator<dim> kernels(problem.form);
    const auto dofs = static_cast<double>(problem.space().global_size());
    const double off_diagonal = off_diagonal_entries(problem.space(), matrix) / dofs;
    const std::array sent{matrix.values_sent(), kernels.values_sent()};
    const std::array seconds{problem.seconds_of(matrix, 0.1), problem.seconds_of(kernels, 0.1)};
    print_once("| {}D, p = {}, {} DoFs | `{}` | {:.1f} | {:.1f} | {} | {} | {:.1f} | {:.2f} |\n", dim, degree,
               dofs, basis, matrix.nonzeros() / dofs, off_diagonal, sent[0], sent[1], 1e9 * seconds[0] / dofs,
               1e9 * seconds[1] / dofs);
  }
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar::benchmark;
  const ashlar::Environment environment(argc, argv);
  print_once("| case | basis | entries a row | off the diagonal blocks | values sent, matrix | matrix-free | "
             "ns a DoF, matrix | matrix-free |\n"
             "|---|---|---|---|---|---|---|---|\n");
  compare<2>(3, 64);
  compare<2>(4, 64);
  compare<2>(10, 32);
  compare<3>(3, 8);
  compare<3>(4, 8);
  compare<3>(10, 4);
}
