#include "adapt/estimator.h"

#include "adapt/burdens.h"
#include "adapt/face_residuals.h"
#include "adapt/knob.h"
#include "adapt/local_problem.h"
#include "adapt/source_scan.h"
#include "base/collective.h"
#include "space/projection.h"

namespace ashlar {
namespace {

template <int dim>
class Estimator {
public:
  Estimator(const Form<dim>& form, const DiscreteFunction<dim>& solution, Estimate& estimate)
      : form_(form), space_(form.space()), solution_(solution), estimate_(estimate), faces_(form, solution),
        source_(form) {}

  void add(CellIndex cell) {
    const int degree = space_.degree(cell);
    const Basis& legendre = Basis::legendre(degree + 2);
    LocalProblem problem{dim, legendre.size()};
    residual_.assign(kernels::power(legendre.size(), dim), 0);
    const double energy = test_inside(cell, legendre, problem);
    faces_.add_fluxes(cell, legendre, residual_.data());
    source_.scan(cell, legendre.size(), problem.norm, 1e-26 * energy);
    std::ranges::transform(residual_, source_.moments(), residual_.begin(), std::plus{});
    slips_.push_back(source_.slip());
    // Towards a Dirichlet boundary the source need not even be integrable.
    if (source_.has_zoomed() || (form_.is_continuous() && KNOB("HELD", 0) > 0))
      hold_dirichlet_faces(cell, problem);

    Reference reference{degree, legendre.size(), problem.norm, source_.missed(), residual_};
    double local = problem.solve(reference.series.data());
    if (form_.is_continuous()) {
      problem.equilibrate(degree, residual_.data());
      local = problem.solve(residual_.data());
    }
    const Ladder tails = complete(cell, legendre, reference);
    const double missed = std::reduce(reference.hidden.begin(), reference.hidden.end());
    const double beyond = std::max(continuation_of(tails) - missed, 0.);
    estimate_.indicators.push_back(local + KNOB("BEY", 1) * beyond + missed + faces_.jumps(cell) +
                                   faces_.misfit(cell));
    estimate_.jumps += faces_.jumps(cell);

    // What the indicator has and the series lacks must count too, or the cell might never be refined.
    const double unexplained =
        KNOB("KAPPA", 0.2) * (local + faces_.jumps(cell)) + faces_.misfit(cell) - tails[degree];
    reference.hide(dim, std::max(beyond, unexplained));
    if (!estimate_.references.empty())
      estimate_.references[0].push_back(std::move(reference));
  }

  /// What the load's quadrature misses of the source adds up over the cells before it is squared. Collective.
  void add_slips() {
    const double all = mpi::sum(std::reduce(slips_.begin(), slips_.end()), form_.communicator());
    for (std::size_t cell = 0; cell < slips_.size(); ++cell) {
      estimate_.indicators[cell] += slips_[cell] * all;
      if (!estimate_.references.empty())
        estimate_.references[0][cell].hide(dim, slips_[cell] * all);
    }
  }

private:
  void hold_dirichlet_faces(CellIndex cell, LocalProblem& problem) const {
    for (const HalfFace half : form_.skeleton().faces_of(cell))
      if (const Face& face = form_.skeleton().faces()[half.face]; face.at_boundary())
        problem.is_held[face.both[0].number] = form_.condition_at(face).kind == BoundaryKind::dirichlet;
  }

