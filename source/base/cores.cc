#include "base/cores.h"

#include "base/collective.h"
#include "base/parameter.h"

#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>

namespace ashlar {
namespace {

const Parameter<std::optional<long>>
    threads_parameter("Parallel/Threads", "auto", range::or_word("auto", range::integer(1, 1024)),
                      "The threads of each rank; no result depends on them. 'auto' is the cores that a rank "
                      "has to itself, and at "
                      "most OMP_NUM_THREADS.");

int& own_cores() {
  static int count = 1;
  return count;
}

/// In cores, by either version of Linux's control groups.
double cpu_quota() {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period)) {
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_quota_us") >> quota;
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : std::numeric_limits<double>::infinity();
}

} // namespace

void share_out_cores(MPI_Comm all_ranks) {
  cpu_set_t allowed;
  CPU_ZERO(&allowed);
  sched_getaffinity(0, sizeof allowed, &allowed);
  std::vector<int> claims(CPU_SETSIZE);
  for (int core = 0; core < CPU_SETSIZE; ++core)
    claims[core] = CPU_ISSET(core, &allowed) ? 1 : 0;

  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(all_ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Allreduce(MPI_IN_PLACE, claims.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
  double share = 0;
  for (int core = 0; core < CPU_SETSIZE; ++core)
    share += CPU_ISSET(core, &allowed) ? 1. / claims[core] : 0;
  share = std::min(share, cpu_quota() / size_of(machine));
  MPI_Comm_free(&machine);

  if (const char* text = std::getenv("OMP_NUM_THREADS"))
    if (const long limit = std::strtol(text, nullptr, 10); limit > 0)
      share = std::min(share, static_cast<double>(limit));
  own_cores() = std::max(1, static_cast<int>(share + 1e-6));
}

int thread_count(const Parameters& parameters) {
  return static_cast<int>(threads_parameter(parameters).value_or(own_cores()));
}

} // namespace ashlar
