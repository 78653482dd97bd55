#include "kernels/box_cells.h"

#include "kernels/tensor_product.h"

#include <cmath>
#include <cstring>

namespace ashlar::kernels {
namespace {

/// In a basis with two layers.
constexpr bool is_bubble(int index, int size) {
  return index >= 2 && index < size - 2;
}

/// Whether the bubbles are orthonormal and orthogonal to all else, and their derivatives orthogonal too. The
/// 1D operator is then an arrow: diagonal but for the rows and columns of the four end functions.
bool has_orthogonal_bubbles(const Line& line) {
  constexpr double round_off = 1e-14;
  const int n = line.size;
  bool holds = line.layers == 2 && n > 4;
  for (int i = 2; i < n - 2; ++i)
    for (int j = 0; j < n; ++j)
      holds =
          holds && std::abs(line.mass(i, j) - (i == j ? 1 : 0)) < round_off &&
          (i == j || !is_bubble(j, n) || std::abs(line.stiffness(i, j)) < round_off * line.stiffness(i, i));
  return holds;
}

} // namespace

template <typename Number>
void BoxCells<Number>::add(const Line& line, std::size_t offset, const Box& box) {
  const auto [batch, lane] = batches_.next_lane(&line);
  batch.axes.resize(dim_);
  batch.cells.set(lane, offset);
  batch.turn = batch.cells.of_lane.front();
  batch.reaction.set(lane, box.reaction);
  batch.couples_bubbles |= lane == 0 && !has_orthogonal_bubbles(line);
  for (int d = 0; d < dim_; ++d) {
    batch.axes[d].diffusion.set(lane, box.axes[d].diffusion);
    batch.axes[d].convection.set(lane, box.axes[d].convection);
    batch.couples_bubbles |= box.axes[d].convection != 0;
    for (const int end : {0, 1}) {
      const BoxFace& terms = box.axes[d].faces[end];
      Face& face = batch.axes[d].faces[end];
      batch.neighbors[d][end].set(lane, terms.neighbor.value_or(offset));
      batch.has_neighbors |= terms.neighbor.has_value();
      face.coupled.set(lane, terms.neighbor ? 1 : 0);
      face.penalty.set(lane, terms.penalty);
      face.own_flux.set(lane, terms.own_flux);
      face.neighbor_flux.set(lane, terms.neighbor_flux);
    }
  }
}

/// The work on one batch of cells with n coefficients along each axis.
template <typename Number>
template <int n, bool is_arrow>
class BoxCells<Number>::Kernel {
public:
  Kernel(const BoxCells& cells, const Batch& batch, Coefficients<const Number> source, Prefetcher& prefetcher)
      : cells_(cells), batch_(batch), line_(*batch.kind), source_(source), prefetcher_(prefetcher),
        lines_(power(n, cells.dim_ - 1)) {}

  void apply(Number* result) const {
    const int dim = cells_.dim_;
    const int size = n * lines_;
    const auto [u, sum, scratch, lower, upper] = workspace<Lanes, 5>(size + Lanes::lanes);

    prefetcher_.spread_over(dim * lines_);
    batch_.cells.read(source_.owned, size, u);
    for (int axis = 0, stride = 1; axis < dim; ++axis, stride *= n) {
      for (int end = 0; end < 2 && batch_.has_neighbors; ++end)
        read_traces(axis, end, stride, end == 0 ? lower : upper, scratch);
      apply_lines(line_operator(axis), stride, u, {lower, upper}, axis == 0 ? Write::assign : Write::add,
                  sum);
    }
    if constexpr (is_arrow)
      for (int stride = 1; stride < size; stride *= n)
        apply_mass_of_ends(stride, sum);
    else
      contract_all(line_.mass.template forward<Number>(), dim, sum);
    batch_.cells.write(sum, size, result, batch_.filled);
  }

private:
  /// Column by column. It acts on a line's coefficients, followed by two traces of the neighbour at each end:
  /// its two layers if the basis has no more, else its value and slope.
  using LineOperator = std::array<std::array<Lanes, n>, n + 4>;

