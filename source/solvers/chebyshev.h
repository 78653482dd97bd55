#pragma once

#include "solvers/conjugate_gradients.h"

#include <random>

namespace ashlar {

/// One step of a smoother with the preconditioner B: step = keep step + scale B r;  x += step.
struct ChebyshevStep {
  double keep;
  double scale;
};

/// The steps that best damp the eigenvalues of BA between `largest / range` and `largest`.
inline std::vector<ChebyshevStep> chebyshev_steps(int count, double largest, double range) {
  const double center = largest * (1 + 1 / range) / 2;
  const double radius = largest - center;
  std::vector<ChebyshevStep> steps{{0, 1 / center}};
  for (double rho = radius / center; std::ssize(steps) < count;) {
    const double next = 1 / (2 * center / radius - rho);
    steps.push_back({rho * next, 2 * next / radius});
    rho = next;
  }
  return steps;
}

constexpr double eigenvalue_margin = 1.15;

/// A little above the largest eigenvalue of BA. `sizes` are about the square roots of A's diagonal: with
/// them, no part of the mesh is too faint in the starting vector to be heard.
template <typename Number>
double bound_eigenvalues(const typename ConjugateGradients<Number>::Map& apply,
                         const typename ConjugateGradients<Number>::Map& precondition,
                         std::vector<Number> sizes, MPI_Comm communicator) {
  std::minstd_rand random; // unseeded, since a run must repeat
  for (Number& size : sizes)
    size *= static_cast<Number>(random()) / static_cast<Number>(std::minstd_rand::max()) - Number(0.5);
  std::vector<Number> solution(sizes.size());
  ConjugateGradients<Number> lanczos(apply, precondition, solution, std::move(sizes), communicator);
  double first = 0;
  for (int k = 0; k < 10; ++k) {
    const double energy = lanczos.precondition();
    first = std::max(first, energy);
    if (energy <= 1e-10 * first || lanczos.step() != ConjugateGradients<Number>::Step::done)
      break;
  }
  return eigenvalue_margin * lanczos.spectrum().value_or(std::pair(1., 2.)).second;
}

} // namespace ashlar
