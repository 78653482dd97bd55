#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ashlar {

/// An id that the mesh gives to part of its boundary or to a material, and its name if it has one.
struct Label {
  long id = 0;
  std::string name;

  /// The name, or else the id.
  std::string title() const { return name.empty() ? std::to_string(id) : name; }
};

/// The boundaries or the materials of a mesh. A face or cell can carry several labels; those with the same
/// ones form a region. deal.II's boundary and material ids are indices of regions.
struct Labels {
  std::vector<Label> all;                ///< those in use, by rising id; what is untagged has id 0
  std::vector<std::vector<int>> regions; ///< per region, its labels as indices into `all`; never empty

  /// The index into `all` of the label with this name or id. Throws InputError with the bare cause and the
  /// valid choices; `noun` is "boundary" or "material".
  int find(std::string_view id_or_name, std::string_view noun) const;
};

/// Labels, and the region that each of a mesh's tag sets stands for.
struct LabelledTags {
  Labels labels;
  std::vector<unsigned> region_of_tag_set;
};

/// `used` lists the tag sets that occur, in any order and with repeats.
LabelledTags label_tags(const std::vector<std::vector<long>>& tag_sets, std::span<const unsigned> used,
                        const std::map<long, std::string>& names);

} // namespace ashlar
