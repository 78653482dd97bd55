#include "mesh/bodies.h"

#include "mesh/topology.h"

#include <boost/pending/disjoint_sets.hpp>

namespace ashlar {

std::vector<unsigned> find_bodies(const MeshDescription& mesh, std::span<const Seam> seams) {
  const unsigned faces = 2 * mesh.dimension;
  boost::disjoint_sets_with_storage<> sets(mesh.cells.size());
  for_each_coincident(
      mesh, faces * mesh.cells.size(),
      [&](unsigned face) {
        return vertices_of(mesh, {face / faces, face % faces});
      },
      [&](std::span<const unsigned> group) { sets.union_set(group.front() / faces, group.back() / faces); });
  for (const Seam& seam : seams)
    sets.union_set(seam.sides[0].cell, seam.sides[1].cell);

  std::map<std::size_t, unsigned> numbers;
  std::vector<unsigned> bodies(mesh.cells.size());
  for (unsigned cell = 0; cell < bodies.size(); ++cell)
    bodies[cell] = numbers.try_emplace(sets.find_set(cell), numbers.size()).first->second;
  return bodies;
}

} // namespace ashlar
