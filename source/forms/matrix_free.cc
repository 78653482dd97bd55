#include "forms/matrix_free.h"

#include "base/collective.h"
#include "forms/cell_liftings.h"

#include <boost/container/flat_map.hpp>

namespace ashlar {

template <int dim, typename Number>
class MatrixFreeOperator<dim, Number>::Builder {
public:
  Builder(const Form<dim>& form, std::vector<kernels::Box>* means)
      : form_(form), space_(form.space()), means_(means), cell_terms_(form), face_terms_(form),
        liftings_(form) {}

  void fill(Part& part) {
    for (const CellIndex cell : part.cells) {
      if (takes_kronecker_path(cell))
        add_box(cell, part);
      else
        add_general_cell(cell, part);
    }
    for (const CellIndex cell : part.cells)
      for (const HalfFace half : form_.skeleton().faces_of(cell)) {
        const Face& face = form_.skeleton().faces()[half.face];
        if ((half.side == 0 || !holds(part, face.both[0].cell)) && form_.acts_on(face) &&
            !takes_kronecker_path(face))
          add_face(face, part);
      }
    part.faces.finish();
  }

  void fill(kernels::LiftedCells<Number>& lifted_cells) {
    for (const CellIndex cell : form_.skeleton().owned_cells())
      if (form_.is_lifted(cell))
        add_liftings(cell, lifted_cells);
  }

private:
  static bool holds(const Part& part, CellIndex cell) {
    return cell >= part.cells.front() && cell <= part.cells.back();
  }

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
  void add_box(CellIndex cell, Part& part) {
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
    part.boxes.add(space_.basis(cell).line(), space_.offset(cell), box);
    if (means_ != nullptr)
      (*means_)[cell] = box;
  }

  void add_general_cell(CellIndex cell, Part& part) {
    const std::span<const kernels::CellPoint> terms = cell_terms_.unlifted(cell);
    part.general_cells.add(space_.basis(cell).line(), space_.offset(cell), terms);
    if (means_ != nullptr)
      accumulate(terms, (*means_)[cell]);
  }

  void add_face(const Face& face, Part& part) {
    const int n = form_.points_on(face);
    face_terms_.reinit(face, n);
    const std::span<const kernels::FacePoint> terms = face_terms_.unit_terms();
    std::array<kernels::FaceView, 2> views;
    for (int s = 0; s < face.side_count(); ++s) {
      views[s] = view_of(face.both[s], n);
      views[s].is_tested = holds(part, face.both[s].cell);
      if (means_ != nullptr && views[s].is_tested)
        accumulate(terms, face, s, (*means_)[face.both[s].cell]);
    }
    part.faces.add(std::span(views).first(face.side_count()), Basis::gauss_deltas(n).line().collocation,
                   terms);
  }

  void add_liftings(CellIndex cell, kernels::LiftedCells<Number>& lifted_cells) {
    liftings_.reinit(cell);
    const Basis& basis = space_.basis(cell);
    const Basis& deltas = Basis::gauss_deltas(liftings_.points());
    std::vector<kernels::LiftedFace> faces;
    std::vector<kernels::FaceView> views;
    views.reserve(2 * liftings_.parts().size()); // the faces point into it
    for (const auto& part : liftings_.parts()) {
      views.push_back(view_of(part.own, part.points));
      if (part.other)
        views.push_back(view_of(*part.other, part.points));
      faces.push_back({std::span(views).last(part.other ? 2 : 1), tables_along(part.own, deltas, part.points),
                       part.weights, part.penalty});
    }
    lifted_cells.add({&basis.line(), space_.offset(cell), &basis.table(Rule::gauss(deltas.size())).values,
                      &deltas.line(), liftings_.terms()},
                     faces);
  }

  static std::array<const kernels::Factor*, 2> tables_along(const FaceSide& side, const Basis& basis, int n) {
    std::array<const kernels::Factor*, 2> tables{};
    for (int k = 0; k + 1 < dim; ++k)
      tables[k] = &basis.table(Rule::gauss(n, side.axes[k].interval())).values;
    return tables;
  }

  kernels::FaceView view_of(const FaceSide& side, int n) const {
    const Basis& basis = space_.basis(side.cell);
    return {{&basis.line(), tables_along(side, basis, n)},
            space_.offset(side.cell),
            side.normal_axis(),
            side.end(),
            {side.axes[0].axis, side.axes[1].axis}};
  }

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
  CellLiftings<dim> liftings_;

