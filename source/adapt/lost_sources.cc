#include "adapt/lost_sources.h"

#include "space/vector.h"

namespace ashlar {

template <int dim>
std::vector<double> errors_of(const Skeleton<dim>& skeleton, const std::vector<LostSource>& sources) {
  std::vector<double> sums(3);
  for (const LostSource& source : sources)
    std::ranges::transform(sums, std::array{source.measure, source.resistivity, source.mass}, sums.begin(),
                           std::plus{});
  mpi::sum(sums, skeleton.communicator(), sums);
  const auto [measure, resistivity, mass] = std::array{sums[0], sums[1], sums[2]};

  std::vector<double> norms;
  norms.reserve(sources.size());
  for (const LostSource& source : sources) {
    const double share = source.measure / measure;
    const double cells_across =
        skeleton.domain().diameter() / (std::pow(source.measure, 1. / dim) * std::sqrt(dim));
    const double softening =
        source.resistivity < share * resistivity ? source.resistivity / (share * resistivity) : 1;
    const double stiffness = 2 * softening * source.least_stiffness * std::pow(cells_across, dim - 2);
    norms.push_back(source.strength > 0
                        ? source.strength / std::sqrt(stiffness + std::min(source.mass / share, mass))
                        : 0);
  }
  const double total = mpi::sum(std::reduce(norms.begin(), norms.end()), skeleton.communicator());
  for (double& norm : norms)
    norm *= total;
  return norms;
}

template std::vector<double> errors_of(const Skeleton<1>&, const std::vector<LostSource>&);
template std::vector<double> errors_of(const Skeleton<2>&, const std::vector<LostSource>&);
template std::vector<double> errors_of(const Skeleton<3>&, const std::vector<LostSource>&);

} // namespace ashlar
