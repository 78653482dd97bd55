#include "forms/face_terms.h"
#include "forms/problem.h"
#include "space/projection.h"
#include "space/traces.h"

#include <ashlar/forms/liftings.h>

#include <deal.II/dofs/dof_accessor.h>

#include <fmt/format.h>

namespace ashlar {

template <int dim>
class Liftings<dim>::Implementation {
public:
  /// What a side of a face tests τ with at one of `points`.
  using SideData = std::function<dealii::Tensor<1, dim>(std::size_t point, int side)>;

  explicit Implementation(const Problem<dim>& problem)
      : space(problem.space()), form_(problem.equation(), space, Scheme{}) {
    for (const auto& cell : space.dof_handler().active_cell_iterators())
      if (cell->is_locally_owned())
        cells_.push_back(cell);
    FaceTerms<dim> terms(form_);
    for (const Face& face : space.skeleton().faces()) {
      terms.reinit(face);
      if (!terms.has_jump())
        continue;
      for (int q = 0; q < terms.size(); ++q)
        shares_.push_back(terms[q].share);
      faces.push_back({&face, points.size()});
      for (int q = 0; q < terms.size(); ++q)
        points.push_back({terms.side(0).points()[q], terms.side(0).normal(q), terms.weight(q),
                          faces.size() - 1, face.at_boundary()});
    }
  }

  Grid grid(const Face& face, int side) const { return {dim, face.both[side], form_.points_on(face)}; }

  SideData mean_of(const VectorData& q) const {
    expect_one_per_point(q.size());
    return [&](std::size_t point, int side) { return shares_[point][side] * q[point]; };
  }

  SideData jump_of(const ScalarData& s) const {
    expect_one_per_point(s.size());
    return [&](std::size_t point, int side) {
      return points[point].normal * (points[point].at_boundary ? 0 : side == 0 ? s[point] : -s[point]);
    };
  }

  /// The field R with ∫ R·τ = −∫_e data·τ on each of a face's owned cells. With R mapped like a gradient and
  /// τ like a flux, R·τ knows no geometry, and its mass matrix at Gauss points is diagonal.
  std::vector<std::pair<CellIndex, CellField>> lift(std::size_t number, const SideData& data) const {
    const auto [face, first] = faces.at(number);
    std::vector<std::pair<CellIndex, CellField>> fields;
    Samples<dim> samples;
    for (int side = 0; side < face->side_count(); ++side) {
      const CellIndex cell = face->both[side].cell;
      if (!space.skeleton().owns(cell))
        continue;
      const int n = space.basis(cell).size();
      samples.reinit(space.skeleton().cell(cell).map, grid(*face, side));
      std::vector<double> unit_field(dim * space.size(cell));
      std::vector<double> values(samples.size());
      for (int axis = 0; axis < dim; ++axis) {
        for (int q = 0; q < samples.size(); ++q)
          values[q] = -(data(first + q, side) * samples.jacobian(q))[axis] * samples.weight(q) /
                      determinant(samples.jacobian(q));
        samples.grid().integrate(Basis::gauss_deltas(n), Grid::value, values.data(),
                                 &unit_field[axis * space.size(cell)]);
      }
      samples.reinit(space.skeleton().cell(cell).map, Grid(dim, Rule::gauss(n)));
      fields.emplace_back(cell, interpolate(cell, covariant_field_at(samples, n, unit_field)));
    }
    return fields;
  }

  VectorField lift_all(const SideData& data) const {
    VectorField sum;
    for (Vector& component : sum)
      component.reinit(space.partitioner());
    for (std::size_t number = 0; number < faces.size(); ++number)
      for (const auto& [cell, field] : lift(number, data))
        for (int axis = 0; axis < dim; ++axis)
          for (int i = 0; i < space.size(cell); ++i)
            sum[axis].local_element(space.offset(cell) + i) += field.components[axis][i];
    return sum;
  }

  struct ListedFace {
    const Face* face;
    std::size_t first_point;
  };
  const Space<dim>& space;
  std::vector<ListedFace> faces;
  std::vector<FacePoint> points;

private:
  void expect_one_per_point(std::size_t size) const {
    if (size != points.size())
      throw std::invalid_argument(
          fmt::format("a lifting needs a value at each of the {} face points, not {}", points.size(), size));
  }

  CellField interpolate(CellIndex index, const std::vector<dealii::Tensor<1, dim>>& at_gauss_points) const {
    CellField field{cells_[index], {}};
    std::vector<double> values(at_gauss_points.size());
    for (int axis = 0; axis < dim; ++axis) {
      std::ranges::transform(at_gauss_points, values.begin(),
                             [&](const auto& vector) { return vector[axis]; });
      field.components[axis].reinit(values.size());
      interpolate_cell(dim, values, space.basis(index), field.components[axis].begin());
    }
    return field;
  }

  Form<dim> form_;
  std::vector<typename dealii::DoFHandler<dim>::active_cell_iterator> cells_;
  std::vector<std::array<double, 2>> shares_;
};

template <int dim>
Liftings<dim>::Liftings(const DgSpace<dim>& space)
    : implementation_(std::make_unique<Implementation>(space.problem())) {}

template <int dim>
Liftings<dim>::~Liftings() = default;

template <int dim>
std::size_t Liftings<dim>::face_count() const {
  return implementation_->faces.size();
}

template <int dim>
const std::vector<typename Liftings<dim>::FacePoint>& Liftings<dim>::points() const {
  return implementation_->points;
}

template <int dim>
typename Liftings<dim>::VectorData Liftings<dim>::jump(const Vector& u) const {
  const Space<dim>& space = implementation_->space;
  if (u.locally_owned_size() != space.owned_size())
    throw std::invalid_argument("the vector is not of the liftings' space");
  const DiscreteFunction<dim> function(space, u);
  VectorData jumps(points().size());
  std::vector<double> values;
  for (const auto& [face, first] : implementation_->faces)
    for (int side = 0; side < face->side_count(); ++side) {
      const CellIndex cell = face->both[side].cell;
      const Grid grid = implementation_->grid(*face, side);
      values.resize(grid.size());
      grid.evaluate(space.basis(cell), Grid::value, function.on(cell), values.data());
      for (int q = 0; q < grid.size(); ++q)
        jumps[first + q] += points()[first + q].normal * (side == 0 ? values[q] : -values[q]);
    }
  return jumps;
}

template <int dim>
typename Liftings<dim>::VectorField Liftings<dim>::r(const VectorData& q) const {
  return implementation_->lift_all(implementation_->mean_of(q));
}

template <int dim>
typename Liftings<dim>::VectorField Liftings<dim>::l(const ScalarData& s) const {
  return implementation_->lift_all(implementation_->jump_of(s));
}

template <int dim>
std::vector<typename Liftings<dim>::CellField> Liftings<dim>::r_e(std::size_t face,
                                                                  const VectorData& q) const {
  std::vector<CellField> fields;
  for (auto& [cell, field] : implementation_->lift(face, implementation_->mean_of(q)))
    fields.push_back(std::move(field));
  return fields;
}

template class Liftings<1>;
template class Liftings<2>;
template class Liftings<3>;

} // namespace ashlar
