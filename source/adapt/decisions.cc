#include "adapt/decision.h"
#include "base/registry.h"
#include "kernels/tensor_product.h"
#include "space/projection.h"

namespace ashlar {
namespace {

/// A linear function has too few coefficients to show a decay.
bool decays_fast(const MarkedCell& cell) {
  return cell.basis.degree() == 1 ||
         legendre_decay(cell.dim, cell.basis, cell.coefficients) < slowest_smooth_decay;
}

const std::array<Registry<Decision>::Entry, 3> built_in_decisions{{
    {"legendre-decay", "raise the degree where the Legendre coefficients fall fast", {decays_fast}},
    {"error-prediction",
     "raise the degree where the last refinement did as well as on a smooth solution",
     {[](const MarkedCell& cell) { return cell.error < cell.predicted_error; }}},
    {"singular-points",
     "split the cells at Adaptation/Singular points, and raise the degree of the others",
     {[](const MarkedCell& cell) { return !cell.has_singular_point; }}},
}};

} // namespace

double legendre_decay(int dim, const Basis& basis, const double* coefficients) {
  const int n = basis.size();
  std::vector<double> legendre(kernels::power(n, dim));
  project_cell(dim, basis, coefficients, Basis::legendre(basis.degree()), legendre.data());

  // tails[k]: the square of what is lost without the degrees from k on. Unlike the coefficients, these
  // fall monotonically, also where symmetry makes every other degree vanish.
  std::vector<double> tails(n + 1);
  for (int i = 0; i < std::ssize(legendre); ++i)
    tails[std::max({i % n, i / n % n, i / n / n})] += legendre[i] * legendre[i];
  for (int k = n - 1; k >= 0; --k)
    tails[k] += tails[k + 1];

  const int last = n - 1;
  const int first = std::max(1, last - 2);
  return tails[first] > 0 && last > first ? std::pow(tails[last] / tails[first], 0.5 / (last - first)) : 0;
}

} // namespace ashlar