  static constexpr bool has_entry(int row, int column) {
    return !is_arrow || !is_bubble(row, n) || row == column || (column < n && !is_bubble(column, n));
  }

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
#pragma GCC unroll 2
      for (int end = 0; end < 2; ++end) {
        const Face& face = terms.faces[end];
        const Number per_flux = -consistency * lifted_values(end, i);
        per_jump[end] =
            face.penalty * lifted_values(end, i) - face.own_flux * (adjoint * lifted_slopes(end, i));
        per_slope[end] = face.own_flux * per_flux;
        const std::array<Lanes, 2> per_neighbor{-face.coupled * per_jump[end], face.neighbor_flux * per_flux};
#pragma GCC unroll 2
        for (int k = 0; k < 2; ++k) {
          const int layer = (end == 0 ? n - 2 : 0) + k;
          matrix[n + 2 * end + k][i] = line_.layers > 2 ? per_neighbor[k]
                                                        : per_neighbor[0] * values(1 - end, layer) +
                                                              per_neighbor[1] * slopes(1 - end, layer);
        }
      }
#pragma GCC unroll 8
      for (int j = 0; j < n; ++j)
        if (has_entry(i, j))
          matrix[j][i] = terms.diffusion * stiffness(i, j) + terms.convection * advection(i, j) +
                         per_jump[0] * values(0, j) + per_slope[0] * slopes(0, j) +
                         per_jump[1] * values(1, j) + per_slope[1] * slopes(1, j);
      if (axis == 0)
        matrix[i][i] += batch_.reaction;
    }
    return matrix;
  }

  /// The result is the neighbours' tensor, cut down along `axis` to their two traces at this cell.
  void read_traces(int axis, int end, int stride, Lanes* traces, Lanes* scratch) const {
    PerLane<const Number*, Number> neighbors;
    for (int lane = 0; lane < Lanes::lanes; ++lane)
      neighbors[lane] = source_.at(batch_.neighbors[axis][end].of_lane[lane]);

    if (line_.layers > 2) {
      interleave<Number>(neighbors, 0, n * lines_, scratch);
      take_values_and_slopes(scratch, 1 - end, stride, traces);
      return;
    }
    const int first = end == 0 ? (n - 2) * stride : 0;
    if (stride == lines_)
      interleave<Number>(neighbors, first, 2 * lines_, traces);
    else if (axis == 0)
      read_layers<1>(neighbors, first, traces, scratch);
    else
      read_layers<n>(neighbors, first, traces, scratch);
  }

  /// Layers that are not in one piece are first packed, cell by cell, so that whole squares can be
  /// transposed.
  template <int stride>
  void read_layers(PerLane<const Number*, Number> cells, int first, Lanes* layers, Lanes* scratch) const {
    const int size = std::max(2 * lines_, Lanes::lanes);
    const int runs = lines_ / stride;
    for (int lane = 0; lane < Lanes::lanes; ++lane) {
      Number* const packed = &scratch[0][0] + lane * size;
#pragma GCC unroll 5
      for (int run = 0; run < runs; ++run)
        std::memcpy(packed + run * 2 * stride, cells[lane] + first + run * n * stride,
                    2 * stride * sizeof(Number));
      cells[lane] = packed;
    }
    interleave<Number>(cells, 0, size, layers);
  }

  void take_values_and_slopes(const Lanes* cells, int end, int stride, Lanes* traces) const {
    std::array<Number, 2 * n> rows;
    for (int j = 0; j < n; ++j) {
      rows[j] = line_.ends.values.template forward<Number>()(end, j);
      rows[n + j] = line_.ends.slopes.template forward<Number>()(end, j);
    }
    contract(MatrixView<Number>{rows.data(), 2, n}, 1, {stride, n, lines_ / stride}, cells, traces);
  }

  using Rows = std::array<Lanes, n>;

  HWY_INLINE static void add_column(const LineOperator& matrix, int j, Lanes x, Rows& rows) {
#pragma GCC unroll 17
    for (int i = 0; i < n; ++i)
      if (has_entry(i, j))
        rows[i] += matrix[j][i] * x;
  }

  /// An arrow's loop is unrolled whole, so that its zeros cost nothing.
  HWY_INLINE static void add_own_columns(const LineOperator& matrix, const Lanes* u, int stride, Rows& rows) {
    if constexpr (is_arrow) { // NOLINT(bugprone-branch-clone): the pragmas differ
#pragma GCC unroll 17
      for (int j = 0; j < n; ++j)
        add_column(matrix, j, u[j * stride], rows);
    } else {
#pragma GCC unroll 5
      for (int j = 0; j < n; ++j)
        add_column(matrix, j, u[j * stride], rows);
    }
  }

  void apply_lines(const LineOperator& matrix, int stride, const Lanes* u, std::array<const Lanes*, 2> traces,
                   Write write, Lanes* sum) const {
    for (int first = 0; first < lines_; first += stride, u += n * stride, sum += n * stride)
      for (int line = 0; line < stride; ++line) {
        prefetcher_.step();
        Rows rows;
#pragma GCC unroll 17
        for (int i = 0; i < n; ++i)
          rows[i] = write == Write::add ? sum[line + i * stride] : Lanes(0);
        add_own_columns(matrix, u + line, stride, rows);
        if (batch_.has_neighbors) {
#pragma GCC unroll 4
          for (int k = 0; k < 4; ++k)
            add_column(matrix, n + k, traces[k / 2][2 * first + line + k % 2 * stride], rows);
        }
#pragma GCC unroll 17
        for (int i = 0; i < n; ++i)
          sum[line + i * stride] = rows[i];
      }
  }

  void apply_mass_of_ends(int stride, Lanes* tensor) const {
    constexpr std::array ends{0, 1, n - 2, n - 1};
    std::array<Lanes, 16> mass;
    for (int k = 0; k < 16; ++k)
      mass[k] = line_.mass.template forward<Number>()(ends[k / 4], ends[k % 4]);
    for (int first = 0; first < lines_; first += stride, tensor += n * stride)
      for (Lanes* line = tensor; line < tensor + stride; ++line) {
        const std::array x{line[0], line[stride], line[ends[2] * stride], line[ends[3] * stride]};
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i)
          line[ends[i] * stride] =
              mass[4 * i] * x[0] + mass[4 * i + 1] * x[1] + mass[4 * i + 2] * x[2] + mass[4 * i + 3] * x[3];
      }
  }

  const BoxCells& cells_;
  const Batch& batch_;
  const Line& line_;
  Coefficients<const Number> source_;
  Prefetcher& prefetcher_;
  int lines_; ///< along an axis, in one cell
};