  /// Adds ∫ −(b·∇u + c u) v − K∇u·∇v for each function v, and finds the box that the cell averages to.
  /// Returns the solution's energy.
  double test_inside(CellIndex index, const Basis& basis, LocalProblem& problem) {
    const Cell<dim>& cell = form_.skeleton().cell(index);
    const bool is_uniform = form_.survey()[index].is_uniform;
    const int points = is_uniform ? basis.size() - 1 : even_points(basis.size());
    samples_.reinit(cell.map, Grid(dim, Rule::gauss(points)));
    form_.equation().sample(cell, samples_, coefficients_);
    const std::span<const double> values = samples_.values(space_.basis(index), solution_.on(index));
    const auto gradients = samples_.gradients(space_.basis(index), solution_.on(index));

    const int size = samples_.size();
    integrands_.resize((dim + 1) * size);

    double diffusion_energy = 0;
    double reaction_energy = 0;
    for (int q = 0; q < size; ++q) {
      const auto& [diffusion, convection, reaction] = coefficients_[q];
      const double weight = samples_.weight(q);
      const double share = is_uniform ? weight / samples_.unit_weight(q) : weight;
      const dealii::Tensor<1, dim> flux = weight * (diffusion * gradients[q]);
      integrands_[q] = -weight * (convection * gradients[q] + reaction * values[q]);
      for (int axis = 0; axis < dim; ++axis) {
        const dealii::Tensor<1, dim>& row = samples_.inverse_jacobian(q)[axis];
        integrands_[(axis + 1) * size + q] = -(row * flux);
        if (q == 0 || !is_uniform) {
          problem.norm.stiffness[axis] += share * (row * (diffusion * row));
          problem.drift[axis] += share * std::abs(row * convection);
        }
      }
      problem.norm.mass += weight * std::max(reaction, 0.);
      diffusion_energy += flux * gradients[q];
      reaction_energy += weight * std::max(reaction, 0.) * values[q] * values[q];
    }
    estimate_.diffusion_energy += diffusion_energy;
    estimate_.energy += diffusion_energy + reaction_energy;
    for (int derivative = Grid::value; derivative < dim; ++derivative)
      samples_.grid().integrate(basis, derivative, &integrands_[(derivative + 1) * size], residual_.data());
    return diffusion_energy + reaction_energy;
  }

  /// Adds the solution to the error's series, and returns the tails of that.
  Ladder complete(CellIndex cell, const Basis& legendre, Reference& reference) {
    project_cell(dim, space_.basis(cell), solution_.on(cell), legendre, residual_.data());
    std::ranges::transform(reference.series, residual_, reference.series.begin(), std::plus{});
    return tails_of(dim, legendre.size(), reference.series.data(), reference.norm);
  }

  const Form<dim>& form_;
  const Space<dim>& space_;
  const DiscreteFunction<dim>& solution_;
  Estimate& estimate_;
  FaceResiduals<dim> faces_;
  SourceScan<dim> source_;

  std::vector<double> slips_;

  std::vector<double> residual_; ///< of one cell
  Samples<dim> samples_;
  std::vector<Coefficients<dim>> coefficients_;
  std::vector<double> integrands_;
};

} // namespace

template <int dim>
Estimate estimate_error(const Form<dim>& form, const DiscreteFunction<dim>& solution, bool keeps_references) {
  Estimate estimate;
  estimate.references.resize(keeps_references || form.is_continuous() ? 1 : 0);
  std::optional<Estimator<dim>> estimator;
  on_all_ranks(form.communicator(), [&] {
    estimator.emplace(form, solution, estimate);
    for (const CellIndex cell : form.skeleton().owned_cells())
      estimator->add(cell);
  });
  estimator->add_slips();
  if (form.is_continuous())
    std::ranges::transform(estimate.indicators, note_burdens(form.unknowns(), estimate.references[0]),
                           estimate.indicators.begin(), std::plus{});
  estimate.error = std::reduce(estimate.indicators.begin(), estimate.indicators.end());
  for (double* sum : {&estimate.error, &estimate.jumps, &estimate.diffusion_energy, &estimate.energy})
    *sum = mpi::sum(*sum, form.communicator());
  return estimate;
}

template Estimate estimate_error(const Form<1>&, const DiscreteFunction<1>&, bool);
template Estimate estimate_error(const Form<2>&, const DiscreteFunction<2>&, bool);
template Estimate estimate_error(const Form<3>&, const DiscreteFunction<3>&, bool);

} // namespace ashlar