  // The terms of the last box's model, and of its faces by their number and what lies beyond:
  std::optional<CellIndex> model_;
  kernels::Box model_box_;
  boost::container::flat_map<std::pair<int, std::int64_t>, kernels::BoxFace> model_faces_;
};

template <int dim, typename Number>
MatrixFreeOperator<dim, Number>::MatrixFreeOperator(const Form<dim>& form, std::vector<kernels::Box>* means)
    : unknowns_(form.unknowns()), anchors_(form.anchors()), lifted_cells_(dim, form.method().factors()),
      source_traces_(form.space()) {
  const auto cells = form.skeleton().owned_cells();
  if (mpi::logical_or(
          std::any_of(cells.begin(), cells.end(), [&](CellIndex cell) { return form.is_lifted(cell); }),
          form.communicator()))
    result_traces_.emplace(form.space());
  if (form.is_continuous()) {
    function_.resize(form.space().owned_size());
    product_.resize(function_.size());
  }
  // Up to sixteen parts, while they are long enough to fill their batches; beyond that, few faces are cut.
  const Space<dim>& space = form.space();
  const std::size_t length = std::clamp<std::size_t>(space.owned_size() / 16, 1U << 15U, 1U << 18U);
  for (const CellRun& run : runs_of(space, length, kernels::Pack<Number>::lanes))
    parts_.push_back({run,
                      {space.offset(run.front()), space.offset(run.back() + 1)},
                      {dim, form.method().factors()},
                      kernels::GeneralCells<Number>(dim),
                      {dim, form.method().factors()}});
  if (means != nullptr)
    means->assign(form.skeleton().owned_count(), {});
  on_all_ranks(form.communicator(), [&] {
    for_each_task(parts_.size(), [&](std::size_t k) { Builder(form, means).fill(parts_[k]); });
    Builder(form, means).fill(lifted_cells_);
  });
}

template <int dim, typename Number>
bool MatrixFreeOperator<dim, Number>::is_all_boxes() const {
  return std::ranges::all_of(
      parts_, [](const Part& part) { return part.general_cells.empty() && part.faces.empty(); });
}

/// Faces follow their cells stretch by stretch, and find them still in the cache.
template <int dim, typename Number>
void MatrixFreeOperator<dim, Number>::Part::apply(kernels::Coefficients<const Number> source,
                                                  Number* result) const {
  constexpr std::size_t length = 32768 / sizeof(Number);
  for (std::size_t begin = rows.begin; begin < rows.end; begin += length) {
    const kernels::Stretch stretch{begin, begin + length};
    boxes.apply(source, result, stretch);
    general_cells.apply(source.owned, result, stretch);
    faces.apply(source, result, stretch);
  }
}

template <int dim, typename Number>
void MatrixFreeOperator<dim, Number>::apply(const Number* source, Number* result) const {
  if (const Embedding* embedding = unknowns_.embedding()) {
    embedding->apply(source, function_.data());
    apply_to_cells({function_.data(), function_.size()}, product_.data());
    embedding->apply_transposed(product_.data(), result);
  } else {
    apply_to_cells(source_traces_.fetch(source), result);
  }
}

template <int dim, typename Number>
void MatrixFreeOperator<dim, Number>::apply_to_cells(kernels::Coefficients<const Number> coefficients,
                                                     Number* result) const {
  const Number* source = coefficients.owned;
  for_each_task(parts_.size(), [&](std::size_t k) { parts_[k].apply(coefficients, result); });
  if (result_traces_) {
    lifted_cells_.apply(coefficients, result_traces_->collect(result));
    result_traces_->deliver(result);
  }
  for (const auto& [cell, offset, weights] : anchors_) {
    const double pull = std::inner_product(weights.begin(), weights.end(), source + offset, 0.);
    for (std::size_t i = 0; i < weights.size(); ++i)
      result[offset + i] += static_cast<Number>(pull * weights[i]);
  }
}

template <int dim, typename Number>
std::uint64_t MatrixFreeOperator<dim, Number>::values_sent() const {
  if (const Embedding* embedding = unknowns_.embedding())
    return 2 * embedding->values_sent();
  return source_traces_.values_sent() * (result_traces_ ? 2 : 1);
}

template class MatrixFreeOperator<1, float>;
template class MatrixFreeOperator<2, float>;
template class MatrixFreeOperator<3, float>;
template class MatrixFreeOperator<1, double>;
template class MatrixFreeOperator<2, double>;
template class MatrixFreeOperator<3, double>;

} // namespace ashlar
