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

void MeshDescription::turn(unsigned cell, const std::array<unsigned, 8>& new_corner) {
  std::array<unsigned, 8> old{};
  std::ranges::copy(corners(cell), old.begin());
  for (unsigned corner = 0; corner < corners_per_cell(); ++corner)
    corners(cell)[new_corner[corner]] = old[corner];
  if (bulges.empty() || bulges[cell].empty())
    return;
  // Each node is the middle of two corners.
  const Bulges old_bulges = bulges[cell];
  for (unsigned a = 0; a < corners_per_cell(); ++a)
    for (unsigned b = 0; b < a; ++b)
      bulges[cell][node_between(new_corner[a], new_corner[b])] = old_bulges[node_between(a, b)];
}

unsigned MeshDescription::tag_set(std::vector<long> ids) {
  if (ids.empty())
    return 0;
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  if (constexpr std::size_t most_groups = 1000; ids.size() > most_groups)
    refuse(fmt::format("an element is in {} groups; the limit is {}", ids.size(), most_groups));
  const auto [entry, is_new] = tag_set_indices_.try_emplace(ids, tag_sets.size());
  if (is_new)
    tag_sets.push_back(std::move(ids));
  return entry->second;
}

void MeshDescription::refuse(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", source, cause));
}

void MeshDescription::warn(std::string_view text) {
  warnings.push_back(fmt::format("{}: {}", source, text));
}

} // namespace ashlar
