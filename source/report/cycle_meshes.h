#pragma once

#include "output/csv_table.h"

namespace ashlar {

/// The pictures of a run's cycles, of which it keeps as many as a report has room for.
class CycleMeshes {
public:
  CycleMeshes() = default;
  /// From what `thin_out` gave. If that is damaged, there are none.
  explicit CycleMeshes(const Json& saved);

  /// That cycle's entry, with the picture in its member `mesh`. Later ones are dropped.
  Json& newest(std::size_t cycle);
  /// Drops cycles evenly until the rest fit, and returns those, with null for the others.
  Json thin_out();

private:
  std::vector<Json> cycles_;
};

} // namespace ashlar
