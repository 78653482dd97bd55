#include "kernels/coupled_cells.h"

#include "kernels/tensor_product.h"

namespace ashlar::kernels {

template <typename Number>
void CoupledCells<Number>::add(std::size_t offset, const Factor& to_points, GaussPoints points,
                               const PointMatrix& terms) {
  const auto [batch, lane] = batches_.next_lane(
      {&to_points, points, patterns_.of(terms, components_ * (1 + dim_)), terms.is_uniform()});
  batch.cells.set(lane, offset);
  batch.turn = batch.cells.of_lane.front();
  batch.terms.set(lane, terms);
}

template <typename Number>
void CoupledCells<Number>::apply(const Number* source, Number* result, Stretch stretch) const {
  for (const auto& batch : batches_.within(stretch)) {
    const auto& [to_points, points, pattern, is_uniform] = batch.kind;
    std::array<MatrixView<Number>, 3> forward;
    std::array<MatrixView<Number>, 3> backward;
    forward.fill(to_points->template forward<Number>());
    backward.fill(to_points->template backward<Number>());
    const Shape shape = cube(forward[0].rows, dim_);
    const int size = power(forward[0].rows, dim_);
    const int functions = power(forward[0].columns, dim_);
    const int entries = components_ * (1 + dim_);

    Lanes* const trial = workspace<Lanes, 1>((2 * entries + 3) * size)[0];
    Lanes* const test = trial + entries * size;
    Lanes* const coefficients = test + entries * size;
    Lanes* const scratch = coefficients + size;

    for (int c = 0, first = 0; c < components_; ++c, first += 1 + dim_) {
      Lanes* const values = trial + first * size;
      batch.cells.read(source + c * functions, functions, coefficients);
      contract_all<Number>(std::span(forward).first(dim_), cube(forward[0].columns, dim_), coefficients,
                           values, scratch);
      for (int axis = 0; axis < dim_; ++axis)
        if (pattern->is_read[first + 1 + axis])
          contract(points.collocation->template forward<Number>(), axis, shape, values,
                   values + (1 + axis) * size);
    }

    batch.terms.apply(*pattern, *points.weights, trial, test);

    for (int c = 0, first = 0; c < components_; ++c, first += 1 + dim_) {
      Lanes* const values = test + first * size;
      if (!pattern->is_written[first])
        std::fill_n(values, size, Lanes(0));
      for (int axis = 0; axis < dim_; ++axis)
        if (pattern->is_written[first + 1 + axis])
          contract(points.collocation->template backward<Number>(), axis, shape, values + (1 + axis) * size,
                   values, Write::add);
      contract_all<Number>(std::span(backward).first(dim_), shape, values, coefficients, scratch);
      batch.cells.write(coefficients, functions, result + c * functions, batch.filled);
    }
  }
}

template class CoupledCells<float>;
template class CoupledCells<double>;

} // namespace ashlar::kernels
