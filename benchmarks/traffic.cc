// Counts calls through MPI's profiling interface: a program's own MPI_X replaces the library's, which stays
// within reach as PMPI_X.

#include "traffic.h"

#include <mpi.h>

#include <numeric>
#include <utility>

namespace ashlar::benchmark {
namespace {

Traffic& traffic_so_far() {
  static Traffic traffic;
  return traffic;
}

double bytes_of(double count, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  return count * size;
}

int ranks_of(MPI_Comm communicator) {
  int ranks = 0;
  PMPI_Comm_size(communicator, &ranks);
  return ranks;
}

int own_rank(MPI_Comm communicator) {
  int rank = 0;
  PMPI_Comm_rank(communicator, &rank);
  return rank;
}

void note_message(int count, MPI_Datatype type, int target) {
  Traffic& traffic = traffic_so_far();
  traffic.partners.insert(target);
  ++traffic.messages;
  traffic.bytes_sent += bytes_of(count, type);
}

void note_collective(double count, MPI_Datatype type, MPI_Comm communicator) {
  if (ranks_of(communicator) == 1)
    return;
  ++traffic_so_far().collectives;
  traffic_so_far().bytes_collected += count > 0 ? bytes_of(count, type) : 0;
}

double from_others(const int* counts, MPI_Comm communicator) {
  return std::accumulate(counts, counts + ranks_of(communicator), 0.) - counts[own_rank(communicator)];
}

} // namespace

Traffic take_traffic() {
  return std::exchange(traffic_so_far(), {});
}

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name): MPI's own
extern "C" {

int MPI_Send(const void* data, int count, MPI_Datatype type, int target, int tag, MPI_Comm ranks) {
  note_message(count, type, target);
  return PMPI_Send(data, count, type, target, tag, ranks);
}

int MPI_Rsend(const void* data, int count, MPI_Datatype type, int target, int tag, MPI_Comm ranks) {
  note_message(count, type, target);
  return PMPI_Rsend(data, count, type, target, tag, ranks);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int target, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  note_message(count, type, target);
  return PMPI_Isend(data, count, type, target, tag, ranks, request);
}

int MPI_Issend(const void* data, int count, MPI_Datatype type, int target, int tag, MPI_Comm ranks,
               MPI_Request* request) {
  note_message(count, type, target);
  return PMPI_Issend(data, count, type, target, tag, ranks, request);
}

int MPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm ranks) {
  note_collective(count, type, ranks);
  return PMPI_Bcast(data, count, type, root, ranks);
}

int MPI_Allreduce(const void* own, void* result, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks) {
  note_collective(count, type, ranks);
  return PMPI_Allreduce(own, result, count, type, operation, ranks);
}

int MPI_Allgather(const void* own, int own_count, MPI_Datatype own_type, void* all, int count,
                  MPI_Datatype type, MPI_Comm ranks) {
  note_collective(count * ranks_of(ranks), type, ranks);
  return PMPI_Allgather(own, own_count, own_type, all, count, type, ranks);
}

int MPI_Allgatherv(const void* own, int own_count, MPI_Datatype own_type, void* all, const int* counts,
                   const int* starts, MPI_Datatype type, MPI_Comm ranks) {
  note_collective(from_others(counts, ranks), type, ranks);
  return PMPI_Allgatherv(own, own_count, own_type, all, counts, starts, type, ranks);
}

int MPI_Gatherv(const void* own, int own_count, MPI_Datatype own_type, void* all, const int* counts,
                const int* starts, MPI_Datatype type, int root, MPI_Comm ranks) {
  note_collective(own_rank(ranks) == root ? from_others(counts, ranks) : 0, type, ranks);
  return PMPI_Gatherv(own, own_count, own_type, all, counts, starts, type, root, ranks);
}

int MPI_Alltoall(const void* own, int own_count, MPI_Datatype own_type, void* all, int count,
                 MPI_Datatype type, MPI_Comm ranks) {
  note_collective(count * ranks_of(ranks), type, ranks);
  return PMPI_Alltoall(own, own_count, own_type, all, count, type, ranks);
}

int MPI_Alltoallv(const void* own, const int* own_counts, const int* own_starts, MPI_Datatype own_type,
                  void* all, const int* counts, const int* starts, MPI_Datatype type, MPI_Comm ranks) {
  note_collective(from_others(counts, ranks), type, ranks);
  return PMPI_Alltoallv(own, own_counts, own_starts, own_type, all, counts, starts, type, ranks);
}

} // extern "C"
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)

} // namespace ashlar::benchmark
