#include "kernels/box_cells.h"

#include "kernels/tensor_product.h"

namespace ashlar::kernels {

template <typename Number>
void BoxCells<Number>::add(const Line& line, std::size_t offset, const Box& box) {
  const auto [batch, lane] = batches_.next_lane(&line);
  batch.axes.resize(dim_);
  batch.cells.set(lane, offset);
  batch.reaction.set(lane, box.reaction);
  for (int d = 0; d < dim_; ++d) {
    batch.axes[d].diffusion.set(lane, box.axes[d].diffusion);
    batch.axes[d].convection.set(lane, box.axes[d].convection);
    for (const int end : {0, 1}) {
      const BoxFace& terms = box.axes[d].faces[end];
      Face& face = batch.axes[d].faces[end];
      face.neighbors.set(lane, terms.neighbor.value_or(offset));
      face.coupled.set(lane, terms.neighbor ? 1 : 0);
      face.penalty.set(lane, terms.penalty);
      face.own_flux.set(lane, terms.own_flux);
      face.neighbor_flux.set(lane, terms.neighbor_flux);
    }
  }
}

/// The work on one batch of cells with n coefficients along each axis.
template <typename Number>
template <int n>
class BoxCells<Number>::Kernel {
public:
  Kernel(const BoxCells& cells, const Batch& batch)
      : cells_(cells), batch_(batch), line_(*batch.kind), face_size_(power(n, cells.dim_ - 1)) {}

  void apply(Coefficients<const Number> source, Number* result) const {
    const int dim = cells_.dim_;
    const int size = n * face_size_;
    // The traces take four faces' room, which for n < 4 is more than a cell's.
    const auto [u, sum, layers, traces] = cells_.workspace_.template tensors<4>(std::max(n, 4) * face_size_);

    batch_.cells.read(source.owned, size, u);
    for (int axis = 0, stride = 1; axis < dim; ++axis, stride *= n) {
      for (const int end : {0, 1}) {
        read_neighbor_layers(source, axis, end, stride, layers);
        take_traces(layers, 1 - end, stride, traces + 2 * end);
      }
      apply_lines(line_operator(axis), u, traces, stride, axis == 0 ? Write::assign : Write::add, sum);
    }
    contract_all(line_.mass.template forward<Number>(), dim, sum);
    batch_.cells.write(sum, size, result, batch_.filled);
  }

private:
  /// Acts on a line's coefficients, followed by the value and slope of the neighbour at each end.
  using LineOperator = std::array<std::array<Lanes, n + 4>, n>;

  LineOperator line_operator(int axis) const {
    const Axis& terms = batch_.axes[axis];
    const auto stiffness = line_.stiffness.template forward<Number>();
    const auto advection = line_.advection.template forward<Number>();
    const auto values = line_.ends.values.template forward<Number>();
    const auto slopes = line_.ends.slopes.template forward<Number>();
    const auto lifted_values = line_.lifts.values.template forward<Number>();
    const auto lifted_slopes = line_.lifts.slopes.template forward<Number>();
    const auto consistency = static_cast<Number>(cells_.factors_.consistency);
    const auto adjoint = static_cast<Number>(cells_.factors_.adjoint);

    LineOperator matrix;
    for (int i = 0; i < n; ++i) {
      std::array<Lanes, 2> per_jump;
      std::array<Lanes, 2> per_slope;
      for (int end = 0; end < 2; ++end) {
        const Face& face = terms.faces[end];
        const Number per_flux = -consistency * lifted_values(end, i);
        per_jump[end] = face.penalty * lifted_values(end, i) - face.own_flux * (adjoint * lifted_slopes(end, i));
        per_slope[end] = face.own_flux * per_flux;
        matrix[i][n + 2 * end] = -face.coupled * per_jump[end];
        matrix[i][n + 2 * end + 1] = face.neighbor_flux * per_flux;
      }
      for (int j = 0; j < n; ++j)
        matrix[i][j] = terms.diffusion * stiffness(i, j) + terms.convection * advection(i, j) +
                       per_jump[0] * values(0, j) + per_slope[0] * slopes(0, j) + per_jump[1] * values(1, j) +
                       per_slope[1] * slopes(1, j);
      if (axis == 0)
        matrix[i][i] += batch_.reaction;
    }
    return matrix;
  }

  /// The result is the neighbours' tensor, cut down along `axis` to the layers that face this cell.
  void read_neighbor_layers(Coefficients<const Number> source, int axis, int end, int stride,
                            Lanes* layers) const {
    PerLane<const Number*, Number> neighbors;
    for (int lane = 0; lane < Lanes::lanes; ++lane)
      neighbors[lane] = source.at(batch_.axes[axis].faces[end].neighbors.of_lane[lane]);
    const int run = line_.layers * stride;
    const int first = line_.first_layer(1 - end) * stride;
    for (int block = 0; block * stride < face_size_; ++block)
      interleave<Number>(neighbors, first + block * n * stride, run, layers + block * run);
  }

  /// The value and slope at the neighbour's `end` go to the first two of every four entries.
  void take_traces(const Lanes* layers, int end, int stride, Lanes* traces) const {
    const Number* values = &line_.ends.values.template forward<Number>()(end, line_.first_layer(end));
    const Number* slopes = &line_.ends.slopes.template forward<Number>()(end, line_.first_layer(end));
    const int count = line_.layers;
    for (int first = 0; first < face_size_; first += stride, layers += count * stride)
      for (int i = 0; i < stride; ++i, traces += 4) {
        Lanes value = values[0] * layers[i];
        Lanes slope = slopes[0] * layers[i];
        for (int layer = 1; layer < count; ++layer) {
          value += values[layer] * layers[i + layer * stride];
          slope += slopes[layer] * layers[i + layer * stride];
        }
        traces[0] = value;
        traces[1] = slope;
      }
  }

  void apply_lines(const LineOperator& matrix, const Lanes* u, const Lanes* traces, int stride, Write write,
                   Lanes* sum) const {
    for (int first = 0; first < face_size_; first += stride, u += n * stride, sum += n * stride)
      for (int line = 0; line < stride; ++line, traces += 4) {
        std::array<Lanes, n + 4> x;
#pragma GCC unroll 32
        for (int j = 0; j < n + 4; ++j)
          x[j] = j < n ? u[line + j * stride] : traces[j - n];
        for (int i = 0; i < n; ++i) {
          Lanes row = write == Write::add ? sum[line + i * stride] : Lanes(0);
#pragma GCC unroll 32
          for (int j = 0; j < n + 4; ++j)
            row += matrix[i][j] * x[j];
          sum[line + i * stride] = row;
        }
      }
  }

  const BoxCells& cells_;
  const Batch& batch_;
  const Line& line_;
  int face_size_;
};

template <typename Number>
void BoxCells<Number>::apply(Coefficients<const Number> source, Number* result) const {
  for (const Batch& batch : batches_)
    with_constant<2, highest_degree + 1>(batch.kind->size,
                                         [&](auto n) { Kernel<n>(*this, batch).apply(source, result); });
}

template class BoxCells<float>;
template class BoxCells<double>;

} // namespace ashlar::kernels
