// Puts any D into kernels. Uncoupled components with SIPG's terms on a box take the Kronecker path, as the
// built-in equation's do; the coupled kernels take the rest.

#include "forms/bilinear_form.h"

#include "space/grid.h"

namespace ashlar {
namespace {

kernels::GaussPoints gauss_points(int axes, int n) {
  return {&Basis::gauss_deltas(n).line().collocation, &gauss_weights(axes, n)};
}

double sum_over_points(const kernels::PointMatrix& matrix, std::size_t coupling) {
  const std::span values(&matrix.values[coupling * matrix.points], matrix.points);
  return std::reduce(values.begin(), values.end());
}

/// Adds each component's own terms to its box, and returns whether that leaves nothing out.
bool average_cell(const kernels::UnitTerms& terms, std::span<kernels::Box> boxes) {
  const auto& [n, layout, matrix] = terms;
  bool is_exact = matrix.is_uniform();
  for (std::size_t k = 0; k < matrix.pattern.size(); ++k) {
    const auto [test, trial] = matrix.pattern[k];
    const int i = layout.within_side(test);
    const int j = layout.within_side(trial);
    kernels::Box& box = boxes[layout.component(test)];
    if (layout.component(test) != layout.component(trial) || (i > 0 && i != j))
      is_exact = false;
    else
      (j == 0   ? box.reaction
       : i == 0 ? box.axes[j - 1].convection
                : box.axes[j - 1].diffusion) += sum_over_points(matrix, k);
  }
  return is_exact;
}

/// The same for the rows of one side of a face.
bool average_face(const kernels::UnitTerms& terms, const Face& face, int side,
                  std::span<kernels::Box> boxes) {
  const auto& [n, layout, matrix] = terms;
  bool is_exact = matrix.is_uniform();
  std::size_t k = 0;
  for (int c = 0; c < std::ssize(boxes); ++c) {
    // By the test function's value or normal derivative, the trial function's side, and the same of that.
    std::array<std::array<std::array<double, 2>, 2>, 2> sums{};
    for (; k < matrix.pattern.size() && layout.component(matrix.pattern[k].test) == c; ++k) {
      const auto [test, trial] = matrix.pattern[k];
      const int i = layout.within_side(test);
      const int j = layout.within_side(trial);
      if (layout.side(test) == side && layout.component(trial) == c && i + j <= 1)
        sums[i][layout.side(trial) == side ? 0 : 1][j] = sum_over_points(matrix, k);
      else if (layout.side(test) == side)
        is_exact = false;
    }
    kernels::BoxFace& mean = boxes[c].axes[face.both[side].normal_axis()].faces[face.both[side].end()];
    mean.penalty += sums[0][0][0];
    mean.own_flux -= sums[0][0][1];
    mean.neighbor_flux -= sums[0][1][1];
    const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-14 * std::abs(a); };
    is_exact = is_exact && agree(sums[0][0][1], sums[1][0][0]) &&
               (face.at_boundary() ||
                (agree(sums[0][0][0], -sums[0][1][0]) && agree(sums[1][0][0], -sums[1][1][0])));
  }
  return is_exact;
}

template <int dim, typename Number>
class CoupledKernelBuilder {
public:
  CoupledKernelBuilder(const BilinearForm<dim>& form, const KernelRequest& request,
                       CellKernels<Number>& kernels)
      : form_(form), space_(form.space()), request_(request), kernels_(kernels), source_(form.terms()) {}

  void run() && {
    kernels_.boxes = {dim, {}};
    kernels_.coupled_cells = {dim, space_.components()};
    kernels_.coupled_faces = {dim, space_.components()};
    for (const CellIndex cell : request_.cells)
      add_cell(cell);
    for (const auto& [index, is_tested] : coupled_faces_)
      add_face(form_.skeleton().faces()[index], is_tested);
    kernels_.coupled_faces.finish();
  }

private:
  std::span<kernels::Box> means_of(CellIndex cell) const {
    return std::span(*request_.means).subspan(std::size_t{cell} * space_.components(), space_.components());
  }

  void add_cell(CellIndex cell) {
    const kernels::UnitTerms& terms = source_->of_cell(cell);
    boxes_.assign(space_.components(), {});
    const bool is_box = average_cell(terms, boxes_);
    if (const int n = terms.points_per_axis; !is_box)
      kernels_.coupled_cells.add(space_.offset(cell), space_.basis(cell).table(Rule::gauss(n)).values,
                                 gauss_points(dim, n), terms.matrix);

    for (const HalfFace half : form_.skeleton().faces_of(cell))
      if (const Face& face = form_.skeleton().faces()[half.face];
          form_.acts_on(face) && !(is_box && add_to_boxes(face, half.side)))
        coupled_faces_[half.face][half.side] = true;
    for (int c = 0; c < space_.components() && is_box; ++c)
      kernels_.boxes.add(space_.basis(cell).line(), space_.offset(cell, c), boxes_[c]);
    if (request_.means != nullptr)
      std::ranges::copy(boxes_, means_of(cell).begin());
  }

  /// Returns whether they can hold that side's terms.
  bool add_to_boxes(const Face& face, int side) {
    const CellIndex other = face.across(side).cell;
    if (form_.is_continuous() ||
        (!face.at_boundary() &&
         (!face.is_aligned() || space_.degree(other) != space_.degree(face.both[side].cell))))
      return false;
    trial_boxes_ = boxes_;
    if (!average_face(source_->of_face(face, {}), face, side, trial_boxes_))
      return false;
    boxes_.swap(trial_boxes_);
    for (int c = 0; c < space_.components() && !face.at_boundary(); ++c)
      boxes_[c].axes[face.both[side].normal_axis()].faces[face.both[side].end()].neighbor =
          space_.offset(other, c);
    return true;
  }

  void add_face(const Face& face, std::array<bool, 2> is_tested) {
    const kernels::UnitTerms& terms = source_->of_face(face, {});
    std::array<kernels::FaceView, 2> views;
    for (int s = 0; s < face.side_count(); ++s) {
      views[s] = view_of(space_, face.both[s], terms.points_per_axis);
      views[s].is_tested = is_tested[s];
      if (request_.means != nullptr && is_tested[s])
        average_face(terms, face, s, means_of(face.both[s].cell));
    }
    kernels_.coupled_faces.add(std::span(views).first(face.side_count()),
                               gauss_points(dim - 1, terms.points_per_axis), terms.matrix);
  }

  const BilinearForm<dim>& form_;
  const Space<dim>& space_;
  const KernelRequest& request_;
  CellKernels<Number>& kernels_;
  std::unique_ptr<TermSource> source_;
  std::vector<kernels::Box> boxes_; ///< of the present cell's components
  std::vector<kernels::Box> trial_boxes_;
  std::map<std::size_t, std::array<bool, 2>> coupled_faces_; ///< with the sides whose rows they give
};

} // namespace

template <int dim>
void BilinearForm<dim>::fill(CellKernels<float>& kernels, const KernelRequest& request) const {
  CoupledKernelBuilder(*this, request, kernels).run();
}

template <int dim>
void BilinearForm<dim>::fill(CellKernels<double>& kernels, const KernelRequest& request) const {
  CoupledKernelBuilder(*this, request, kernels).run();
}

template class BilinearForm<1>;
template class BilinearForm<2>;
template class BilinearForm<3>;

} // namespace ashlar