template <typename Number>
void BoxCells<Number>::look_ahead(const Batch& next, Coefficients<const Number> source, Number* result,
                                  Prefetcher& prefetcher) const {
  const Line& line = *next.kind;
  const std::size_t size = power(line.size, dim_);
  const std::size_t start = next.cells.of_lane.front();
  const std::size_t cached = 16 * Lanes::lanes * size; // what came just before
  const auto is_in_batch = [&](std::size_t cell) {
    return cell <= next.cells.of_lane.back() && (next.cells.of_lane.back() - start < Lanes::lanes * size ||
                                                 std::ranges::count(next.cells.of_lane, cell) > 0);
  };
  prefetcher.add(next.axes.data(), dim_);
  for (int lane = 0; lane < next.filled; ++lane) {
    prefetcher.add(source.owned + next.cells.of_lane[lane], size);
    prefetcher.add(result + next.cells.of_lane[lane], size);
  }
  for (int axis = 0; axis < dim_ && next.has_neighbors; ++axis)
    for (const int end : {0, 1}) {
      const std::size_t unread = (line.size - line.layers) * power(line.size, axis);
      for (const std::size_t neighbor : next.neighbors[axis][end].of_lane)
        if (neighbor + cached < start || (neighbor > start && !is_in_batch(neighbor)))
          prefetcher.add(source.at(neighbor) + (end == 0 ? unread : 0), size - unread);
    }
}

template <typename Number>
void BoxCells<Number>::apply(Coefficients<const Number> source, Number* result, Stretch stretch) const {
  for (const Batch& batch : batches_.within(stretch)) {
    Prefetcher prefetcher;
    const Batch* next = batches_.after(batch);
    if (next != nullptr && power(batch.kind->size, dim_) >= 27) // else it costs more than it saves
      look_ahead(*next, source, result, prefetcher);
    if (batch.couples_bubbles)
      with_constant<2, highest_degree + 1>(batch.kind->size, [&](auto n) {
        Kernel<n, false>(*this, batch, source, prefetcher).apply(result);
      });
    else
      with_constant<5, highest_degree + 1>(
          batch.kind->size, [&](auto n) { Kernel<n, true>(*this, batch, source, prefetcher).apply(result); });
  }
}

template class BoxCells<float>;
template class BoxCells<double>;

} // namespace ashlar::kernels
