#include "adapt/face_residuals.h"

#include "adapt/local_problem.h"
#include "base/threads.h"

namespace ashlar {

template <int dim>
class FaceResiduals<dim>::Meter {
public:
  Meter(const Form<dim>& form, const DiscreteFunction<dim>& solution)
      : form_(form), solution_(solution), terms_(form) {}

  /// Writes, side by side, the weighted numerical flux into each cell.
  void measure(const Face& face, int points, double* fluxes, Findings& findings) {
    const Space<dim>& space = form_.space();
    terms_.reinit(face, points);
    const int size = terms_.size();
    jump_.assign(size, 0);
    mean_flux_.assign(size, 0);
    for (int s = 0; s < face.side_count(); ++s) {
      const CellIndex cell = face.both[s].cell;
      const std::span<const double> values = terms_.side(s).values(space.basis(cell), solution_.on(cell));
      const auto gradients = terms_.side(s).gradients(space.basis(cell), solution_.on(cell));
      for (int q = 0; q < size; ++q) {
        jump_[q] += s == 0 ? values[q] : -values[q];
        mean_flux_[q] +=
            (terms_.has_jump() ? terms_[q].share[s] : 1) * (terms_[q].conormal[s] * gradients[q]);
      }
      if (!face.at_boundary() && form_.survey()[face.both[1 - s].cell].is_homogenized)
        findings.shunts[1 - s] = shunt_of(face, 1 - s, gradients);
    }
    const std::span<const double> data =
        face.at_boundary() ? terms_.boundary_data() : std::span<const double>();

    if (!terms_.has_jump()) {
      for (int q = 0; q < size; ++q)
        fluxes[q] = terms_.weight(q) * (data[q] - terms_[q].penalty * jump_[q]);
      weigh_given_flux(face, fluxes, findings);
      return;
    }

    for (int q = 0; q < std::ssize(data); ++q)
      jump_[q] -= data[q];
    weigh_jump(face, reactions_by_variation(face, points), findings);
    if (face.at_boundary())
      weigh_robin_limit(face, findings);
    // In an inconsistent method the penalty carries the flux instead of correcting it.
    const bool is_penalized = form_.method().is_consistent() && !form_.is_continuous();
    for (int s = 0; s < face.side_count(); ++s, fluxes += size) {
      if (is_penalized) {
        for (int q = 0; q < size; ++q)
          fluxes[q] = terms_.weight(q) * terms_[q].norm_penalty * jump_[q];
        keep_low_degrees(space.degree(face.both[s].cell), points, fluxes);
      }
      for (int q = 0; q < size; ++q)
        fluxes[q] = (s == 0 ? 1 : -1) *
                    (terms_.weight(q) * (mean_flux_[q] - terms_[q].inflow[s] * jump_[q]) - fluxes[q]);
    }
  }

private:
  /// Of the cell on that side, given the other's gradients.
  double shunt_of(const Face& face, int side, std::span<const dealii::Tensor<1, dim>> gradients) {
    const FaceSide& own = face.both[side];
    const Homogenized<dim> homogenized =
        form_.equation().constants_on(form_.skeleton().cell(own.cell)).diffusion.value();
    double energy = 0;
    for (int q = 0; q < terms_.size(); ++q)
      for (int k = 1; k < dim; ++k) {
        const dealii::Tensor<1, dim> edge = transpose(terms_.side(side).jacobian(q))[own.axis(k)];
        const dealii::Tensor<1, dim> along = edge / edge.norm();
        const double beyond = along * (terms_.coefficients(1 - side, q).diffusion * along);
        energy += terms_.weight(q) * std::min(homogenized.axis_shares[own.axis(k)], 1.) *
                  std::min(homogenized.mean, beyond) * std::pow(gradients[q] * along, 2);
      }
    return energy * form_.survey()[own.cell].widths[own.number] / 2;
  }

