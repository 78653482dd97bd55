#pragma once

#include "base/threads.h"
#include "kernels/coefficients.h"
#include "kernels/simd.h"

#include <algorithm>
#include <map>
#include <span>
#include <utility>
#include <vector>

namespace ashlar::kernels {

/// Where the cells of a batch begin in a vector. Spare lanes read the last cell again and are never written.
template <typename Number>
struct Offsets {
  PerLane<std::size_t, Number> of_lane{};

  void set(int lane, std::size_t offset) { std::fill(of_lane.begin() + lane, of_lane.end(), offset); }

  template <typename Element>
  PerLane<Element*, Number> in(Element* vector) const {
    PerLane<Element*, Number> pointers;
    for (int lane = 0; lane < Pack<Number>::lanes; ++lane)
      pointers[lane] = vector + of_lane[lane];
    return pointers;
  }

  void read(const Number* vector, int count, Pack<Number>* packs) const {
    interleave<Number>(in(vector), 0, count, packs);
  }
  void write(const Pack<Number>* packs, int count, Number* vector, int filled) const {
    deinterleave<Number>(packs, count, in(vector), filled);
  }
};

/// Part of a vector.
struct Stretch {
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Collects cells or faces of one kind into batches, one in each SIMD lane. Batches keep the order of their
/// first members, so a sweep over them moves through the vectors once.
template <typename Kind, typename Data, typename Number>
class Batches {
public:
  struct Batch : Data {
    Kind kind;
    int filled = 0;
    /// Where in the vector its turn comes, in a sweep by stretches.
    std::size_t turn = 0;
  };

  /// The batch and lane for one more member. A new batch is zero.
  std::pair<Batch&, int> next_lane(const Kind& kind) {
    const auto [open, is_new] = open_.try_emplace(kind, batches_.size());
    if (is_new || batches_[open->second].filled == Pack<Number>::lanes) {
      open->second = batches_.size();
      batches_.push_back(Batch{Data{}, kind});
    }
    Batch& batch = batches_[open->second];
    return {batch, batch.filled++};
  }

  /// Ends the collecting.
  void order_by_turn() {
    open_.clear();
    std::ranges::stable_sort(batches_, {}, &Batch::turn);
  }

  /// The batches must be in the order of their turns.
  std::span<const Batch> within(Stretch stretch) const {
    return {std::ranges::lower_bound(batches_, stretch.begin, {}, &Batch::turn),
            std::ranges::lower_bound(batches_, stretch.end, {}, &Batch::turn)};
  }

  /// Null after the last.
  const Batch* after(const Batch& batch) const { return &batch == &batches_.back() ? nullptr : &batch + 1; }

  /// Calls `work(batch)` on the rank's threads.
  template <typename Work>
  void for_each(const Work& work) const {
    constexpr std::size_t batches_per_task = 32;
    for_each_range(
        batches_.size(),
        [&](std::size_t begin, std::size_t end) {
          std::for_each(batches_.begin() + begin, batches_.begin() + end, work);
        },
        batches_per_task);
  }

  bool empty() const { return batches_.empty(); }
  auto begin() const { return batches_.begin(); }
  auto end() const { return batches_.end(); }

private:
  std::vector<Batch> batches_;
  std::map<Kind, std::size_t> open_;
};

template <typename Value>
std::vector<Value>& workspace_of_thread() {
  thread_local std::vector<Value> storage;
  return storage;
}

/// Room for `count` tensors of `size` entries each, holding anything. It lasts until this thread asks again.
template <typename Value, int count>
std::array<Value*, count> workspace(int size) {
  std::vector<Value>& storage = workspace_of_thread<Value>();
  if (storage.size() < std::size_t(count) * size)
    storage.resize(std::size_t(count) * size);
  std::array<Value*, count> starts;
  for (int i = 0; i < count; ++i)
    starts[i] = storage.data() + std::size_t(i) * size;
  return starts;
}

} // namespace ashlar::kernels
