#include "driver/stop_signals.h"

#include <atomic>
#include <csignal>
#include <ctime>

namespace ashlar {
namespace {

std::atomic<int> noted_signal = 0;
std::atomic<double> noted_at = 0;
static_assert(std::atomic<double>::is_always_lock_free, "a signal handler uses it");

/// `timeout` and batch systems may send one request twice, so only a later signal means impatience.
void note_signal(int signal) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const double now = static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  if (noted_signal == 0) {
    noted_at = now;
    noted_signal = signal;
  } else if (now > noted_at + 1) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

} // namespace

StopSignals::StopSignals() {
  take_over(SIGINT, note_signal);
  take_over(SIGTERM, note_signal);
  take_over(SIGXFSZ, SIG_IGN);
}

StopSignals::~StopSignals() {
  for (const int signal : taken_)
    std::signal(signal, SIG_DFL);
  if (!taken_.empty()) // else another, further out, has yet to see the signal
    noted_signal = 0;
}

int StopSignals::received(MPI_Comm communicator) {
  int signal = noted_signal;
  MPI_Allreduce(MPI_IN_PLACE, &signal, 1, MPI_INT, MPI_MAX, communicator);
  return signal;
}

void StopSignals::take_over(int signal, void (*handler)(int)) {
  struct sigaction action {};
  if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL)
    return;
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  if (sigaction(signal, &action, nullptr) == 0)
    taken_.push_back(signal);
}

} // namespace ashlar