  /// Where a cell is far stiffer along a face than across it, a jump's variation along the face acts on its
  /// layer as the reaction c = ∫ K |∂ₜ[u]|² / ∫ [u]² would. This returns that for each side.
  std::array<double, 2> reactions_by_variation(const Face& face, int points) {
    std::array<double, 2> reactions{};
    if (dim == 1 || form_.survey().extremes().anisotropy < stiff_axis_ratio)
      return reactions;
    const Grid grid(dim - 1, Rule::gauss(points));
    const Basis& legendre = Basis::legendre(points - 1);
    std::vector<double> weights;
    grid.weights(weights);
    std::vector<double> series(grid.size());
    scratch_.resize(grid.size());
    std::ranges::transform(jump_, weights, scratch_.begin(), std::multiplies{});
    grid.integrate(legendre, Grid::value, scratch_.data(), series.data());
    const double square = std::inner_product(series.begin(), series.end(), series.begin(), 0.);
    for (int k = 1; k < dim && square > 0; ++k) {
      grid.evaluate(legendre, k - 1, series.data(), scratch_.data());
      double variation = 0;
      for (int q = 0; q < grid.size(); ++q)
        variation += weights[q] * scratch_[q] * scratch_[q];
      const dealii::Tensor<1, dim> edge = transpose(terms_.side(0).jacobian(0))[face.both[0].axis(k)];
      for (int s = 0; s < face.side_count(); ++s) {
        const double along = edge * (terms_.coefficients(s, 0).diffusion * edge) / std::pow(edge.norm(), 4);
        const double width = form_.survey()[face.both[s].cell].widths[face.both[s].number];
        if (along > stiff_axis_ratio * terms_[0].diffusion[s] / (width * width))
          reactions[s] += along * variation / square;
      }
    }
    return reactions;
  }

  /// √(Kc) of a layer on that side, as far as the cell's polynomials cannot hold it.
  double layer_stiffness(const Face& face, int side, int q, double further_reaction = 0) const {
    const CellTraits<dim>& traits = form_.survey()[face.both[side].cell];
    const double diffusion = terms_[q].diffusion[side];
    const int degree = form_.space().degree(face.both[side].cell);
    const double layer = std::sqrt(diffusion) * std::sqrt(traits.layer_reaction + further_reaction);
    return layer > diffusion * degree * degree / traits.widths[face.both[side].number] ? layer : 0;
  }

  void weigh_jump(const Face& face, const std::array<double, 2>& reactions, Findings& findings) {
    double square = 0;
    for (int q = 0; q < terms_.size(); ++q) {
      const double jump = terms_.weight(q) * jump_[q] * jump_[q];
      square += terms_[q].norm_penalty * jump;
      const double first = layer_stiffness(face, 0, q, reactions[0]);
      if (face.at_boundary()) {
        findings.misfits[0] += std::max(first, terms_[q].outflow / 2) * jump;
        continue;
      }
      // Two layers share a jump as resistors in series. A side without one gives way as a whole cell.
      const double second = layer_stiffness(face, 1, q, reactions[1]);
      if (first > 0 && second > 0) {
        const double share = second / (first + second);
        findings.misfits[0] += first * share * share * jump;
        findings.misfits[1] += second * (1 - share) * (1 - share) * jump;
      } else {
        const int side = first > 0 ? 0 : 1;
        const double resolved = terms_[q].diffusion[1 - side] /
                                form_.survey()[face.both[1 - side].cell].widths[face.both[1 - side].number];
        findings.misfits[side] += std::min(first + second, resolved) * jump;
      }
    }
    if (!form_.is_continuous())
      findings.jump_per_side = square / face.side_count();
    // A wave of degree p on the boundary costs p / h in energy, and the penalty is 2p (p + 1) / h.
    if (face.at_boundary() && form_.is_continuous())
      findings.misfits[0] += 1.4 * square / form_.space().degree(face.both[0].cell);
  }

