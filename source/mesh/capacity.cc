#include "mesh/capacity.h"

#include "base/collective.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

namespace ashlar {
namespace {

/// By dimension: what a coarse cell takes on every rank, and a fine one on its owner.
constexpr std::array<double, 3> bytes_per_coarse_cell{100, 350, 1500};
constexpr std::array<double, 3> bytes_per_cell{500, 600, 1200};
constexpr double bytes_per_unknown = 48; // the vectors of CG

/// Faces and edges are counted in 32 bits.
constexpr double most_coarse_cells = 2e8;
constexpr double most_cells = 2e9;

/// The machine's memory, or the container's if that is less.
double memory_of_machine() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char* file : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(file) >> limit)
      bytes = std::min(bytes, limit);
  return bytes;
}

double memory_of_poorest_rank(MPI_Comm communicator) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  double bytes = memory_of_machine() / size_of(machine);
  MPI_Comm_free(&machine);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) // as batch systems set it
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_MIN, communicator);
  return bytes;
}

} // namespace

Capacity::Capacity(MPI_Comm communicator)
    : Capacity(size_of(communicator), memory_of_poorest_rank(communicator)) {}

std::optional<std::string> Capacity::objection(int dimension, double coarse_cells, double cells,
                                               double unknowns) const {
  const double bytes = coarse_cells * bytes_per_coarse_cell.at(dimension - 1) +
                       (cells * bytes_per_cell.at(dimension - 1) + unknowns * bytes_per_unknown) / ranks_;
  if (bytes > bytes_per_rank_)
    return fmt::format(
        "a mesh of about {:.2g} cells{} needs at least {:.3g} GB of memory a rank, and there are {:.3g} GB",
        cells, unknowns > 0 ? fmt::format(" with {:.2g} unknowns", unknowns) : "", bytes / 1e9,
        bytes_per_rank_ / 1e9);
  if (coarse_cells > most_coarse_cells || cells > most_cells)
    return fmt::format(
        "a mesh of about {:.2g} cells is past the limit of {:.2g} cells, or {:.2g} before refinement", cells,
        most_cells, most_coarse_cells);
  return std::nullopt;
}

void Capacity::require(int dimension, double coarse_cells, double cells, const ParameterBase& culprit,
                       const Parameters& parameters) const {
  if (const std::optional<std::string> cause = objection(dimension, coarse_cells, cells))
    culprit.refuse(parameters, *cause);
}

} // namespace ashlar
