#include "mesh/readers/numbering.h"

#include <fmt/core.h>

namespace ashlar {

void Numbering::define(long number, unsigned index, const Scanner& place) {
  if (find(number))
    place.refuse(fmt::format("{} {} is defined twice", noun_, number));
  if (const auto slot = static_cast<std::size_t>(number); slot < 8 * ++size_ + 64) {
    dense_.resize(std::max(dense_.size(), slot + 1));
    dense_[slot] = index + 1;
  } else {
    sparse_.emplace_hint(sparse_.end(), number, index);
  }
}

std::optional<unsigned> Numbering::find(long number) const {
  if (const auto slot = static_cast<std::size_t>(number); slot < dense_.size() && dense_[slot] != 0)
    return dense_[slot] - 1;
  const auto found = sparse_.find(number);
  return found == sparse_.end() ? std::nullopt : std::optional(found->second);
}

unsigned Numbering::used_by(long element, long number, const Scanner& place) const {
  const std::optional<unsigned> index = find(number);
  if (!index)
    place.refuse(
        fmt::format("element {} uses {} {}, which the file does not define", element, noun_, number));
  return *index;
}

std::vector<unsigned> Numbering::find_all(long first, long last, long step) const {
  std::vector<unsigned> indices;
  for (auto slot = static_cast<std::size_t>(first); slot < dense_.size() && static_cast<long>(slot) <= last;
       slot += step)
    if (dense_[slot] != 0)
      indices.push_back(dense_[slot] - 1);
  for (auto entry = sparse_.lower_bound(first); entry != sparse_.end() && entry->first <= last; ++entry)
    if ((entry->first - first) % step == 0)
      indices.push_back(entry->second);
  return indices;
}

} // namespace ashlar
