// The built-in equation's terms in the kernels that are made for them. Boxes and the plain faces between them
// take the Kronecker path; all other cells and faces take sum factorization.

#include "base/by_dimension.h"
#include "forms/cell_liftings.h"

#include <boost/container/flat_map.hpp>

namespace ashlar {
namespace {

template <int dim, typename Number>
void add_liftings(const Space<dim>& space, CellIndex cell, CellLiftings<dim>& liftings,
                  kernels::LiftedCells<Number>& lifted_cells) {
  const Basis& basis = space.basis(cell);
  const Basis& deltas = Basis::gauss_deltas(liftings.points());
  std::vector<kernels::LiftedFace> faces;
  std::vector<kernels::FaceView> views;
  views.reserve(2 * liftings.parts().size()); // the faces point into it
  for (const auto& part : liftings.parts()) {
    views.push_back(view_of(space, part.own, part.points));
    if (part.other)
      views.push_back(view_of(space, *part.other, part.points));
    faces.push_back({std::span(views).last(part.other ? 2 : 1),
                     tables_along(dim, part.own, deltas, part.points), part.weights, part.penalty});
  }
  lifted_cells.add({&basis.line(), space.offset(cell), &basis.table(Rule::gauss(deltas.size())).values,
                    &deltas.line(), liftings.terms()},
                   faces);
}

/// Puts the terms of cells and faces into kernels.
template <int dim, typename Number>
class KernelBuilder {
public:
  KernelBuilder(const Form<dim>& form, std::vector<kernels::Box>* means)
      : form_(form), space_(form.space()), means_(means), cell_terms_(form), face_terms_(form) {}

  bool takes_kronecker_path(CellIndex cell) const {
    return form_.survey()[cell].is_box && !form_.is_lifted(cell);
  }

  bool takes_kronecker_path(const Face& face) const {
    const auto [first, second] = std::pair(face.both[0].cell, face.both[1].cell);
    if (face.at_boundary())
      return takes_kronecker_path(first) && form_.condition_at(face).kind != BoundaryKind::robin;
    return takes_kronecker_path(first) && takes_kronecker_path(second) && face.is_aligned() &&
           space_.degree(first) == space_.degree(second);
  }

  /// The terms of a box are constant, so a rule of one point gives their integrals. Cells of one model share
  /// them.
  void add_box(CellIndex cell, kernels::BoxCells<Number>& boxes) {
    if (const CellIndex model = form_.survey()[cell].model; std::exchange(model_, model) != model) {
      model_faces_.clear();
      model_box_ = {};
      accumulate(cell_terms_.all(cell, 1), model_box_);
    }
    kernels::Box box = model_box_;
    for (const HalfFace half : form_.skeleton().faces_of(cell)) {
      const Face& face = form_.skeleton().faces()[half.face];
      if (!form_.acts_on(face) || !takes_kronecker_path(face))
        continue;
      const FaceSide& own = face.both[half.side];
      const CellIndex other = face.across(half.side).cell;
      const std::int64_t beyond = face.at_boundary()
                                      ? ~static_cast<std::int64_t>(form_.condition_at(face).kind)
                                      : form_.survey()[other].model;
      kernels::BoxFace& terms = box.axes[own.normal_axis()].faces[own.end()];
      if (const auto [known, is_new] = model_faces_.try_emplace({own.number, beyond}); is_new) {
        face_terms_.reinit(face, 1);
        known->second = accumulate(face_terms_.unit_terms(), face, half.side, box);
      } else {
        terms = known->second;
      }
      if (!face.at_boundary())
        terms.neighbor = space_.offset(other);
    }
    boxes.add(space_.basis(cell).line(), space_.offset(cell), box);
    if (means_ != nullptr)
      (*means_)[cell] = box;
  }

  void add_general_cell(CellIndex cell, kernels::GeneralCells<Number>& general_cells) {
    const std::span<const kernels::CellPoint> terms = cell_terms_.unlifted(cell);
    general_cells.add(space_.basis(cell).line(), space_.offset(cell), terms);
    if (means_ != nullptr)
      accumulate(terms, (*means_)[cell]);
  }

