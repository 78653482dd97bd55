#include "adapt/estimator.h"

#include "adapt/burdens.h"
#include "adapt/face_residuals.h"
#include "adapt/local_problem.h"
#include "adapt/source_scan.h"
#include "base/collective.h"
#include "space/cell_runs.h"
#include "space/projection.h"

namespace ashlar {
namespace {

/// The local problem of a continuous function sees only part of what its faces lack, and so of the series'
/// tail.
constexpr double continuous_tail_factor = 3;
/// The least part of an indicator that its reference must show.
constexpr double least_explained = 0.2;

/// Squares of energy norms in one cell.
struct CellEstimate {
  double indicator = 0;
  double diffusion_energy = 0;
  double energy = 0;
  /// See SourceScan; it is no square.
  double slip = 0;
};

template <int dim>
class Estimator {
public:
  Estimator(const Form<dim>& form, const DiscreteFunction<dim>& solution, const FaceResiduals<dim>& faces)
      : form_(form), space_(form.space()), solution_(solution), faces_(faces), source_(form) {}

  CellEstimate estimate(CellIndex cell, Reference& reference) {
    const int degree = space_.degree(cell);
    const Basis& legendre = Basis::legendre(degree + 2);
    LocalProblem problem{dim, legendre.size()};
    residual_.assign(kernels::power(legendre.size(), dim), 0);
    CellEstimate result = test_inside(cell, legendre, problem);
    faces_.add_fluxes(cell, legendre, residual_.data());
    source_.scan(cell, legendre.size(), problem.norm, 1e-26 * result.energy);
    std::ranges::transform(residual_, source_.moments(), residual_.begin(), std::plus{});
    result.slip = source_.slip();
    hold_dirichlet_faces(cell, problem);
    // At low degrees the error is transported faster than the box's eigenfunctions show.
    for (double& drift : problem.drift)
      drift *= 1 + 1.5 / (degree * degree);

    reference = {degree, legendre.size(), problem.norm, source_.missed(), residual_};
    double local = problem.solve(reference.series.data(), passing_fluxes(cell, legendre, problem));
    if (form_.is_continuous()) {
      double* const passing = passing_fluxes(cell, legendre, problem);
      for (double* part : {residual_.data(), passing})
        if (part != nullptr)
          problem.equilibrate(entity_degrees(cell), part);
      local = problem.solve(residual_.data(), passing);
    }
    const Ladder tails = complete(cell, legendre, reference);
    const double missed = reference.hidden_error();
    const double beyond = std::max(continuation_of(tails) - missed, 0.);
    const double jumps = faces_.jumps(cell);
    const double misfit = faces_.misfit(cell);
    result.indicator =
        local + (form_.is_continuous() ? continuous_tail_factor : 1) * beyond + missed + jumps + misfit;

    // What the indicator has and the series lacks must count too, or the cell might never be refined.
    reference.hide(dim, std::max(beyond, least_explained * (local + jumps) + misfit - tails[degree]));
    return result;
  }

private:
  std::array<int, Entities<dim>::per_cell> entity_degrees(CellIndex cell) const {
    const Entities<dim>& entities = *form_.unknowns().entities();
    std::array<int, Entities<dim>::per_cell> degrees{};
    for (int entity = 0; entity < Entities<dim>::per_cell; ++entity)
      degrees[entity] = entities.at(entities.number_of(cell), entity).degree;
    return degrees;
  }

  /// Null if no axis is stiff.
  double* passing_fluxes(CellIndex cell, const Basis& basis, const LocalProblem& problem) {
    passing_.clear();
    for (int axis = 0; axis < dim; ++axis)
      if (problem.is_stiff(axis)) {
        passing_.resize(residual_.size());
        faces_.add_fluxes(cell, basis, passing_.data(), axis);
      }
    return passing_.empty() ? nullptr : passing_.data();
  }

  /// The error there is known, and counted as a jump or a misfit.
  void hold_dirichlet_faces(CellIndex cell, LocalProblem& problem) const {
    for (const HalfFace half : form_.skeleton().faces_of(cell))
      if (const Face& face = form_.skeleton().faces()[half.face]; face.at_boundary())
        problem.is_held[face.both[0].number] = form_.condition_at(face).kind == BoundaryKind::dirichlet;
  }

  /// Adds ∫ −(b·∇u + c u) v − K∇u·∇v for each function v, and finds the box that the cell averages to.
  /// Returns the solution's energies.
  CellEstimate test_inside(CellIndex index, const Basis& basis, LocalProblem& problem) {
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
    for (int derivative = Grid::value; derivative < dim; ++derivative)
      samples_.grid().integrate(basis, derivative, &integrands_[(derivative + 1) * size], residual_.data());
    return {.diffusion_energy = diffusion_energy, .energy = diffusion_energy + reaction_energy};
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
  const FaceResiduals<dim>& faces_;
  SourceScan<dim> source_;

  std::vector<double> residual_; ///< of one cell
  std::vector<double> passing_;
  Samples<dim> samples_;
  std::vector<Coefficients<dim>> coefficients_;
  std::vector<double> integrands_;
};

} // namespace

template <int dim>
Estimate estimate_error(const Form<dim>& form, const DiscreteFunction<dim>& solution, bool keeps_references) {
  Estimate estimate;
  std::vector<CellEstimate> cells(form.skeleton().owned_count());
  const bool has_references = keeps_references || form.is_continuous();
  estimate.references.resize(has_references ? 1 : 0,
                             std::vector<Reference>(has_references ? cells.size() : 0));
  on_all_ranks(form.communicator(), [&] {
    const FaceResiduals<dim> faces(form, solution);
    for_each_run(form.space(), [&](const CellRun& run) {
      Estimator<dim> estimator(form, solution, faces);
      Reference unwanted;
      for (const CellIndex cell : run)
        cells[cell] = estimator.estimate(cell, has_references ? estimate.references[0][cell] : unwanted);
    });
    for (const CellIndex cell : form.skeleton().owned_cells())
      estimate.jumps += faces.jumps(cell);
  });

  // What the load's quadrature misses of the source adds up over the cells before it is squared.
  const double slip = mpi::sum(
      std::transform_reduce(cells.begin(), cells.end(), 0., std::plus{}, std::mem_fn(&CellEstimate::slip)),
      form.communicator());
  for (const CellIndex cell : form.skeleton().owned_cells()) {
    estimate.indicators.push_back(cells[cell].indicator + cells[cell].slip * slip);
    estimate.diffusion_energy += cells[cell].diffusion_energy;
    estimate.energy += cells[cell].energy;
    if (has_references)
      estimate.references[0][cell].hide(dim, cells[cell].slip * slip);
  }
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
