// The built-in equation's terms as a matrix D, for the assembly.

#include "base/by_dimension.h"
#include "forms/cell_liftings.h"
#include "forms/local_matrices.h"

namespace ashlar {
namespace {

template <int dim>
class ScalarTerms final : public TermSource {
public:
  explicit ScalarTerms(const Form<dim>& form)
      : form_(&form), cell_terms_(form), face_terms_(form), liftings_(form) {}

  const kernels::UnitTerms& of_cell(CellIndex cell) override {
    const std::span<const kernels::CellPoint> points = cell_terms_.unlifted(cell);
    start(form_->space().basis(cell).size(), 1, points.size());
    add({0, 0}, points, &kernels::CellPoint::reaction);
    for (int j = 0; j < dim; ++j)
      add({0, 1 + j}, points, [&](const kernels::CellPoint& point) { return point.convection[j]; });
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        add({1 + i, 1 + j}, points, [&](const kernels::CellPoint& point) { return point.diffusion[i][j]; });
    return terms_;
  }

  const kernels::UnitTerms& of_face(const Face& face, std::optional<int> side) override {
    face_terms_.reinit(face);
    const std::span<const kernels::FacePoint> points =
        side ? face_terms_.unit_terms(*side) : face_terms_.unit_terms();
    start(form_->points_on(face), face.side_count(), points.size());
    const kernels::EntryLayout& layout = terms_.layout;
    const int entries = layout.index(1, 0, 0);
    const auto sign = [](int s) { return s == 0 ? 1. : -1.; };
    for (int test = 0; test < entries; ++test)
      for (int trial = 0; trial < entries; ++trial) {
        const int s = layout.side(test);
        const int t = layout.side(trial);
        const int i = layout.within_side(test);
        const int j = layout.within_side(trial);
        if (i == 0 || j == 0)
          add({test, trial}, points, [&](const kernels::FacePoint& point) {
            return i == j   ? sign(s) * sign(t) * point.penalty[s]
                   : i == 0 ? -form_->method().consistency * sign(s) * point.flux[t][j - 1]
                            : -form_->method().adjoint * sign(t) * point.flux[s][i - 1];
          });
      }
    return terms_;
  }

  void nonlocal_terms(CellIndex cell, const BlockSink& sink) override {
    const std::span<const Anchor> anchors = form_->anchors();
    if (const auto found = std::ranges::lower_bound(anchors, cell, {}, &Anchor::cell);
        found != anchors.end() && found->cell == cell) {
      const std::vector<double>& anchor = found->weights;
      const int size = static_cast<int>(anchor.size());
      const Block::Functions all = all_functions_of(form_->space(), cell);
      sink({all, all, {size, size, [&](int i, int j) { return anchor[i] * anchor[j]; }}});
    }
    if (form_->is_lifted(cell))
      of_liftings(cell, sink);
  }

private:
  /// Functions that a cell's liftings see: its own, or those across one of its faces.
  struct Group {
    Block::Functions functions;
    typename CellLiftings<dim>::Part* part;
  };

  void start(int points_per_axis, int sides, std::size_t points) {
    terms_.points_per_axis = points_per_axis;
    terms_.layout = {sides, 1 + dim};
    terms_.matrix.clear(static_cast<int>(points));
  }

  void add(kernels::Coupling coupling, const auto& points, const auto& term) {
    if (std::ranges::count(points, 0., term) < std::ssize(points))
      std::ranges::transform(points, terms_.matrix.append(coupling), term);
  }

  void lift_function(const Group& group, int index);
  void of_liftings(CellIndex cell, const BlockSink& sink);

  const Form<dim>* form_;
  CellTerms<dim> cell_terms_;
  FaceTerms<dim> face_terms_;
  CellLiftings<dim> liftings_;
  kernels::UnitTerms terms_;
};

template <int dim>
void ScalarTerms<dim>::lift_function(const Group& group, int index) {
  const bool is_own = group.part == nullptr;
  std::vector<double> function(form_->space().size(group.functions.cell));
  function[index] = is_own ? 1 : -1; // as it enters the jump
  for (auto& part : liftings_.parts()) {
    part.jump.clear();
    if (!is_own && &part != group.part)
      continue;
    const Grid grid = is_own ? part.own_grid() : part.other_grid();
    part.jump.resize(grid.size());
    grid.evaluate(form_->space().basis(group.functions.cell), Grid::value, function.data(), part.jump.data());
  }
  liftings_.evaluate(is_own ? function.data() : nullptr);
}

/// Column by column.
template <int dim>
void ScalarTerms<dim>::of_liftings(CellIndex cell, const BlockSink& sink) {
  const Space<dim>& space = form_->space();
  liftings_.reinit(cell);
  std::vector<Group> groups{{all_functions_of(space, cell), nullptr}};
  for (auto& part : liftings_.parts())
    if (part.other)
      groups.push_back(
          {{part.other->cell, functions_on(dim, space.basis(part.other->cell), *part.other)}, &part});

  std::vector<double> column;
  for (const Group& trial : groups) {
    const int width = static_cast<int>(trial.functions.indices.size());
    std::vector<Block> blocks;
    blocks.reserve(groups.size());
    for (const Group& test : groups)
      blocks.push_back(
          {test.functions, trial.functions, {static_cast<int>(test.functions.indices.size()), width}});
    for (int j = 0; j < width; ++j) {
      lift_function(trial, trial.functions.indices[j]);
      for (auto block = blocks.begin(); const Group& test : groups) {
        column.assign(space.size(test.functions.cell), 0);
        if (test.part == nullptr)
          liftings_.integrate(column.data());
        else
          liftings_.integrate_across(*test.part, column.data());
        for (int i = 0; i < block->values.rows(); ++i)
          block->values(i, j) = column[test.functions.indices[i]];
        ++block;
      }
    }
    for (Block& block : blocks)
      sink(std::move(block));
  }
}

} // namespace

template <int dim>
std::unique_ptr<TermSource> Form<dim>::terms() const {
  return std::make_unique<ScalarTerms<dim>>(*this);
}

#define ASHLAR_INSTANTIATE(dim) template std::unique_ptr<TermSource> Form<dim>::terms() const;
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
