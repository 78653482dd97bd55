#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <vector>

namespace ashlar {

/// One for all memos, since making a value may ask any other.
inline std::recursive_mutex& memo_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

/// Values that are made when first asked for, and then keep their address. Each thread notes those that it
/// has seen, and finds them again without a lock.
template <typename Key, typename Value>
class Memo {
public:
  Memo() = default;
  Memo(Memo&&) noexcept = default;
  Memo& operator=(Memo&&) noexcept = default;
  /// A copy starts empty.
  Memo(const Memo& /*other*/) {}

  template <typename Make>
  const Value& get(const Key& key, const Make& make) const {
    std::map<Key, const Value*>& seen = seen_here();
    if (const auto found = seen.find(key); found != seen.end())
      return *found->second;

    const std::scoped_lock lock(memo_mutex());
    const auto found = values_.find(key);
    const Value& value = found != values_.end() ? found->second : values_.emplace(key, make()).first->second;
    seen_here().emplace(key, &value);
    return value;
  }

private:
  std::map<Key, const Value*>& seen_here() const {
    thread_local std::vector<std::map<Key, const Value*>> of_each_memo;
    if (of_each_memo.size() <= number_)
      of_each_memo.resize(number_ + 1);
    return of_each_memo[number_];
  }

  static inline std::atomic<std::size_t> count = 0;

  std::size_t number_ = count++;
  mutable std::map<Key, Value> values_;
};

} // namespace ashlar