  void add_face(const Face& face, const std::function<bool(CellIndex)>& holds,
                kernels::Faces<Number>& faces) {
    const int n = form_.points_on(face);
    face_terms_.reinit(face, n);
    const std::span<const kernels::FacePoint> terms = face_terms_.unit_terms();
    std::array<kernels::FaceView, 2> views;
    for (int s = 0; s < face.side_count(); ++s) {
      views[s] = view_of(space_, face.both[s], n);
      views[s].is_tested = holds(face.both[s].cell);
      if (means_ != nullptr && views[s].is_tested)
        accumulate(terms, face, s, (*means_)[face.both[s].cell]);
    }
    faces.add(std::span(views).first(face.side_count()), Basis::gauss_deltas(n).line().collocation, terms);
  }

private:
  static void accumulate(std::span<const kernels::CellPoint> terms, kernels::Box& box) {
    for (const kernels::CellPoint& point : terms) {
      for (int axis = 0; axis < dim; ++axis) {
        box.axes[axis].diffusion += point.diffusion[axis][axis];
        box.axes[axis].convection += point.convection[axis];
      }
      box.reaction += point.reaction;
    }
  }

  static kernels::BoxFace& accumulate(std::span<const kernels::FacePoint> terms, const Face& face, int side,
                                      kernels::Box& box) {
    kernels::BoxFace& sums = box.axes[face.both[side].normal_axis()].faces[face.both[side].end()];
    const double outward = side == 0 ? 1 : -1;
    for (const kernels::FacePoint& point : terms) {
      sums.penalty += point.penalty[side];
      sums.own_flux += outward * point.flux[side][0];
      sums.neighbor_flux += outward * point.flux[1 - side][0];
    }
    return sums;
  }

  const Form<dim>& form_;
  const Space<dim>& space_;
  std::vector<kernels::Box>* means_;
  CellTerms<dim> cell_terms_;
  FaceTerms<dim> face_terms_;

  // The terms of the last box's model, and of its faces by their number and what lies beyond:
  std::optional<CellIndex> model_;
  kernels::Box model_box_;
  boost::container::flat_map<std::pair<int, std::int64_t>, kernels::BoxFace> model_faces_;
};

template <int dim, typename Number>
void fill_scalar_kernels(const Form<dim>& form, const KernelRequest& request, CellKernels<Number>& kernels) {
  kernels.boxes = {dim, form.method().factors()};
  kernels.general_cells = kernels::GeneralCells<Number>(dim);
  kernels.faces = {dim, form.method().factors()};
  kernels.liftings = {dim, form.method().factors()};

  KernelBuilder<dim, Number> builder(form, request.means);
  for (const CellIndex cell : request.cells)
    if (builder.takes_kronecker_path(cell))
      builder.add_box(cell, kernels.boxes);
    else
      builder.add_general_cell(cell, kernels.general_cells);
  for (const CellIndex cell : request.cells)
    for (const HalfFace half : form.skeleton().faces_of(cell))
      if (const Face& face = form.skeleton().faces()[half.face];
          form.acts_on(face) && !builder.takes_kronecker_path(face) &&
          (half.side == 0 || !request.holds(face.both[0].cell)))
        builder.add_face(face, request.holds, kernels.faces);
  kernels.faces.finish();

  CellLiftings<dim> liftings(form);
  for (const CellIndex cell : request.lifted_cells)
    if (form.is_lifted(cell)) {
      liftings.reinit(cell);
      add_liftings(form.space(), cell, liftings, kernels.liftings);
    }
}

} // namespace

template <int dim>
void Form<dim>::fill(CellKernels<float>& kernels, const KernelRequest& request) const {
  fill_scalar_kernels(*this, request, kernels);
}

template <int dim>
void Form<dim>::fill(CellKernels<double>& kernels, const KernelRequest& request) const {
  fill_scalar_kernels(*this, request, kernels);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template void Form<dim>::fill(CellKernels<float>&, const KernelRequest&) const;                            \
  template void Form<dim>::fill(CellKernels<double>&, const KernelRequest&) const;
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
