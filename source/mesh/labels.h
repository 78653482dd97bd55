#pragma once

#include <string>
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
};

} // namespace ashlar
