#pragma once

#include <map>

namespace ashlar {

/// Values that are made when first asked for, and then keep their address.
template <typename Key, typename Value>
class Memo {
public:
  template <typename Make>
  const Value& get(const Key& key, const Make& make) const {
    const auto found = values_.find(key);
    return found != values_.end() ? found->second : values_.emplace(key, make()).first->second;
  }

private:
  mutable std::map<Key, Value> values_;
};

} // namespace ashlar
