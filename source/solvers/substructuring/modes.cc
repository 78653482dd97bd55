#include "solvers/substructuring/modes.h"

#include "partition/exchange.h"

#include <cmath>
#include <numeric>

namespace ashlar {
namespace {

/// Of a mode's length. A rotation differs from a translation by a cell's size over the domain's.
constexpr double least_independent_share = 1e-9;

double product_of(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
}

void subtract(double factor, const std::vector<double>& other, std::vector<double>& mode) {
  for (std::size_t i = 0; i < mode.size(); ++i)
    mode[i] -= factor * other[i];
}

} // namespace

Modes restricted(const Modes& modes, std::span<const int> places) {
  Modes parts;
  for (const std::vector<double>& mode : modes)
    parts.push_back(picked(mode, places));
  return parts;
}

Modes orthonormalized(Modes modes, double least_length) {
  Modes done;
  for (std::vector<double>& mode : modes) {
    const double before = std::sqrt(product_of(mode, mode));
    for (int pass = 0; pass < 2; ++pass) // the second mends the first's round-off
      for (const std::vector<double>& other : done)
        subtract(product_of(mode, other), other, mode);
    const double length = std::sqrt(product_of(mode, mode));
    if (length <= std::max(least_independent_share * before, least_length))
      continue;
    for (double& entry : mode)
      entry /= length;
    done.push_back(std::move(mode));
  }
  return done;
}

std::vector<int> pivot_places(Modes modes) {
  std::vector<int> places;
  for (auto mode = modes.begin(); mode != modes.end(); ++mode) {
    const auto largest = std::ranges::max_element(*mode, {}, [](double entry) { return std::abs(entry); });
    places.push_back(static_cast<int>(largest - mode->begin()));
    for (auto later = mode + 1; later != modes.end(); ++later)
      subtract((*later)[places.back()] / *largest, *mode, *later);
  }
  return places;
}

} // namespace ashlar
