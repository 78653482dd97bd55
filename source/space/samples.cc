#include "space/samples.h"

namespace ashlar {

template <int dim>
GridCoordinates<dim> Samples<dim>::coordinates() const {
  GridCoordinates<dim> result;
  for (int axis = 0; axis < dim; ++axis)
    result[axis] = grid_.rule(axis).points;
  return result;
}

template <int dim>
void Samples<dim>::reinit(const CellMap<dim>& map, const Grid& grid) {
  map_ = map;
  grid_ = grid;
  affine_ = map.is_affine();
  points_.clear();
  grid.weights(unit_weights_);

  const int count = affine_ ? 1 : size();
  jacobians_.resize(count);
  if (affine_) {
    static constexpr std::array center{0.5};
    GridCoordinates<dim> one_point;
    one_point.fill(center);
    map.evaluate(one_point, {}, jacobians_);
  } else {
    points_.resize(count);
    map.evaluate(coordinates(), points_, jacobians_);
    grid.reorder(points_.data());
    grid.reorder(jacobians_.data());
  }

  inverses_.resize(count);
  normals_.resize(count);
  weights_.resize(size());
  double density = 0;
  for (int q = 0; q < size(); ++q) {
    if (q < count) {
      inverses_[q] = invert(jacobians_[q]);
      density = determinant(jacobians_[q]);
      if (const std::optional<int> face = grid.face_number()) {
        const double length = inverses_[q][*face / 2].norm();
        normals_[q] = inverses_[q][*face / 2] * ((*face % 2 == 0 ? -1 : 1) / length);
        density *= length;
      }
    }
    weights_[q] = unit_weights_[q] * density;
  }
}

template <int dim>
std::span<const dealii::Point<dim>> Samples<dim>::points() const {
  if (points_.empty()) {
    points_.resize(size());
    map_.evaluate(coordinates(), points_, {});
    grid_.reorder(points_.data());
  }
  return points_;
}

template <int dim>
std::span<const double> Samples<dim>::values(const Basis& basis, const double* coefficients) {
  values_.resize(size());
  grid_.evaluate(basis, Grid::value, coefficients, values_.data());
  return values_;
}

template <int dim>
std::span<const dealii::Tensor<1, dim>> Samples<dim>::gradients(const Basis& basis,
                                                                const double* coefficients) {
  const int count = size();
  derivatives_.resize(dim * count);
  for (int axis = 0; axis < dim; ++axis)
    grid_.evaluate(basis, axis, coefficients, &derivatives_[axis * count]);
  gradients_.resize(count);
  for (int q = 0; q < count; ++q) {
    Gradient gradient;
    for (int axis = 0; axis < dim; ++axis)
      gradient += inverse_jacobian(q)[axis] * derivatives_[axis * count + q];
    gradients_[q] = gradient;
  }
  return gradients_;
}

template <int dim>
std::vector<dealii::Tensor<1, dim>> covariant_field_at(const Samples<dim>& samples, int n,
                                                       std::span<const double> components) {
  std::vector<double> weights;
  Grid(dim, Rule::gauss(n)).weights(weights);
  std::vector<double> coefficients(weights.size());
  std::vector<double> values(samples.size());
  std::vector<dealii::Tensor<1, dim>> field(samples.size());
  for (int axis = 0; axis < dim; ++axis) {
    std::ranges::transform(weights, components.subspan(axis * weights.size()), coefficients.begin(),
                           std::multiplies{});
    samples.grid().evaluate(Basis::gauss_deltas(n), Grid::value, coefficients.data(), values.data());
    for (int q = 0; q < samples.size(); ++q)
      field[q] += samples.inverse_jacobian(q)[axis] * values[q];
  }
  return field;
}

template std::vector<dealii::Tensor<1, 1>> covariant_field_at(const Samples<1>&, int,
                                                              std::span<const double>);
template std::vector<dealii::Tensor<1, 2>> covariant_field_at(const Samples<2>&, int,
                                                              std::span<const double>);
template std::vector<dealii::Tensor<1, 3>> covariant_field_at(const Samples<3>&, int,
                                                              std::span<const double>);
template class Samples<1>;
template class Samples<2>;
template class Samples<3>;

} // namespace ashlar
