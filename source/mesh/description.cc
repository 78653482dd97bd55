#include "mesh/description.h"

#include <ashlar/base/errors.h>

#include <fmt/format.h>

#include <algorithm>

namespace ashlar {

void Elements::add(std::span<const unsigned> corners, long number, unsigned tag_set) {
  vertices.insert(vertices.end(), corners.begin(), corners.end());
  numbers.push_back(number);
  tags.push_back(tag_set);
}

unsigned MeshDescription::tag_set(std::vector<long> ids) {
  if (ids.empty())
    return 0;
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  const auto [entry, is_new] = tag_set_indices_.try_emplace(ids, tag_sets.size());
  if (is_new)
    tag_sets.push_back(std::move(ids));
  return entry->second;
}

void MeshDescription::refuse(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", source, cause));
}

} // namespace ashlar
