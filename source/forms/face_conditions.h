#pragma once

#include "forms/equation.h"

namespace ashlar {

/// The condition that each boundary face of a mesh is given.
///
/// It is that of the clause at the face's centre. If a body would have no Dirichlet face that way, the faces
/// with a Dirichlet part become such. Robin's condition is replaced by its limit where a is so large that the
/// flux g − a u would drown in round-off.
template <int dim>
class FaceConditions {
public:
  /// Collective. Both must outlive this.
  FaceConditions(const Equation<dim>& equation, const Skeleton<dim>& skeleton);

  /// The face must be one of the skeleton's own, not a copy.
  const BoundaryCondition<dim>& at(const Face& face) const { return *of_faces_[index_of(face)]; }
  /// If the face is Dirichlet in part only, the condition that it is not given; else null.
  const BoundaryCondition<dim>* displaced(const Face& face) const {
    const auto found = displaced_.find(index_of(face));
    return found == displaced_.end() ? nullptr : found->second;
  }

private:
  std::size_t index_of(const Face& face) const { return &face - first_face_; }
  void assign(const Equation<dim>& equation, const Skeleton<dim>& skeleton, const Face& face);

  const Face* first_face_;
  std::vector<const BoundaryCondition<dim>*> of_faces_;
  std::map<std::size_t, const BoundaryCondition<dim>*> displaced_;
};

} // namespace ashlar
