#pragma once

#include "modules/cell_faces.h"

#include <deal.II/dofs/dof_accessor.h>

#include <set>

namespace ashlar {

/// A cell's DoFs, and then those of its neighbours that have a value on a shared face, each once.
template <int dim>
struct Patch {
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

  /// One of a cell's shape functions, and its place in the patch.
  struct Function {
    unsigned int in_cell;
    unsigned int in_patch;
  };
  /// With the functions of each side that have a value on it.
  struct Face : FaceOfCell<Cell> {
    std::vector<Function> inside{};
    std::vector<Function> outside{};
  };

  std::vector<dealii::types::global_dof_index> dofs;
  std::vector<unsigned int> components;
  /// Without those on natural boundaries, or towards a cell without DoFs.
  std::vector<Face> faces;

  Patch(const Cell& cell, const std::set<dealii::types::boundary_id>& natural_boundaries) {
    std::map<dealii::types::global_dof_index, unsigned int> places;
    const auto add_functions = [&](const Cell& owner, std::optional<unsigned int> on_face) {
      const dealii::FiniteElement<dim>& element = owner->get_fe();
      std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
      owner->get_dof_indices(indices);
      std::vector<Function> functions;
      for (unsigned int i = 0; i < indices.size(); ++i) {
        if (on_face && !element.has_support_on_face(i, *on_face))
          continue;
        const auto [place, is_new] = places.try_emplace(indices[i], dofs.size());
        if (is_new) {
          dofs.push_back(indices[i]);
          components.push_back(element.system_to_component_index(i).first);
        }
        functions.push_back({i, place->second});
      }
      return functions;
    };

    if (add_functions(cell, {}).empty())
      return;
    for (const FaceOfCell<Cell>& face : faces_of_cell<dim>(cell))
      if (!face.neighbor && !natural_boundaries.contains(cell->face(face.own.face)->boundary_id()))
        faces.push_back({face, add_functions(cell, face.own.face)});
      else if (face.neighbor && (*face.neighbor)->get_fe().n_dofs_per_cell() > 0)
        faces.push_back(
            {face, add_functions(cell, face.own.face), add_functions(*face.neighbor, face.other.face)});
  }
};

} // namespace ashlar
