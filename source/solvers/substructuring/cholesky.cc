#include "solvers/substructuring/cholesky.h"

#include <ashlar/base/errors.h>

#include <cholmod.h>
#include <dlfcn.h>

#include <optional>

namespace ashlar {
namespace {

/// CHOLMOD starts a fixed number of OpenMP threads, on cores that the other ranks are using.
class WithoutThreads {
public:
  WithoutThreads() {
    if (get_levels != nullptr && set_levels != nullptr) {
      levels_ = get_levels();
      set_levels(0);
    }
  }
  ~WithoutThreads() {
    if (levels_)
      set_levels(*levels_);
  }
  WithoutThreads(const WithoutThreads&) = delete;
  WithoutThreads& operator=(const WithoutThreads&) = delete;

private:
  static inline const auto get_levels =
      reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
  static inline const auto set_levels =
      reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"));
  std::optional<int> levels_;
};

} // namespace

struct Cholesky::Cholmod {
  Cholmod() {
    cholmod_start(&common);
    common.print = 0;
    common.final_ll = 1; // LDLᵀ would pass over negative pivots
  }
  ~Cholmod() {
    for (cholmod_dense** dense : {&solution, &work, &more_work})
      cholmod_free_dense(dense, &common);
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;

  void expect_success() const {
    if (common.status == CHOLMOD_NOT_POSDEF)
      throw ComputationError("a subdomain's matrix is not positive definite. A DG method's Penalty or "
                             "Lifting penalty may be too "
                             "small, or the near null space incomplete");
    if (common.status < CHOLMOD_OK)
      throw ComputationError("a subdomain is too large to factorize; choose more subdomains");
  }

  cholmod_common common{};
  cholmod_factor* factor = nullptr;
  cholmod_dense* solution = nullptr;
  cholmod_dense* work = nullptr;
  cholmod_dense* more_work = nullptr;
};

Cholesky::Cholesky(const Factorization::Entries& entries, int size) {
  if (size == 0)
    return;
  cholmod_ = std::make_unique<Cholmod>();
  cholmod_common* const common = &cholmod_->common;
  cholmod_triplet* triplet =
      cholmod_allocate_triplet(size, size, entries.values.size(), -1, CHOLMOD_REAL, common);
  cholmod_->expect_success();
  for (std::size_t k = 0; k < entries.values.size(); ++k)
    if (entries.rows[k] < size) {
      static_cast<int*>(triplet->i)[triplet->nnz] = entries.rows[k];
      static_cast<int*>(triplet->j)[triplet->nnz] = entries.columns[k];
      static_cast<double*>(triplet->x)[triplet->nnz++] = entries.values[k];
    }
  cholmod_sparse* matrix = cholmod_triplet_to_sparse(triplet, 0, common);
  cholmod_free_triplet(&triplet, common);
  cholmod_->expect_success();

  const WithoutThreads serial;
  cholmod_->factor = cholmod_analyze(matrix, common);
  if (cholmod_->factor != nullptr)
    cholmod_factorize(matrix, cholmod_->factor, common);
  cholmod_free_sparse(&matrix, common);
  cholmod_->expect_success();
  cholmod_free_work(common);
}

Cholesky::Cholesky(Cholesky&&) noexcept = default;
Cholesky& Cholesky::operator=(Cholesky&&) noexcept = default;
Cholesky::~Cholesky() = default;

void Cholesky::solve(double* values, int count) const {
  if (!cholmod_ || count == 0)
    return;
  const std::size_t size = cholmod_->factor->n;
  cholmod_dense load{size,    std::size_t(count), size * count,  size, values,
                     nullptr, CHOLMOD_REAL,       CHOLMOD_DOUBLE};
  cholmod_solve2(CHOLMOD_A, cholmod_->factor, &load, nullptr, &cholmod_->solution, nullptr, &cholmod_->work,
                 &cholmod_->more_work, &cholmod_->common);
  cholmod_->expect_success();
  std::copy_n(static_cast<const double*>(cholmod_->solution->x), size * count, values);
}

} // namespace ashlar