  /// Where Dirichlet's condition stands for Robin's, the value is off by the flux over a.
  void weigh_robin_limit(const Face& face, Findings& findings) {
    const Field<dim>& transfer = form_.condition_at(face).transfer;
    if (transfer.is_zero())
      return;
    transfer.sample(terms_.side(0), scratch_);
    const double width = form_.survey()[face.both[0].cell].widths[face.both[0].number];
    for (int q = 0; q < terms_.size(); ++q)
      findings.misfits[0] +=
          terms_.weight(q) * terms_[q].diffusion[0] / width * std::pow(mean_flux_[q] / scratch_[q], 2);
  }

  void weigh_given_flux(const Face& face, const double* fluxes, Findings& findings) const {
    for (int q = 0; q < terms_.size(); ++q)
      if (const double layer = layer_stiffness(face, 0, q); layer > 0) {
        const double lack = fluxes[q] / terms_.weight(q) - mean_flux_[q];
        findings.misfits[0] += terms_.weight(q) * lack * lack / (layer + std::max(terms_[q].penalty, 0.));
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

  const Form<dim>& form_;
  const DiscreteFunction<dim>& solution_;
  FaceTerms<dim> terms_;
  std::vector<double> jump_;
  std::vector<double> mean_flux_;
  std::vector<double> scratch_;
};

template <int dim>
FaceResiduals<dim>::FaceResiduals(const Form<dim>& form, const DiscreteFunction<dim>& solution)
    : form_(form) {
  const std::vector<Face>& faces = form.skeleton().faces();
  std::size_t count = 0;
  findings_.reserve(faces.size());
  for (const Face& face : faces)
    findings_.push_back(
        {std::exchange(count, count + face.side_count() * kernels::power(points_on(face), dim - 1))});
  fluxes_.resize(count);
  constexpr std::size_t faces_per_task = 64;
  for_each_range(
      faces.size(),
      [&](std::size_t begin, std::size_t end) {
        Meter meter(form, solution);
        for (std::size_t k = begin; k < end; ++k)
          meter.measure(faces[k], points_on(faces[k]), &fluxes_[findings_[k].first_flux], findings_[k]);
      },
      faces_per_task);
}

template <int dim>
void FaceResiduals<dim>::add_fluxes(CellIndex cell, const Basis& basis, double* residual,
                                    std::optional<int> axis, double boundary_share) const {
  std::vector<double> scaled;
  for (const HalfFace half : form_.skeleton().faces_of(cell)) {
    const Face& face = form_.skeleton().faces()[half.face];
    const bool is_scaled = axis && face.at_boundary();
    if (axis && (face.both[half.side].normal_axis() != *axis || (is_scaled && boundary_share == 0)))
      continue;
    const Grid grid(dim, face.both[half.side], points_on(face));
    const double* fluxes = &fluxes_[findings_[half.face].first_flux + half.side * grid.size()];
    if (is_scaled) {
      scaled.resize(grid.size());
      std::transform(fluxes, fluxes + grid.size(), scaled.begin(),
                     [=](double flux) { return boundary_share * flux; });
    }
    grid.integrate(basis, Grid::value, is_scaled ? scaled.data() : fluxes, residual);
  }
}

template <int dim>
double FaceResiduals<dim>::jumps(CellIndex cell) const {
  double sum = 0;
  for (const HalfFace half : form_.skeleton().faces_of(cell))
    sum += findings_[half.face].jump_per_side;
  return sum;
}

template <int dim>
double FaceResiduals<dim>::sum_around(CellIndex cell, std::array<double, 2> Findings::*terms) const {
  double sum = 0;
  for (const HalfFace half : form_.skeleton().faces_of(cell))
    sum += (findings_[half.face].*terms)[half.side];
  return sum;
}

template class FaceResiduals<1>;
template class FaceResiduals<2>;
template class FaceResiduals<3>;

} // namespace ashlar
