#include "base/threads.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <memory>
#include <mutex>

namespace ashlar {
namespace {

/// Null for one thread.
std::unique_ptr<tbb::task_arena>& arena() {
  static std::unique_ptr<tbb::task_arena> threads;
  return threads;
}

} // namespace

void use_threads(int count) {
  if (count != (arena() ? arena()->max_concurrency() : 1))
    arena() = count > 1 ? std::make_unique<tbb::task_arena>(count) : nullptr;
}

void on_one_thread(const std::function<void()>& work) {
  struct Restorer {
    std::unique_ptr<tbb::task_arena> threads = std::move(arena());
    ~Restorer() { arena() = std::move(threads); }
  } restorer;
  work();
}

void for_each_task(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (count < 2 || !arena()) {
    for (std::size_t k = 0; k < count; ++k)
      task(k);
    return;
  }

  std::atomic first_failed = count;
  std::exception_ptr failure;
  std::mutex failing;
  arena()->execute([&] {
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t k) {
      try {
        if (k < first_failed)
          task(k);
      } catch (...) {
        const std::scoped_lock lock(failing);
        if (k < first_failed) {
          first_failed = k;
          failure = std::current_exception();
        }
      }
    });
  });
  if (failure)
    std::rethrow_exception(failure);
}

} // namespace ashlar
