#include "adapt/estimator.h"

#include "base/collective.h"
#include "forms/face_terms.h"

namespace ashlar {
namespace {

template <int dim>
class Estimator {
public:
  Estimator(const Form<dim>& form, const DiscreteFunction<dim>& solution, Estimate& estimate)
      : form_(form), space_(form.space()), solution_(solution), estimate_(estimate), terms_(form) {}

  void run() {
    estimate_.indicators.assign(form_.skeleton().owned_count(), 0);
    for (const Face& face : form_.skeleton().faces())
      measure_face(face);
    for (const CellIndex cell : form_.skeleton().owned_cells())
      estimate_.indicators[cell] += dual_norm_of_residual(cell);
    estimate_.error = std::reduce(estimate_.indicators.begin(), estimate_.indicators.end());
  }

private:
  int points_on(const Face& face) const { return form_.points_on(face) + (face.at_boundary() ? 0 : 1); }

  /// Keeps, side by side, the weighted numerical flux into each cell, and shares out the jump.
  void measure_face(const Face& face) {
    terms_.reinit(face, points_on(face));
    const int size = terms_.size();
    jump_.assign(size, 0);
    mean_flux_.assign(size, 0);
    for (int s = 0; s < face.side_count(); ++s) {
      const CellIndex cell = face.both[s].cell;
      const std::span<const double> values = terms_.side(s).values(space_.basis(cell), solution_.on(cell));
      const auto gradients = terms_.side(s).gradients(space_.basis(cell), solution_.on(cell));
      for (int q = 0; q < size; ++q) {
        jump_[q] += s == 0 ? values[q] : -values[q];
        mean_flux_[q] += terms_[q].share[s] * (terms_[q].conormal[s] * gradients[q]);
      }
    }
    const std::span<const double> data =
        face.at_boundary() ? terms_.boundary_data() : std::span<const double>();

    first_flux_.push_back(fluxes_.size());
    fluxes_.resize(fluxes_.size() + face.side_count() * size);
    double* fluxes = &fluxes_[first_flux_.back()];
    if (!terms_.has_jump()) {
      for (int q = 0; q < size; ++q)
        fluxes[q] = terms_.weight(q) * (data[q] - terms_[q].penalty * jump_[q]);
      return;
    }

    double square = 0;
    for (int q = 0; q < size; ++q) {
      jump_[q] -= face.at_boundary() ? data[q] : 0;
      square += terms_.weight(q) * terms_[q].norm_penalty * jump_[q] * jump_[q];
    }
    for (int s = 0; s < face.side_count(); ++s, fluxes += size) {
      // In an inconsistent method the penalty carries the flux instead of correcting it.
      for (int q = 0; q < size && form_.method().is_consistent(); ++q)
        fluxes[q] = terms_.weight(q) * terms_[q].norm_penalty * jump_[q];
      keep_low_degrees(space_.degree(face.both[s].cell), points_on(face), fluxes);
      for (int q = 0; q < size; ++q)
        fluxes[q] = (s == 0 ? 1 : -1) *
                    (terms_.weight(q) * (mean_flux_[q] - terms_[q].inflow[s] * jump_[q]) - fluxes[q]);
    }
    for (const FaceSide& side : face.sides())
      if (form_.skeleton().owns(side.cell)) {
        estimate_.indicators[side.cell] += square / face.side_count();
        estimate_.jumps += square / face.side_count();
      }
  }

  /// Of weighted values on a face. What a cell cannot see of the penalty's flux is no flux, but a jump, and
  /// is counted as one.
  void keep_low_degrees(int degree, int points, double* weighted) {
    const Grid grid(dim - 1, Rule::gauss(points));
    const Basis& legendre = Basis::legendre(degree);
    scratch_.assign(grid.size(), 0);
    grid.integrate(legendre, Grid::value, weighted, scratch_.data());
    grid.evaluate(legendre, Grid::value, scratch_.data(), weighted);
    grid.weights(scratch_);
    std::transform(scratch_.begin(), scratch_.end(), weighted, weighted, std::multiplies{});
  }

