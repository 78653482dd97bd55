#pragma once

#include <mpi.h>

#include <span>
#include <vector>

namespace ashlar {

/// ∫ w (u − ū)² for the weighted mean ū, summed without cancellation (West, Comm. ACM 22, 1979).
struct Variance {
  double weight = 0;
  double mean = 0;
  double sum = 0;

  void add(const Variance& part) {
    if (part.weight == 0)
      return;
    const double share = part.weight / (weight + part.weight);
    sum += part.sum + weight * share * (part.mean - mean) * (part.mean - mean);
    mean += share * (part.mean - mean);
    weight += part.weight;
  }
};

/// The sum of several, each of which has a part on every rank. Collective.
inline double sum_of_variances(std::span<const Variance> parts, MPI_Comm communicator) {
  std::vector<double> moments;
  for (const Variance& part : parts)
    moments.insert(moments.end(), {part.weight, part.weight * part.mean});
  MPI_Allreduce(MPI_IN_PLACE, moments.data(), static_cast<int>(moments.size()), MPI_DOUBLE, MPI_SUM,
                communicator);
  double sum = 0;
  for (std::size_t k = 0; k < parts.size(); ++k)
    if (parts[k].weight > 0) {
      const double offset = parts[k].mean - moments[2 * k + 1] / moments[2 * k];
      sum += parts[k].sum + parts[k].weight * offset * offset;
    }
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, communicator);
  return sum;
}

} // namespace ashlar
