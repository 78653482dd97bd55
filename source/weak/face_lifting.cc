#include "weak/face_lifting.h"

namespace ashlar {

template <int dim>
FaceLifting<dim>::FaceLifting(const Space<dim>& space, const Face& face, int side, int n, const Grid& target)
    : grids_{Grid(dim, face.both[0], n), Grid(dim, face.across(0), n)}, side_(side), target_(target),
      deltas_(&Basis::gauss_deltas(space.basis(face.both[side].cell).size())) {
  const Skeleton<dim>& skeleton = space.skeleton();
  Samples<dim> samples;
  samples.reinit(skeleton.cell(face.both[0].cell).map, grids_[0]);
  for (int q = 0; q < samples.size(); ++q)
    weighted_normals_.push_back(-samples.weight(q) / face.side_count() * samples.normal(q));

  samples.reinit(skeleton.cell(face.both[side].cell).map, Grid(dim, Rule::gauss(deltas_->size())));
  for (int q = 0; q < samples.size(); ++q)
    inverse_mass_.push_back(samples.unit_weight(q) * samples.unit_weight(q) / samples.weight(q));
  values_.resize(std::max(target.size(), grids_[0].size()));
}

template <int dim>
void FaceLifting<dim>::add(const double* jump, double* field) const {
  for (int axis = 0; axis < dim; ++axis, field += target_.size()) {
    for (std::size_t q = 0; q < weighted_normals_.size(); ++q)
      values_[q] = weighted_normals_[q][axis] * jump[q];
    coefficients_.assign(inverse_mass_.size(), 0);
    grids_[side_].integrate(*deltas_, Grid::value, values_.data(), coefficients_.data());
    std::ranges::transform(coefficients_, inverse_mass_, coefficients_.begin(), std::multiplies{});
    target_.evaluate(*deltas_, Grid::value, coefficients_.data(), values_.data());
    std::transform(field, field + target_.size(), values_.begin(), field, std::plus{});
  }
}

template <int dim>
void FaceLifting<dim>::apply_transposed(const double* field, double* jump) const {
  std::fill_n(jump, weighted_normals_.size(), 0);
  for (int axis = 0; axis < dim; ++axis, field += target_.size()) {
    coefficients_.assign(inverse_mass_.size(), 0);
    target_.integrate(*deltas_, Grid::value, field, coefficients_.data());
    std::ranges::transform(coefficients_, inverse_mass_, coefficients_.begin(), std::multiplies{});
    grids_[side_].evaluate(*deltas_, Grid::value, coefficients_.data(), values_.data());
    for (std::size_t q = 0; q < weighted_normals_.size(); ++q)
      jump[q] += weighted_normals_[q][axis] * values_[q];
  }
}

template class FaceLifting<1>;
template class FaceLifting<2>;
template class FaceLifting<3>;

} // namespace ashlar
