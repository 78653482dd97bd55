#include "forms/face_conditions.h"

#include "base/collective.h"
#include "forms/coverage.h"

namespace ashlar {
namespace {

/// Of a h / K. The limit's relative error, which the estimate counts, is the inverse of that. The flux's
/// round-off is 10⁻¹⁶ times it, times the solution's offset over its variation.
constexpr double least_biot_of_limit = 1e7;

template <int dim>
bool is_nearly_dirichlet(const Equation<dim>& equation, const Cell<dim>& cell, const Face& face,
                         const Field<dim>& transfer) {
  Enclosure range;
  transfer.enclose(coordinates_on<dim>(cell.map, unit_box<dim>(face.both[0].number)), {&range, 1});
  Samples<dim> samples;
  std::vector<Coefficients<dim>> coefficients;
  samples.reinit(cell.map, Grid(dim, Rule::point(0.499))); // a coefficient may be singular at the centre
  equation.sample(cell, samples, coefficients);
  const dealii::Tensor<1, dim> across = samples.inverse_jacobian(0)[face.both[0].normal_axis()];
  return range.lower * across.norm() > least_biot_of_limit * (across * (coefficients[0].diffusion * across));
}

} // namespace

template <int dim>
FaceConditions<dim>::FaceConditions(const Equation<dim>& equation, const Skeleton<dim>& skeleton)
    : first_face_(skeleton.faces().data()), of_faces_(skeleton.faces().size()) {
  std::vector<int> is_held(skeleton.domain().body_count());
  on_all_ranks(skeleton.communicator(), [&] {
    for (const Face& face : skeleton.faces())
      if (face.at_boundary()) {
        assign(equation, skeleton, face);
        is_held[skeleton.body_of(face.both[0].cell)] |= at(face).kind == BoundaryKind::dirichlet ? 1 : 0;
      }
  });
  mpi::max(is_held, skeleton.communicator(), is_held);
  for (auto& [index, other] : displaced_)
    if (is_held[skeleton.body_of(skeleton.faces()[index].both[0].cell)] == 0)
      std::swap(of_faces_[index], other);
}

template <int dim>
void FaceConditions<dim>::assign(const Equation<dim>& equation, const Skeleton<dim>& skeleton,
                                 const Face& face) {
  const BoundaryConditions<dim>& boundary = equation.boundary();
  const BoundaryClauses<dim>& clauses = boundary.clauses();
  const Cell<dim>& cell = skeleton.cell(face.both[0].cell);
  const auto is_dirichlet = [&](int clause) { return clauses.all()[clause].kind == BoundaryKind::dirichlet; };
  const auto condition_of = [&](int clause) {
    return is_dirichlet(clause) ? &boundary.dirichlet(face, clause) : &boundary.natural(face);
  };

  const int central = clauses.at_center(cell, face);
  const BoundaryCondition<dim>*& condition = of_faces_[index_of(face)] = condition_of(central);
  if (const auto& layout = clauses.layout_of(face); !layout.is_dirichlet.is_constant())
    for (const auto& [clause, share] :
         shares_of(layout.clause, skeleton.domain(), cell.map, face.both[0].number))
      if (is_dirichlet(clause) != is_dirichlet(central))
        displaced_.emplace(index_of(face), condition_of(clause));
  if (condition->kind == BoundaryKind::robin && displaced(face) == nullptr &&
      is_nearly_dirichlet(equation, cell, face, condition->transfer))
    condition = &boundary.robin_limit(face);
}

template class FaceConditions<1>;
template class FaceConditions<2>;
template class FaceConditions<3>;

} // namespace ashlar
