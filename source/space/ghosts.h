#pragma once

#include "space/vector.h"

#include <memory>
#include <vector>

namespace ashlar {

/// Access by global numbers to any entries of distributed vectors. A local array holds this rank's own
/// entries, and then the others that it asked for. All but the accessors is collective.
class Ghosts {
public:
  Ghosts() = default;
  /// `wanted` may be in any order, with repeats, and with this rank's own.
  Ghosts(std::size_t owned_size, std::vector<int> wanted, MPI_Comm communicator);

  std::size_t owned_size() const { return partitioner_->locally_owned_size(); }
  std::size_t size() const { return owned_size() + partitioner_->n_ghost_indices(); }
  int local(int global) const { return static_cast<int>(partitioner_->global_to_local(global)); }
  int global(int local) const { return static_cast<int>(partitioner_->local_to_global(local)); }

  /// Fills a local array.
  template <typename Number>
  void fetch(const Number* owned, std::vector<Number>& local) const;
  /// Sums the local arrays of all ranks into the owners' entries. It spoils `local`.
  template <typename Number>
  void deliver(std::vector<Number>& local, Number* owned) const;

  /// How many numbers all ranks send in either.
  std::uint64_t values_sent() const;

private:
  std::shared_ptr<mpi::Partitioner> partitioner_;
};

} // namespace ashlar
