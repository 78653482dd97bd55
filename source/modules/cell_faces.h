#pragma once

#include <ashlar/base/errors.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <optional>
#include <vector>

namespace ashlar {

/// A face of one of deal.II's active cells, or one fine part of it, with the active cell across it.
template <typename Cell>
struct FaceOfCell {
  struct Side {
    unsigned int face = 0;
    std::optional<unsigned int> subface{};
  };

  Side own;
  std::optional<Cell> neighbor{}; ///< none on the boundary
  Side other{};
  bool is_periodic = false;
};

namespace detail {

template <int dim, typename Cell>
void add_inner_faces(const Cell& cell, unsigned int face, bool is_periodic,
                     std::vector<FaceOfCell<Cell>>& faces) {
  auto other = cell->neighbor_or_periodic_neighbor(face);
  if constexpr (dim == 1) {
    const unsigned int back = is_periodic ? cell->periodic_neighbor_face_no(face)
                              : other->vertex_index(0) == cell->vertex_index(face) ? 0
                                                                                   : 1;
    while (other->has_children())
      other = other->child(back);
    faces.push_back({{face}, other, {back}, is_periodic});
  } else if (is_periodic ? cell->periodic_neighbor_is_coarser(face) : cell->neighbor_is_coarser(face)) {
    const auto [back, subface] = is_periodic ? cell->periodic_neighbor_of_coarser_periodic_neighbor(face)
                                             : cell->neighbor_of_coarser_neighbor(face);
    faces.push_back({{face}, other, {back, subface}, is_periodic});
  } else {
    const unsigned int back =
        is_periodic ? cell->periodic_neighbor_face_no(face) : cell->neighbor_face_no(face);
    const auto shared = is_periodic ? other->face(back) : cell->face(face);
    if (!shared->has_children()) {
      if (other->has_children())
        throw InputError("a cell's neighbor is refined along their face alone, which Ashlar cannot follow");
      faces.push_back({{face}, other, {back}, is_periodic});
      return;
    }
    for (unsigned int part = 0; part < shared->n_active_descendants(); ++part)
      faces.push_back({{face, part},
                       is_periodic ? cell->periodic_neighbor_child_on_subface(face, part)
                                   : cell->neighbor_child_on_subface(face, part),
                       {back},
                       is_periodic});
  }
}

} // namespace detail

template <int dim, typename Cell>
std::vector<FaceOfCell<Cell>> faces_of_cell(const Cell& cell) {
  std::vector<FaceOfCell<Cell>> faces;
  for (const unsigned int face : cell->face_indices())
    if (!cell->at_boundary(face) || cell->has_periodic_neighbor(face))
      detail::add_inner_faces<dim>(cell, face, cell->at_boundary(face), faces);
    else
      faces.push_back({{face}});
  return faces;
}

} // namespace ashlar
