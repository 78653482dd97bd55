#pragma once

#include "mesh/import/file_mesh.h"
#include "mesh/readers/abaqus_deck.h"

namespace ashlar {

/// What has its own numbers of nodes and elements: an instance of a part, or all that is outside them.
struct AbaqusInstance {
  std::string name;
  std::vector<const AbaqusBlock*> blocks{};
  /// The *Instance, whose data move it.
  const AbaqusBlock* placement = nullptr;
};

/// The instances, and last what is outside them. Without an assembly, each part is its own instance.
std::vector<AbaqusInstance> abaqus_instances(std::span<const AbaqusBlock> blocks, FileMesh& file);

/// Shifts and then turns the vertices, as the data of an *Instance say.
void place_instance(const AbaqusBlock& placement, std::span<Vertex> vertices);

} // namespace ashlar
