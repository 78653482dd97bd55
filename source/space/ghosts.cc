#include "space/ghosts.h"

#include "partition/exchange.h"

namespace ashlar {
namespace {

constexpr unsigned ghosts_channel = 71; // clear of those of deal.II's vectors

} // namespace

Ghosts::Ghosts(std::size_t owned_size, std::vector<int> wanted, MPI_Comm communicator) {
  const auto size = static_cast<std::int64_t>(owned_size);
  const std::int64_t first = sum_before(size, communicator);
  std::erase_if(wanted, [&](int index) { return index >= first && index < first + size; });
  std::ranges::sort(wanted);
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());

  dealii::IndexSet owned(mpi::sum<std::uint64_t>(owned_size, communicator));
  dealii::IndexSet ghosts(owned.size());
  owned.add_range(first, first + size);
  ghosts.add_indices(wanted.begin(), wanted.end());
  // deal.II would divide by a size of zero.
  partitioner_ = owned.size() == 0 ? std::make_shared<mpi::Partitioner>(0, 0, communicator)
                                   : std::make_shared<mpi::Partitioner>(owned, ghosts, communicator);
}

template <typename Number>
void Ghosts::fetch(const Number* owned, std::vector<Number>& local) const {
  local.resize(size());
  std::copy_n(owned, owned_size(), local.begin());
  const dealii::ArrayView<Number> ghosts(local.data() + owned_size(), size() - owned_size());
  std::vector<Number> outgoing(partitioner_->n_import_indices());
  std::vector<MPI_Request> requests;
  partitioner_->export_to_ghosted_array_start<Number, dealii::MemorySpace::Host>(
      ghosts_channel, {local.data(), owned_size()}, outgoing, ghosts, requests);
  partitioner_->export_to_ghosted_array_finish<Number, dealii::MemorySpace::Host>(ghosts, requests);
}

template <typename Number>
void Ghosts::deliver(std::vector<Number>& local, Number* owned) const {
  const dealii::ArrayView<Number> ghosts(local.data() + owned_size(), size() - owned_size());
  std::vector<Number> incoming(partitioner_->n_import_indices());
  std::vector<MPI_Request> requests;
  constexpr auto add = dealii::VectorOperation::add;
  partitioner_->import_from_ghosted_array_start<Number, dealii::MemorySpace::Host>(
      add, ghosts_channel, ghosts, incoming, requests);
  std::copy_n(local.begin(), owned_size(), owned);
  partitioner_->import_from_ghosted_array_finish<Number, dealii::MemorySpace::Host>(
      add, {incoming.data(), incoming.size()}, {owned, owned_size()}, ghosts, requests);
}

std::uint64_t Ghosts::values_sent() const {
  return mpi::sum<std::uint64_t>(partitioner_->n_ghost_indices(), partitioner_->get_mpi_communicator());
}

template void Ghosts::fetch(const float*, std::vector<float>&) const;
template void Ghosts::fetch(const double*, std::vector<double>&) const;
template void Ghosts::deliver(std::vector<float>&, float*) const;
template void Ghosts::deliver(std::vector<double>&, double*) const;

} // namespace ashlar
