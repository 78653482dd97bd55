#include "base/collective.h"

#include <ashlar/base/errors.h>

#include <algorithm>
#include <cstdint>
#include <new>

namespace ashlar {

void expect_mpi() {
  int is_started = 0;
  MPI_Initialized(&is_started);
  if (is_started == 0)
    throw InputError("MPI must be started first, even for one process; "
                     "dealii::Utilities::MPI::MPI_InitFinalize does that");
}

int rank_in(MPI_Comm communicator) {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

int size_of(MPI_Comm communicator) {
  int size = 0;
  MPI_Comm_size(communicator, &size);
  return size;
}

void broadcast(std::string& text, int root, MPI_Comm communicator) {
  std::uint64_t size = text.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, communicator);
  text.resize(size);
  constexpr std::uint64_t largest_message = 1U << 30U; // MPI counts are ints
  for (std::uint64_t sent = 0; sent < size; sent += largest_message)
    MPI_Bcast(text.data() + sent, static_cast<int>(std::min(largest_message, size - sent)), MPI_CHAR, root,
              communicator);
}

void on_all_ranks(MPI_Comm communicator, const std::function<void()>& work) {
  int bad_input = 0;
  int culprit = rank_in(communicator);
  std::string message;
  try {
    work();
    culprit = size_of(communicator);
  } catch (const InputError& error) {
    bad_input = 1;
    message = error.what();
  } catch (const std::bad_alloc&) {
    message = "out of memory";
  } catch (const std::exception& error) {
    message = error.what();
  }

  MPI_Allreduce(MPI_IN_PLACE, &culprit, 1, MPI_INT, MPI_MIN, communicator);
  if (culprit == size_of(communicator))
    return;
  MPI_Bcast(&bad_input, 1, MPI_INT, culprit, communicator);
  broadcast(message, culprit, communicator);
  if (bad_input != 0)
    throw InputError(message);
  throw ComputationError(message);
}

void on_first_rank(MPI_Comm communicator, const std::function<void()>& work) {
  on_all_ranks(communicator, [&] {
    if (rank_in(communicator) == 0)
      work();
  });
}

} // namespace ashlar
