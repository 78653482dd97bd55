#pragma once

#include "partition/graph.h"

#include <ashlar/partition/partitioning.h>

/// What the public functions on arrays and on meshes share. All is collective, and throws InputError.
namespace ashlar::partitioning {

std::vector<unsigned int> partition(const CellGraph& graph, unsigned int n_parts, const AdditionalData& data);
Quality assess(const CellGraph& graph, const std::vector<unsigned int>& parts, unsigned int n_parts);

} // namespace ashlar::partitioning
