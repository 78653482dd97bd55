#include "forms/element_matrices.h"

namespace ashlar {

template <int dim>
ElementMatrices<dim>::ElementMatrices(const BilinearForm<dim>& form, const Unknowns<dim>& unknowns)
    : form_(&form), embedding_(unknowns.embedding()), offsets_(form.space().global_offsets()),
      matrices_(form) {}

template <int dim>
Element ElementMatrices<dim>::of(CellIndex cell) {
  Element element;
  list_unknowns(cell, element);
  const int size = static_cast<int>(element.unknowns.size());
  element.values = {size, size};

  const typename LocalMatrices<dim>::Sink sink = [&](const Block& block) { add(block, element); };
  matrices_.of_cell(cell, sink);
  for (const HalfFace half : form_->skeleton().faces_of(cell))
    if (const Face& face = form_->skeleton().faces()[half.face];
        form_->acts_on(face) && (face.at_boundary() || embedding_ == nullptr))
      matrices_.of_face_side(half, sink);
  return element;
}

template <int dim>
void ElementMatrices<dim>::list_unknowns(CellIndex cell, Element& element) {
  const Space<dim>& space = form_->space();
  std::map<CellIndex, std::vector<bool>> is_on_face;
  const auto mark = [&](const FaceSide& side) {
    std::vector<bool>& marks = is_on_face.try_emplace(side.cell, space.size(side.cell)).first->second;
    for (const int index : functions_on(space, side))
      marks[index] = true;
  };
  for (const HalfFace half : form_->skeleton().faces_of(cell)) {
    const Face& face = form_->skeleton().faces()[half.face];
    mark(face.both[half.side]);
    if (embedding_ == nullptr)
      mark(face.across(half.side));
  }

  std::unordered_map<int, int> places;
  std::vector<SparseRows::Term> terms;
  const auto terms_of = [&](CellIndex owner, int index) -> std::span<const SparseRows::Term> {
    terms.clear();
    const auto append = [&](int unknown, double weight) {
      const auto [place, is_new] = places.try_emplace(unknown, element.unknowns.size());
      if (is_new)
        element.unknowns.push_back(unknown);
      terms.push_back({place->second, weight});
    };
    if (embedding_ != nullptr)
      embedding_->for_each_in(space.offset(owner) + index, append);
    else if (owner == cell || is_on_face[owner][index])
      append(static_cast<int>(offsets_[owner]) + index, 1);
    return terms;
  };

  for (int index = 0; index < space.size(cell); ++index)
    if (!is_on_face[cell][index])
      terms_of(cell, index);
  element.bubbles = static_cast<int>(element.unknowns.size());
  makeups_.clear();
  for (const auto& [owner, marks] : is_on_face) {
    SparseRows& rows = makeups_.emplace_back(Makeup{owner, {}}).rows;
    for (int index = 0; index < space.size(owner); ++index)
      rows.append(terms_of(owner, index));
  }
}

template <int dim>
const SparseRows& ElementMatrices<dim>::makeup_of(CellIndex cell) const {
  return std::ranges::find(makeups_, cell, &Makeup::cell)->rows;
}

template <int dim>
void ElementMatrices<dim>::add(const Block& block, Element& element) const {
  const SparseRows& rows = makeup_of(block.rows.cell);
  const SparseRows& columns = makeup_of(block.columns.cell);
  std::vector<double> row(element.unknowns.size());
  for (int i = 0; i < block.values.rows(); ++i) {
    std::ranges::fill(row, 0);
    for (int j = 0; j < block.values.columns(); ++j)
      columns.for_each_in(block.columns.indices[j],
                          [&](int place, double weight) { row[place] += weight * block.values(i, j); });
    rows.for_each_in(block.rows.indices[i], [&](int place, double weight) {
      double* const target = &element.values(place, 0);
      for (std::size_t j = 0; j < row.size(); ++j)
        target[j] += weight * row[j];
    });
  }
}

template class ElementMatrices<1>;
template class ElementMatrices<2>;
template class ElementMatrices<3>;

} // namespace ashlar
