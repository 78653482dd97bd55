#include "solvers/conjugate_gradients.h"

#include "base/large_vector.h"
#include "base/threads.h"

#include <deal.II/base/mpi.h>

#include <cmath>

/// LAPACK's eigenvalues of a symmetric tridiagonal matrix.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dsterf_(const int* size, double* diagonal, double* beside, int* status);

namespace ashlar {

template <typename Number>
double dot(std::span<const Number> a, std::span<const Number> b, MPI_Comm communicator) {
  const double sum =
      sum_over_entries(a.size(), [=](std::size_t i) { return static_cast<double>(a[i]) * b[i]; });
  return dealii::Utilities::MPI::sum(sum, communicator);
}

template <typename Number>
ConjugateGradients<Number>::ConjugateGradients(Map apply, Map precondition, std::span<Number> solution,
                                               std::vector<Number> residual, MPI_Comm communicator)
    : apply_(std::move(apply)), precondition_(std::move(precondition)), communicator_(communicator),
      solution_(solution), residual_(std::move(residual)), direction_(large_vector<Number>(solution.size())),
      work_(large_vector<Number>(solution.size())),
      residual_square_(dot<Number>(residual_, residual_, communicator)) {}

template <typename Number>
double ConjugateGradients<Number>::precondition() {
  precondition_(residual_.data(), work_.data());
  return energies_.emplace_back(dot<Number>(residual_, work_, communicator_));
}

template <typename Number>
typename ConjugateGradients<Number>::Step ConjugateGradients<Number>::step() {
  const double energy = energies_.back();
  if (!(energy > 0))
    return Step::preconditioner_not_positive;
  const auto keep = static_cast<Number>(lengths_.empty() ? 0 : energy / energies_[lengths_.size() - 1]);
  const std::size_t size = solution_.size();
  Number* const x = solution_.data();
  Number* const r = residual_.data();
  Number* const d = direction_.data();
  const Number* const work = work_.data();
  for_each_entry(size, [=](std::size_t i) { d[i] = work[i] + keep * d[i]; });

  apply_(direction_.data(), work_.data());
  const double curvature = dot<Number>(direction_, work_, communicator_);
  if (!(curvature > 0))
    return Step::operator_not_positive;

  const auto length = static_cast<Number>(lengths_.emplace_back(energy / curvature));
  const double square = sum_over_entries(size, [=](std::size_t i) {
    x[i] += length * d[i];
    r[i] -= length * work[i];
    return static_cast<double>(r[i]) * r[i];
  });
  residual_square_ = dealii::Utilities::MPI::sum(square, communicator_);
  return Step::done;
}

template <typename Number>
double ConjugateGradients<Number>::residual_norm() const {
  return std::sqrt(residual_square_);
}

template <typename Number>
std::optional<std::pair<double, double>> ConjugateGradients<Number>::spectrum() const {
  const int size = static_cast<int>(lengths_.size());
  if (size == 0)
    return {};
  std::vector<double> diagonal(size);
  std::vector<double> beside(size);
  for (int k = 0; k < size; ++k) {
    diagonal[k] = 1 / lengths_[k];
    if (k > 0) {
      const double ratio = energies_[k] / energies_[k - 1];
      diagonal[k] += ratio / lengths_[k - 1];
      beside[k - 1] = std::sqrt(ratio) / lengths_[k - 1];
    }
  }
  int status = 0;
  dsterf_(&size, diagonal.data(), beside.data(), &status);
  return status == 0 ? std::optional(std::pair(diagonal.front(), diagonal.back())) : std::nullopt;
}

template class ConjugateGradients<float>;
template class ConjugateGradients<double>;
template double dot(std::span<const float>, std::span<const float>, MPI_Comm);
template double dot(std::span<const double>, std::span<const double>, MPI_Comm);

} // namespace ashlar
