#include "forms/cell_liftings.h"

namespace ashlar {

template <int dim>
void CellLiftings<dim>::reinit(CellIndex cell) {
  cell_ = cell;
  // A constant flux on a trilinear cell is quadratic in unit coordinates, and must be lifted exactly.
  const bool is_trilinear = dim == 3 && !form_->skeleton().cell(cell).map.is_affine();
  points_ = std::max(form_->space().basis(cell).size(), is_trilinear ? 3 : 0);
  terms_ = cell_terms_.all(cell, points_);

  parts_.clear();
  for (const HalfFace half : form_->skeleton().faces_of(cell)) {
    const Face& face = form_->skeleton().faces()[half.face];
    face_terms_.reinit(face);
    Part part{&face, face.both[half.side],
              {},    form_->points_on(face),
              {},    face_terms_.lifting_penalty(half.side),
              {},    {}};
    if (!face.at_boundary())
      part.other = face.both[1 - half.side];
    const double inward = part.own.end() == 0 ? 1 : -1;
    for (int q = 0; q < face_terms_.size(); ++q)
      part.weights.push_back(inward * face_terms_[q].share[half.side] *
                             face_terms_.side(half.side).unit_weight(q));
    if (std::ranges::any_of(part.weights, [](double weight) { return weight != 0; }))
      parts_.push_back(std::move(part));
  }
}

template <int dim>
void CellLiftings<dim>::take_data_jumps() {
  for (Part& part : parts_) {
    part.jump.assign(part.weights.size(), 0);
    if (!part.other) {
      face_terms_.reinit(*part.face);
      std::ranges::transform(face_terms_.boundary_data(), part.jump.begin(), std::negate{});
    }
  }
}

template <int dim>
void CellLiftings<dim>::take_jumps(const DiscreteFunction<dim>& function) {
  take_data_jumps();
  for (Part& part : parts_) {
    const auto add = [&](const Grid& grid, CellIndex cell, double sign) {
      scratch_.resize(grid.size());
      grid.evaluate(form_->space().basis(cell), Grid::value, function.on(cell), scratch_.data());
      for (int q = 0; q < grid.size(); ++q)
        part.jump[q] += sign * scratch_[q];
    };
    add(part.own_grid(), cell_, 1);
    if (part.other)
      add(part.other_grid(), part.other->cell, -1);
  }
}

template <int dim>
void CellLiftings<dim>::evaluate(const double* coefficients) {
  const Grid& grid = samples().grid();
  const int size = grid.size();
  gradients_.assign(dim * size, 0);
  for (int axis = 0; axis < dim && coefficients != nullptr; ++axis)
    grid.evaluate(form_->space().basis(cell_), axis, coefficients, &gradients_[axis * size]);

  liftings_.assign(dim * size, 0);
  face_liftings_.assign(parts_.size() * size, 0);
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const Part& part = parts_[k];
    if (part.jump.empty())
      continue;
    scratch_.resize(part.jump.size());
    std::ranges::transform(part.weights, part.jump, scratch_.begin(), std::multiplies{});
    part.own_grid().integrate(Basis::gauss_deltas(points_), Grid::value, scratch_.data(),
                              &face_liftings_[k * size]);
    for (int q = 0; q < size; ++q)
      liftings_[part.own.normal_axis() * size + q] += face_liftings_[k * size + q];
  }
}

template <int dim>
std::vector<dealii::Tensor<1, dim>> CellLiftings<dim>::lifting_at(const Samples<dim>& samples) const {
  return covariant_field_at(samples, points_, liftings_);
}

template <int dim>
void CellLiftings<dim>::integrate(double* result) {
  const Grid& grid = samples().grid();
  const Basis& basis = form_->space().basis(cell_);
  const int size = grid.size();
  const kernels::FluxFactors factors = form_->method().factors();
  const auto set_flux = [&](int axis, double of_gradient, double of_lifting) {
    scratch_.assign(size, 0);
    for (int j = 0; j < dim; ++j)
      for (int q = 0; q < size; ++q)
        scratch_[q] += terms_[q].diffusion[axis][j] *
                       (of_gradient * gradients_[j * size + q] + of_lifting * liftings_[j * size + q]);
  };

  for (int axis = 0; axis < dim; ++axis) {
    set_flux(axis, 1, factors.adjoint);
    grid.integrate(basis, axis, scratch_.data(), result);
  }
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    Part& part = parts_[k];
    const int axis = part.own.normal_axis();
    set_flux(axis, factors.consistency, factors.lifting);
    for (int q = 0; q < size; ++q)
      scratch_[q] += part.penalty * terms_[q].diffusion[axis][axis] * face_liftings_[k * size + q];

    const Grid face = part.own_grid();
    part.flux.resize(face.size());
    face.evaluate(Basis::gauss_deltas(points_), Grid::value, scratch_.data(), part.flux.data());
    std::ranges::transform(part.weights, part.flux, part.flux.begin(), std::multiplies{});
    face.integrate(basis, Grid::value, part.flux.data(), result);
  }
}

template <int dim>
void CellLiftings<dim>::integrate_across(const Part& part, double* result) const {
  std::vector<double> flux(part.flux.size());
  std::ranges::transform(part.flux, flux.begin(), std::negate{});
  part.other_grid().integrate(form_->space().basis(part.other->cell), Grid::value, flux.data(), result);
}

template class CellLiftings<1>;
template class CellLiftings<2>;
template class CellLiftings<3>;

} // namespace ashlar
