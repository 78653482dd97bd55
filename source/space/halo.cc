#include "space/halo.h"

namespace ashlar {

void Halo::swap_buffers() const {
  constexpr int tag = 7411; // clear of deal.II's
  std::vector<MPI_Request> requests(2 * neighbors_.size());
  for (std::size_t k = 0; k < neighbors_.size(); ++k) {
    MPI_Irecv(incoming_[k].data(), static_cast<int>(incoming_[k].size()), MPI_BYTE, neighbors_[k].rank, tag,
              communicator_, &requests[2 * k]);
    MPI_Isend(outgoing_[k].data(), static_cast<int>(outgoing_[k].size()), MPI_BYTE, neighbors_[k].rank, tag,
              communicator_, &requests[2 * k + 1]);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

} // namespace ashlar
