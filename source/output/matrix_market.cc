#include "output/matrix_market.h"

#include "base/collective.h"
#include "base/parameter.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<bool>
    matrix_parameter("Output/Matrix", "false", range::boolean(),
                     "Whether to write the last cycle's linear system, as matrix.mtx and rhs.mtx in "
                     "the Matrix Market format.");

} // namespace

bool wants_matrix_files(const Parameters& parameters) {
  return matrix_parameter(parameters);
}

void write_matrix_files(const OutputDirectory& directory, const SparseMatrix& matrix, const Vector& load) {
  const bool is_first = rank_in(matrix.communicator()) == 0;
  const int size = matrix.global_rows();

  std::string text =
      fmt::format("%%MatrixMarket matrix coordinate real general\n{0} {0} {1}\n", size, matrix.nonzeros());
  if (!is_first)
    text.clear();
  matrix.for_each_entry([&](int row, int column, double value) {
    fmt::format_to(std::back_inserter(text), "{} {} {}\n", matrix.global_row(row) + 1, column + 1, value);
  });
  directory.write_in_parts("matrix.mtx", text);

  text = is_first ? fmt::format("%%MatrixMarket matrix array real general\n{} 1\n", size) : "";
  for (const double value : load)
    fmt::format_to(std::back_inserter(text), "{}\n", value);
  directory.write_in_parts("rhs.mtx", text);
}

} // namespace ashlar
