// The preconditioners without a coarse level.

#include "base/collective.h"
#include "base/parameter.h"
#include "solvers/block_ilu.h"
#include "solvers/system.h"

#include <Ifpack_AdditiveSchwarz.h>
#include <Ifpack_ILU.h>

namespace ashlar {
namespace {

const Parameter<std::optional<long>> fill_parameter(
    "Solver/ILU/Fill", "blocks", range::or_word("blocks", range::integer(0, 10)),
    "'blocks' factorizes by cell blocks, without fill between them, and is the same in every basis. A number "
    "k asks "
    "for Ifpack's ILU(k) by entries, which needs less memory but can fail in the modal bases.");

class Identity final : public LinearOperator {
public:
  explicit Identity(std::size_t size) : size_(size) {}
  void apply(const double* source, double* result) const override { std::copy_n(source, size_, result); }

private:
  std::size_t size_;
};

/// Of each rank's own rows and columns.
class Ilu final : public LinearOperator {
public:
  Ilu(const SparseMatrix& matrix, int fill) : factors_(const_cast<Epetra_CrsMatrix*>(&matrix.epetra())) {
    Teuchos::ParameterList list;
    list.set("fact: level-of-fill", fill);
    list.set("schwarz: compute condest", false);
    const bool failed =
        factors_.SetParameters(list) != 0 || factors_.Initialize() != 0 || factors_.Compute() != 0;
    if (mpi::logical_or(failed, matrix.communicator()))
      throw ComputationError("the incomplete factorization failed; choose another Solver/Preconditioner");
  }

  void apply(const double* source, double* result) const override { apply_inverse(factors_, source, result); }

private:
  Ifpack_AdditiveSchwarz<Ifpack_ILU> factors_;
};

std::unique_ptr<LinearOperator> make_ilu(const MatrixSystem& system) {
  if (const std::optional<long> fill = fill_parameter(system.parameters))
    return std::make_unique<Ilu>(system.matrix, *fill);
  return std::make_unique<BlockIlu>(system.matrix, system.block_sizes);
}

const std::array<Registry<Preconditioner>::Entry, 4> one_level_entries{{
    {"ilu", "incomplete factorization within each rank", Preconditioner::algebraic(make_ilu)},
    {"block-jacobi", "the inverses of the cells' blocks, or of those of vertices, edges, faces and bubbles",
     Preconditioner::algebraic([](const MatrixSystem& system) {
       return std::make_unique<BlockJacobi>(system.matrix, system.block_sizes);
     })},
    {"jacobi", "the inverse of the diagonal", Preconditioner::algebraic([](const MatrixSystem& system) {
       return std::make_unique<BlockJacobi>(system.matrix, std::vector(system.matrix.local_rows(), 1));
     })},
    {"none",
     "no preconditioner",
     {Preconditioner::Input::form,
      [](const auto& system) { return std::make_unique<Identity>(system.unknowns().owned_size()); }}},
}};

} // namespace
} // namespace ashlar
