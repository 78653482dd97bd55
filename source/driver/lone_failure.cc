#include "driver/lone_failure.h"

#include "base/collective.h"

#include <ashlar/base/errors.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

namespace ashlar {
namespace {

/// Carries nothing but empty notices from ranks that have failed.
MPI_Comm failure_notices = MPI_COMM_NULL;

/// The lowest rank whose notice has arrived, or `none`.
int lowest_failed_rank(int none) {
  int lowest = none;
  for (int arrived = 1; arrived != 0;) {
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, failure_notices, &arrived, &status);
    if (arrived != 0) {
      MPI_Recv(nullptr, 0, MPI_BYTE, status.MPI_SOURCE, 0, failure_notices, MPI_STATUS_IGNORE);
      lowest = std::min(lowest, status.MPI_SOURCE);
    }
  }
  return lowest;
}

/// The first rank to fail speaks, or the lowest of several that fail at once. The others take no part.
bool is_elected_to_speak(int rank, int ranks) {
  // A probe may have to be repeated before it sees what has arrived.
  for (int probe = 0; probe < 100; ++probe)
    if (lowest_failed_rank(ranks) < ranks)
      return false;
  std::vector<MPI_Request> notices(ranks, MPI_REQUEST_NULL);
  for (int other = 0; other < ranks; ++other)
    if (other != rank)
      MPI_Isend(nullptr, 0, MPI_BYTE, other, 0, failure_notices, &notices[other]);
  for (int wait = 0; wait < 300; ++wait) {
    if (lowest_failed_rank(ranks) < rank)
      return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

[[noreturn]] void end_all_ranks() {
  static std::mutex first_thread;
  first_thread.lock();
  const std::string message = describe_current_exception();
  const int rank = rank_in(failure_notices);
  const int ranks = size_of(failure_notices);
  std::fflush(stdout);
  if (ranks == 1) {
    std::fprintf(stderr, "ashlar: error: %s\n", message.c_str());
    std::_Exit(EXIT_FAILURE);
  }
  if (!is_elected_to_speak(rank, ranks))
    std::this_thread::sleep_for(std::chrono::seconds(30)); // the speaker ends this rank long before
  std::fprintf(stderr, "ashlar: error on rank %d: %s\n", rank, message.c_str());
  MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  std::_Exit(EXIT_FAILURE);
}

} // namespace

std::string describe_current_exception() {
  if (!std::current_exception())
    return "a library called std::terminate";
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "a library threw an exception of an unknown type";
  }
}

void with_collective_errors(MPI_Comm communicator, const std::function<void()>& work) {
  if (size_of(communicator) > 1)
    return work();
  try {
    work();
  } catch (const Error&) {
    throw;
  } catch (...) {
    throw ComputationError(describe_current_exception());
  }
}

LoneFailureHandler::LoneFailureHandler() : before_(std::set_terminate(end_all_ranks)) {
  MPI_Comm_dup(MPI_COMM_WORLD, &failure_notices);
}

LoneFailureHandler::~LoneFailureHandler() {
  std::set_terminate(before_);
  MPI_Comm_free(&failure_notices);
}

} // namespace ashlar
