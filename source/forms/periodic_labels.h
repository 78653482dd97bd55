#pragma once

#include "forms/selection.h"
#include "mesh/domain.h"

#include <fmt/format.h>

namespace ashlar {

/// Throws InputError if a boundary condition names a periodic side.
template <int dim>
void refuse_periodic_labels(const Selection<dim>& selection, const Domain<dim>& domain) {
  const Labels& labels = domain.boundaries();
  for (const std::array<int, 2>& pair : domain.periodic_pairs())
    for (const int label : pair)
      for (unsigned region = 0; region < labels.regions.size(); ++region)
        if (labels.regions[region] == std::vector{label} && selection.naming(region))
          throw InputError(fmt::format("{}: '{}' is periodic, so it takes no condition", selection.place(),
                                       labels.all[label].title()));
}

} // namespace ashlar
