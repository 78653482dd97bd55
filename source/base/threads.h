#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

/// The threads within a rank. Work is cut into tasks without regard to their number, and sums are taken in
/// the tasks' order, so no result depends on it. A task must not communicate.
namespace ashlar {

/// From now on. oneTBB's limit for the process holds too.
void use_threads(int count);

/// Runs `work` as if the rank had no other threads.
void on_one_thread(const std::function<void()>& work);

/// If tasks throw, the error of the first of them is thrown here.
void for_each_task(std::size_t count, const std::function<void(std::size_t)>& task);

/// What each task returns.
template <typename Task>
auto results_of_tasks(std::size_t count, const Task& task) {
  std::vector<decltype(task(count))> results(count);
  for_each_task(count, [&](std::size_t k) { results[k] = task(k); });
  return results;
}

/// Of a vector's entries: enough to outweigh the cost of a task.
constexpr std::size_t entries_per_task = 1U << 15U;

/// Calls `work(begin, end)` for consecutive ranges of that length.
template <typename Work>
void for_each_range(std::size_t size, const Work& work, std::size_t length = entries_per_task) {
  for_each_task((size + length - 1) / length,
                [&](std::size_t k) { work(k * length, std::min(size, (k + 1) * length)); });
}

/// The same, adding up what it returns.
template <typename Work>
double sum_over_ranges(std::size_t size, const Work& work) {
  std::vector<double> terms((size + entries_per_task - 1) / entries_per_task);
  for_each_range(
      size, [&](std::size_t begin, std::size_t end) { terms[begin / entries_per_task] = work(begin, end); });
  return std::accumulate(terms.begin(), terms.end(), 0.);
}

/// Calls `work(i)` for each entry of vectors, in SIMD lanes.
template <typename Work>
void for_each_entry(std::size_t size, const Work& work) {
  for_each_range(size, [&](std::size_t begin, std::size_t end) {
    const Work own = work; // a copy, which the stores cannot change
#pragma omp simd
    for (std::size_t i = begin; i < end; ++i)
      own(i);
  });
}

/// The same, adding up what it returns.
template <typename Work>
double sum_over_entries(std::size_t size, const Work& work) {
  return sum_over_ranges(size, [&](std::size_t begin, std::size_t end) {
    const Work own = work;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = begin; i < end; ++i)
      sum += own(i);
    return sum;
  });
}

} // namespace ashlar
