#include "adapt/face_residuals.h"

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
        mean_flux_[q] += terms_[q].share[s] * (terms_[q].conormal[s] * gradients[q]);
      }
    }
    const std::span<const double> data =
        face.at_boundary() ? terms_.boundary_data() : std::span<const double>();

    if (!terms_.has_jump()) {
      for (int q = 0; q < size; ++q)
        fluxes[q] = terms_.weight(q) * (data[q] - terms_[q].penalty * jump_[q]);
      return;
    }

    for (int q = 0; q < std::ssize(data); ++q)
      jump_[q] -= data[q];
    weigh_jump(face, findings);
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
  void weigh_jump(const Face& face, Findings& findings) {
    double square = 0;
    double layer = 0;
    for (int q = 0; q < terms_.size(); ++q) {
      square += terms_.weight(q) * terms_[q].norm_penalty * jump_[q] * jump_[q];
      layer += terms_.weight(q) * terms_[q].outflow * jump_[q] * jump_[q] / 2;
    }
    const CellIndex first = face.both[0].cell;
    if (!form_.is_continuous())
      findings.jump_per_side = square / face.side_count();
    // A wave of degree p on the boundary costs p / h in energy, and the penalty is 2p (p + 1) / h.
    if (face.at_boundary())
      findings.misfit = layer + (form_.is_continuous() ? 1.4 * square / form_.space().degree(first) : 0);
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
                                    std::optional<int> axis) const {
  for (const HalfFace half : form_.skeleton().faces_of(cell)) {
    const Face& face = form_.skeleton().faces()[half.face];
    if (axis && (face.at_boundary() || face.both[half.side].normal_axis() != *axis))
      continue;
    const Grid grid(dim, face.both[half.side], points_on(face));
    grid.integrate(basis, Grid::value, &fluxes_[findings_[half.face].first_flux + half.side * grid.size()],
                   residual);
  }
}

template <int dim>
double FaceResiduals<dim>::jumps(CellIndex cell) const {
  return sum_around(cell, &Findings::jump_per_side);
}

template <int dim>
double FaceResiduals<dim>::misfit(CellIndex cell) const {
  return sum_around(cell, &Findings::misfit);
}

template <int dim>
double FaceResiduals<dim>::sum_around(CellIndex cell, double Findings::*term) const {
  double sum = 0;
  for (const HalfFace half : form_.skeleton().faces_of(cell))
    sum += findings_[half.face].*term;
  return sum;
}

template class FaceResiduals<1>;
template class FaceResiduals<2>;
template class FaceResiduals<3>;

} // namespace ashlar
