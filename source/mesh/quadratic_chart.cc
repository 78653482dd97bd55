#include "mesh/quadratic_chart.h"

#include "mesh/cell_polynomial.h"

namespace ashlar {
namespace {

/// Calls `visit` with the value at each point of a grid, differentiated along the axis `derivative` if there
/// is one. It fixes the slowest of the remaining `axes` first.
template <int axes, typename Value, typename Visit>
void visit_bulges(const Value* coefficients, const std::span<const Station>* grid, int derivative,
                  const Visit& visit) {
  constexpr unsigned third = nodes_of_dimension(axes - 1);
  for (const auto& [t, rest] : grid[axes - 1]) {
    const std::array factors =
        derivative == axes - 1 ? std::array{-1., 4 * (rest - t), 1.} : std::array{rest, 4 * t * rest, t};
    std::array<Value, third> slice;
    for (unsigned i = 0; i < third; ++i)
      slice[i] = factors[0] * coefficients[i] + factors[1] * coefficients[i + third] +
                 factors[2] * coefficients[i + 2 * third];
    if constexpr (axes == 1)
      visit(slice[0]);
    else
      visit_bulges<axes - 1>(slice.data(), grid, derivative, visit);
  }
}

} // namespace

template <int dim>
QuadraticChart<dim>::QuadraticChart(const CornerPoints<dim>& corners, const Bulges& bulges)
    : straight_(corners, 0), bulges_(bulges.size()) {
  for (std::size_t node = 0; node < bulges.size(); ++node)
    for (int axis = 0; axis < dim; ++axis)
      bulges_[node][axis] = bulges[node][axis];
}

template <int dim>
void QuadraticChart<dim>::evaluate(const GridStations<dim>& grid, double scale,
                                   std::span<dealii::Point<dim>> points,
                                   std::span<dealii::Tensor<2, dim>> jacobians) const {
  straight_.evaluate(grid, scale, points, jacobians);
  if (auto point = points.begin(); !points.empty())
    visit_bulges<dim>(bulges_.data(), grid.data(), -1, [&](const auto& bulge) { *point++ += bulge; });
  for (int axis = 0; axis < dim && !jacobians.empty(); ++axis) {
    auto jacobian = jacobians.begin();
    visit_bulges<dim>(bulges_.data(), grid.data(), axis, [&](const auto& slope) {
      for (int i = 0; i < dim; ++i)
        (*jacobian)[i][axis] += scale * slope[i];
      ++jacobian;
    });
  }
}

template class QuadraticChart<2>;
template class QuadraticChart<3>;

} // namespace ashlar
