#include "solvers/factorization.h"

#include "base/collective.h"

#include <ashlar/base/errors.h>

#include <dmumps_c.h>
#include <fmt/format.h>

namespace ashlar {
namespace {

Factorization::Entries entries_in(const SparseMatrix& matrix) {
  Factorization::Entries entries;
  matrix.for_each_entry(
      [&](int row, int column, double value) { entries.add(matrix.global_row(row), column, value); });
  return entries;
}

} // namespace

void Factorization::Entries::add(int row, int column, double value) {
  rows.push_back(row);
  columns.push_back(column);
  values.push_back(value);
}

/// The numbers are those of MUMPS's manual.
struct Factorization::Mumps {
  enum Job { start = -1, end = -2, analyze = 1, factorize = 2, solve = 3 };

  Mumps(Structure structure, MPI_Comm communicator) {
    state.comm_fortran = MPI_Comm_c2f(communicator);
    state.par = 1;
    state.sym = structure == Structure::symmetric ? 2 : 0;
    run(start);
    control(1) = control(2) = control(3) = control(4) = 0; // silence
    control(18) = 3;                                       // the entries are distributed
    control(7) = 6; // an ordering without random numbers, which copes with dense rows
  }
  ~Mumps() { run(end); }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;

  int& control(int number) { return state.icntl[number - 1]; }

  /// The status, the same on all ranks; negative for a failure.
  int run(Job job) {
    state.job = job;
    dmumps_c(&state);
    return state.infog[0];
  }

  static void expect_success(int status) {
    if (status == -6 || status == -10)
      throw ComputationError("the direct solver found the matrix to be singular");
    if (status == -5 || status == -7 || status == -13)
      throw ComputationError("the direct solver ran out of memory; choose an iterative Solver/Method");
    if (status < 0)
      throw ComputationError(fmt::format("the direct solver, MUMPS, failed with error {}", status));
  }

  /// Pivoting can need more room than the analysis foresaw.
  void factorize_patiently() {
    int status = run(factorize);
    for (int tries = 0; (status == -8 || status == -9 || status == -17 || status == -20) && tries < 6;
         ++tries) {
      control(14) *= 3;
      status = run(factorize);
    }
    expect_success(status);
  }

  DMUMPS_STRUC_C state{};
};

Factorization::Factorization(const SparseMatrix& matrix, Structure structure)
    : Factorization(entries_in(matrix), matrix.local_rows(), structure, matrix.communicator()) {}

Factorization::Factorization(Entries entries, int local_size, Structure structure, MPI_Comm communicator)
    : mumps_(std::make_unique<Mumps>(structure, communicator)), communicator_(communicator),
      local_size_(local_size), sizes_(mpi::all_gather(communicator, local_size)), starts_(sizes_.size() + 1) {
  std::partial_sum(sizes_.begin(), sizes_.end(), starts_.begin() + 1);
  gathered_.resize(rank_in(communicator) == 0 ? starts_.back() : 0);

  if (starts_.back() == 0)
    return;

  // MUMPS counts from 1, and takes one triangle of a symmetric matrix.
  std::size_t count = 0;
  for (std::size_t k = 0; k < entries.values.size(); ++k)
    if (structure == Structure::general || entries.rows[k] >= entries.columns[k]) {
      entries.rows[count] = entries.rows[k] + 1;
      entries.columns[count] = entries.columns[k] + 1;
      entries.values[count++] = entries.values[k];
    }

  DMUMPS_STRUC_C& state = mumps_->state;
  state.n = starts_.back();
  state.nnz_loc = static_cast<MUMPS_INT8>(count);
  state.irn_loc = entries.rows.data();
  state.jcn_loc = entries.columns.data();
  state.a_loc = entries.values.data();
  state.rhs = gathered_.data();
  Mumps::expect_success(mumps_->run(Mumps::analyze));
  mumps_->factorize_patiently();
}

Factorization::~Factorization() = default;

void Factorization::apply(const double* source, double* result) const {
  if (starts_.back() == 0)
    return;
  MPI_Gatherv(source, local_size_, MPI_DOUBLE, gathered_.data(), sizes_.data(), starts_.data(), MPI_DOUBLE, 0,
              communicator_);
  Mumps::expect_success(mumps_->run(Mumps::solve));
  MPI_Scatterv(gathered_.data(), sizes_.data(), starts_.data(), MPI_DOUBLE, result, local_size_, MPI_DOUBLE,
               0, communicator_);
}

} // namespace ashlar
