#include "adapt/decision.h"
#include "base/registry.h"
#include "kernels/tensor_product.h"
#include "space/projection.h"

namespace ashlar {
namespace {

/// A function that is analytic a cell's width beyond the cell decays by 0.17 or faster; at a singular vertex
/// the factor climbs towards 1 with the degree.
constexpr double slowest_smooth_decay = 0.3;

const Registry<Decision>::Entry
    legendre_decay_entry("legendre-decay", "raise the degree where the Legendre coefficients fall fast",
                         {[](int dim, const Basis& basis, const double* coefficients) {
                           // A linear function has too few coefficients to show a decay.
                           return basis.degree() == 1 ||
                                  legendre_decay(dim, basis, coefficients) < slowest_smooth_decay;
                         }});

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
