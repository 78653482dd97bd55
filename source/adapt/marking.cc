#include "adapt/marking.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace ashlar {

std::vector<bool> mark_bulk(std::span<const double> indicators, double fraction, MPI_Comm communicator) {
  double largest = indicators.empty() ? 0 : std::ranges::max(indicators);
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, communicator);

  // Self-similar solutions have indicators in simple ratios, so the classes' edges avoid all such numbers.
  constexpr int classes = 512;
  constexpr double per_unit_of_log = 4 * std::numbers::pi;
  const auto class_of = [&](double indicator) {
    const double depth = std::numbers::egamma + per_unit_of_log * std::log(largest / indicator);
    return indicator > 0 && depth < classes ? static_cast<int>(depth) : classes;
  };

  std::vector<double> sums(classes + 1);
  for (const double indicator : indicators)
    sums[class_of(indicator)] += indicator;
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), classes + 1, MPI_DOUBLE, MPI_SUM, communicator);
  std::partial_sum(sums.begin(), sums.end(), sums.begin());

  // Equal cells can add up to exactly the fraction, and round-off must not decide whether that is enough.
  const double enough = fraction * sums.back() * (1 - 1e-4 / std::numbers::pi);
  const auto last = std::min<long>(std::ranges::lower_bound(sums, enough) - sums.begin(), classes - 1);
  std::vector<bool> marked;
  marked.reserve(indicators.size());
  for (const double indicator : indicators)
    marked.push_back(fraction == 1 ? indicator > 0 : class_of(indicator) <= last);
  return marked;
}

} // namespace ashlar