  double dual_norm_of_residual(CellIndex cell) {
    const Basis& modes = Basis::neumann_modes(space_.degree(cell) + 3);
    residual_.assign(kernels::power(modes.size(), dim), 0);
    test_inside(cell, modes);
    for (const HalfFace half : form_.skeleton().faces_of(cell)) {
      const Face& face = form_.skeleton().faces()[half.face];
      const Grid grid(dim, face.both[half.side], points_on(face));
      grid.integrate(modes, Grid::value, &fluxes_[first_flux_[half.face] + half.side * grid.size()],
                     residual_.data());
    }

    const kernels::Shape shape = kernels::cube(modes.size(), dim);
    const auto eigenvalue = [&](int axis, int i) { return stiffness_[axis] * modes.line().stiffness(i, i); };
    // The constant has no stiffness. Its residual is zero but for quadrature and the solver's error.
    double sum = residual_[0] * residual_[0] / (10 * std::ranges::max(stiffness_) + mass_);
    for (int k = 0, mode = 0; k < shape[2]; ++k)
      for (int j = 0; j < shape[1]; ++j)
        for (int i = 0; i < shape[0]; ++i, ++mode)
          if (mode > 0)
            sum += residual_[mode] * residual_[mode] /
                   (eigenvalue(0, i) + eigenvalue(1, j) + eigenvalue(2, k) + mass_);
    return sum;
  }

  /// Adds ∫ (f − b·∇u − c u) v − K∇u·∇v for each mode v, and finds the box that the cell averages to.
  void test_inside(CellIndex index, const Basis& modes) {
    const Cell<dim>& cell = form_.skeleton().cell(index);
    samples_.reinit(cell.map, Grid(dim, Rule::gauss(form_.fine_points_in(index))));
    form_.equation().sample(cell, samples_, coefficients_);
    form_.equation().sample_source(cell, samples_, source_);
    const std::span<const double> values = samples_.values(space_.basis(index), solution_.on(index));
    const auto gradients = samples_.gradients(space_.basis(index), solution_.on(index));

    const int size = samples_.size();
    const bool is_uniform = form_.survey()[index].is_uniform;
    unit_fluxes_.resize(dim * size);
    stiffness_ = {};
    mass_ = 0;
    double diffusion_energy = 0;
    double reaction_energy = 0;
    for (int q = 0; q < size; ++q) {
      const auto& [diffusion, convection, reaction] = coefficients_[q];
      const double weight = samples_.weight(q);
      const dealii::Tensor<1, dim> flux = weight * (diffusion * gradients[q]);
      source_[q] = weight * (source_[q] - convection * gradients[q] - reaction * values[q]);
      for (int axis = 0; axis < dim; ++axis) {
        const dealii::Tensor<1, dim>& row = samples_.inverse_jacobian(q)[axis];
        unit_fluxes_[axis * size + q] = -(row * flux);
        if (q == 0 || !is_uniform)
          stiffness_[axis] +=
              (is_uniform ? weight / samples_.unit_weight(q) : weight) * (row * (diffusion * row));
      }
      mass_ += weight * std::max(reaction, 0.);
      diffusion_energy += flux * gradients[q];
      reaction_energy += weight * std::max(reaction, 0.) * values[q] * values[q];
    }
    estimate_.diffusion_energy += diffusion_energy;
    estimate_.energy += diffusion_energy + reaction_energy;

    samples_.grid().integrate(modes, Grid::value, source_.data(), residual_.data());
    for (int axis = 0; axis < dim; ++axis)
      samples_.grid().integrate(modes, axis, &unit_fluxes_[axis * size], residual_.data());
  }

  const Form<dim>& form_;
  const Space<dim>& space_;
  const DiscreteFunction<dim>& solution_;
  Estimate& estimate_;

  std::vector<double> fluxes_;
  std::vector<std::size_t> first_flux_; ///< per face
  std::vector<double> residual_;        ///< of one cell, per mode
  std::array<double, 3> stiffness_{};
  double mass_ = 0;

  FaceTerms<dim> terms_;
  Samples<dim> samples_;
  std::vector<Coefficients<dim>> coefficients_;
  std::vector<double> source_;
  std::vector<double> unit_fluxes_;
  std::vector<double> jump_;
  std::vector<double> mean_flux_;
  std::vector<double> scratch_;
};

} // namespace

template <int dim>
Estimate estimate_error(const Form<dim>& form, const DiscreteFunction<dim>& solution) {
  Estimate estimate;
  on_all_ranks(form.communicator(), [&] { Estimator<dim>(form, solution, estimate).run(); });
  for (double* sum : {&estimate.error, &estimate.jumps, &estimate.diffusion_energy, &estimate.energy})
    *sum = mpi::sum(*sum, form.communicator());
  return estimate;
}

template Estimate estimate_error(const Form<1>&, const DiscreteFunction<1>&);
template Estimate estimate_error(const Form<2>&, const DiscreteFunction<2>&);
template Estimate estimate_error(const Form<3>&, const DiscreteFunction<3>&);

} // namespace ashlar
