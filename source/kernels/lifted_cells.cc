#include "kernels/lifted_cells.h"

#include "kernels/pointwise.h"

namespace ashlar::kernels {

template <typename Number>
void LiftedCells<Number>::add(const LiftedCell& cell, std::span<const LiftedFace> faces) {
  const std::size_t ports = ports_.size();
  ports_.resize(ports + 2 * dim_ * power(cell.deltas->size, dim_ - 1));

  const auto [batch, lane] = cells_.next_lane({cell.line, cell.to_points, cell.deltas});
  batch.cells.set(lane, cell.offset);
  batch.ports.set(lane, ports);
  batch.diffusion.resize(cell.terms.size() * symmetric_size(dim_));
  Lanes* next = batch.diffusion.data();
  for (const CellPoint& point : cell.terms)
    next = set_symmetric(dim_, point.diffusion, lane, next);

  for (const LiftedFace& face : faces)
    add_face(cell, ports, face);
}

template <typename Number>
void LiftedCells<Number>::add_face(const LiftedCell& cell, std::size_t ports, const LiftedFace& face) {
  const int n = cell.deltas->size;
  FaceKind kind{static_cast<int>(face.sides.size()),
                {},
                static_cast<int>(face.weights.size()),
                n,
                face.deltas,
                face.penalty != 0};
  for (int side = 0; side < kind.sides; ++side) {
    kind.views[side] = face.sides[side].kind;
    kind.views[side].slopes = false;
  }
  const auto [batch, lane] = faces_.next_lane(kind);
  for (int side = 0; side < kind.sides; ++side)
    batch.views[side].set(lane, kind.views[side], face.sides[side]);
  batch.weights.resize(kind.points);
  for (int q = 0; q < kind.points; ++q)
    batch.weights[q].set(lane, face.weights[q]);

  const FaceView& own = face.sides[0];
  const int normal = own.normal_axis;
  const int port_size = power(n, dim_ - 1);
  const auto port_stride = [&](int axis) { return axis > normal ? 2 * power(n, axis - 1) : power(n, axis); };
  batch.ports[lane] = {ports + 2 * normal * port_size + own.end * port_stride(normal),
                       {port_stride(own.axes[0]), port_stride(own.axes[1])}};

  if (!kind.has_penalty)
    return;
  batch.penalties.resize(port_size);
  for (int t = 0; t < port_size; ++t) {
    const int line = t % n * power(n, own.axes[0]) + t / n * power(n, own.axes[1]);
    double sum = 0;
    for (int i = 0; i < n; ++i) {
      const double delta = cell.deltas->ends.values(own.end, i);
      sum += delta * delta * cell.terms[line + i * power(n, normal)].diffusion[normal][normal];
    }
    batch.penalties[t].set(lane, face.penalty * sum);
  }
}

/// Calls `visit(lane, index on the face, the port's entry)`.
template <typename Number>
template <typename Visit>
void LiftedCells<Number>::walk_ports(const FaceBatch& batch, const Visit& visit) const {
  const Shape shape = cube(batch.kind.port_extent, dim_ - 1);
  for (int lane = 0; lane < batch.filled; ++lane) {
    const auto [offset, strides] = batch.ports[lane];
    for (int b = 0; b < shape[1]; ++b)
      for (int a = 0; a < shape[0]; ++a)
        visit(lane, b * shape[0] + a, ports_[offset + a * strides[0] + b * strides[1]]);
  }
}

template <typename Number>
void LiftedCells<Number>::lift_jumps(const FaceBatch& batch, Coefficients<const Number> source) const {
  const FaceKind& kind = batch.kind;
  const int port_size = power(kind.port_extent, dim_ - 1);
  const auto tensors =
      workspace<Lanes, 2 + FaceViews<Number>::scratch_tensors>(std::max(kind.points, port_size));
  Prefetcher idle;
  for (int side = 0; side < kind.sides; ++side)
    batch.views[side].evaluate(dim_, kind.views[side], source, tensors[side], tensors[2], idle);
  for (int q = 0; q < kind.points; ++q)
    tensors[0][q] = batch.weights[q] * (kind.sides == 2 ? tensors[0][q] - tensors[1][q] : tensors[0][q]);

  Lanes* const jump = tensors[1];
  contract_face(dim_, kind.deltas, Direction::backward, 1, tensors[0], jump, tensors[2]);
  walk_ports(batch, [&](int lane, int t, Number& port) { port += jump[t][lane]; });
  if (kind.has_penalty)
    batch.jump.assign(jump, jump + port_size);
}

template <typename Number>
template <int dim>
void LiftedCells<Number>::apply_diffusion(const CellBatch& batch, const Number* source,
                                          Number* result) const {
  const auto [line, to_points, deltas] = batch.kind;
  const int n = deltas->size;
  const int size = power(n, dim);
  const int cell_size = power(line->size, dim);
  const int axis_ports = 2 * power(n, dim - 1);
  const Shape shape = cube(n, dim);
  const auto tensors = workspace<Lanes, 4 + 3 * dim>(size);
  Lanes* const coefficients = tensors[0];
  Lanes* const values = tensors[1];
  Lanes* const scratch = tensors[2];
  Lanes* const gradients = tensors[4];
  Lanes* const liftings = tensors[4 + dim];
  Lanes* const ports = tensors[4 + 2 * dim];
  std::array<MatrixView<Number>, dim> factors;

  batch.cells.read(source, cell_size, coefficients);
  batch.ports.read(ports_.data(), dim * axis_ports, ports);
  factors.fill(to_points->template forward<Number>());
  contract_all<Number>(factors, cube(line->size, dim), coefficients, values, scratch);
  for (int axis = 0; axis < dim; ++axis) {
    Shape ends = shape;
    ends[axis] = 2;
    contract(deltas->collocation.template forward<Number>(), axis, shape, values, gradients + axis * size);
    contract(deltas->ends.values.template backward<Number>(), axis, ends, ports + axis * axis_ports,
             liftings + axis * size);
  }

  const auto consistency = static_cast<Number>(factors_.consistency);
  const auto adjoint = static_cast<Number>(factors_.adjoint);
  const auto lifting = static_cast<Number>(factors_.lifting);
  for (int q = 0; q < size; ++q) {
    const Lanes* diffusion = &batch.diffusion[q * symmetric_size(dim)];
    const auto plain = symmetric_product<dim>(diffusion, vector_at<dim>(gradients + q, size));
    const auto lifted = symmetric_product<dim>(diffusion, vector_at<dim>(liftings + q, size));
#pragma GCC unroll 3
    for (int i = 0; i < dim; ++i) {
      gradients[i * size + q] = plain[i] + adjoint * lifted[i];
      liftings[i * size + q] = consistency * plain[i] + lifting * lifted[i];
    }
  }

  for (int axis = 0; axis < dim; ++axis) {
    contract(deltas->collocation.template backward<Number>(), axis, shape, gradients + axis * size, values,
             axis == 0 ? Write::assign : Write::add);
    contract(deltas->ends.values.template forward<Number>(), axis, shape, liftings + axis * size,
             ports + axis * axis_ports);
  }
  batch.ports.write(ports, dim * axis_ports, ports_.data(), batch.filled);
  batch.cells.read(result, cell_size, coefficients);
  factors.fill(to_points->template backward<Number>());
  contract_all<Number>(factors, shape, values, coefficients, scratch, Write::add);
  batch.cells.write(coefficients, cell_size, result, batch.filled);
}

template <typename Number>
void LiftedCells<Number>::test_jumps(const FaceBatch& batch, Coefficients<Number> result) const {
  const FaceKind& kind = batch.kind;
  const int port_size = power(kind.port_extent, dim_ - 1);
  const auto tensors =
      workspace<Lanes, 2 + FaceViews<Number>::scratch_tensors>(std::max(kind.points, port_size));
  Lanes* const at_port = tensors[0];
  Lanes* const flux = tensors[1];

  for (int t = 0; t < port_size; ++t)
    at_port[t] = kind.has_penalty ? batch.penalties[t] * batch.jump[t] : Lanes(0);
  walk_ports(batch, [&](int lane, int t, Number port) { at_port[t][lane] += port; });
  contract_face(dim_, kind.deltas, Direction::forward, 1, at_port, flux, tensors[2]);
  Prefetcher idle;
  for (int side = 0; side < kind.sides; ++side) {
    for (int q = 0; q < kind.points; ++q)
      flux[q] = side == 0 ? batch.weights[q] * flux[q] : -flux[q];
    batch.views[side].integrate(dim_, kind.views[side], flux, batch.filled, result, tensors[2], idle);
  }
}

template <typename Number>
void LiftedCells<Number>::apply(Coefficients<const Number> source, Coefficients<Number> result) const {
  std::ranges::fill(ports_, 0);
  for (const FaceBatch& batch : faces_)
    lift_jumps(batch, source);
  with_constant<1, 3>(dim_, [&](auto dim) {
    for (const CellBatch& batch : cells_)
      apply_diffusion<dim>(batch, source.owned, result.owned);
  });
  for (const FaceBatch& batch : faces_)
    test_jumps(batch, result);
}

template class LiftedCells<float>;
template class LiftedCells<double>;

} // namespace ashlar::kernels
