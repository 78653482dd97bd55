#pragma once

#include <array>
#include <cstddef>

namespace ashlar::kernels {

/// Memory that the next batch will need, fetched a little at a time while this one computes. The processor's
/// own prefetcher cannot foresee a cell's neighbours, and a burst of requests would stall it.
class Prefetcher {
public:
  template <typename Item>
  void add(const Item* first, std::size_t count) {
    // Asking for each page at once lets the address translations overlap.
    for (std::size_t byte = 0; byte < count * sizeof(Item); byte += page_size)
      fetch(reinterpret_cast<const char*>(first) + byte);
    if (size_ < capacity) {
      ranges_[size_++] = {reinterpret_cast<const char*>(first), reinterpret_cast<const char*>(first + count)};
      lines_ += count * sizeof(Item) / line_size + 1;
    }
  }

  /// Spreads all that was added over that many calls of `step`.
  void spread_over(int steps) { lines_per_step_ = lines_ / steps + 1; }

  void step() {
    for (std::size_t k = 0; k < lines_per_step_; ++k, next_ += line_size) {
      if (next_ >= last_) {
        if (taken_ == size_)
          return;
        next_ = ranges_[taken_].first;
        last_ = ranges_[taken_++].last;
      }
      fetch(next_);
    }
  }

private:
  /// Into the second-level cache.
  static void fetch(const char* address) { __builtin_prefetch(address, 0, 2); }

  static constexpr std::size_t page_size = 4096;
  static constexpr std::size_t line_size = 64;
  static constexpr int capacity = 128;
  struct Range {
    const char* first;
    const char* last;
  };

  std::array<Range, capacity> ranges_;
  int size_ = 0;
  int taken_ = 0;
  const char* next_ = nullptr;
  const char* last_ = nullptr;
  std::size_t lines_ = 0;
  std::size_t lines_per_step_ = 0;
};

} // namespace ashlar::kernels
