#include "adapt/estimator.h"

#include "adapt/boundary_data.h"
#include "adapt/burdens.h"
#include "adapt/cell_data.h"
#include "adapt/cross_points.h"
#include "adapt/face_residuals.h"
#include "adapt/local_problem.h"
#include "adapt/lost_sources.h"
#include "adapt/variance.h"
#include "base/collective.h"
#include "space/cell_runs.h"
#include "space/projection.h"

namespace ashlar {
namespace {

/// The local problem of a continuous function sees only part of what its faces lack, and so of the series'
/// tail.
constexpr double continuous_tail_factor = 3;
/// What samples of a source that is not integrable show of the squared error; fitted to x^0.6.
constexpr double singular_source_factor = 3;
/// The least part of an indicator that its reference must show.
constexpr double least_explained = 0.2;

/// Squares of energy norms in one cell.
struct CellEstimate {
  double indicator = 0;
  double diffusion_energy = 0;
  Variance reaction_energy{};
  Estimate::Causes causes{};
  LostSource lost{};
};

template <int dim>
class Estimator {
public:
  Estimator(const Form<dim>& form, const DiscreteFunction<dim>& solution, const FaceResiduals<dim>& faces)
      : form_(form), space_(form.space()), solution_(solution), faces_(faces), face_terms_(form),
        cell_data_(form), boundary_data_(form) {}

  CellEstimate estimate(CellIndex cell, double cross_point_contrast, Reference& reference) {
    const int degree = space_.degree(cell);
    const Basis& legendre = Basis::legendre(degree + 2);
    LocalProblem problem{dim, legendre.size()};
    residual_.assign(kernels::power(legendre.size(), dim), 0);
    const bool is_uniform = form_.survey()[cell].is_uniform;
    CellEstimate result =
        test_inside(cell, legendre, is_uniform ? degree + 2 : even_points(degree + 3), problem, residual_);
    const double negligible = 1e-26 * (result.diffusion_energy + result.reaction_energy.sum);
    DataError data =
        cell_data_.measure(cell, solution_.on(cell), legendre, problem.norm, negligible, residual_.data());
    boundary_data_.measure(cell, solution_.on(cell), legendre, problem.norm, residual_.data(), data);
    if (const double shunt = faces_.lost_shunt(cell); shunt > 0) {
      data.modelling += shunt;
      data.blame(form_.equation().material_of(form_.skeleton().cell(cell)).diffusion.place(), data.modelling);
    }
    add_boundary_conditions(cell, problem);
    const double crime = form_.is_continuous() ? variational_crime(cell, legendre, problem, data) : 0;
    faces_.add_fluxes(cell, legendre, residual_.data());
    // At low degrees the error is transported faster than the box's eigenfunctions show.
    for (double& drift : problem.drift)
      drift *= 1 + 1.5 / (degree * degree);

    reference = {degree, legendre.size(), problem.norm, data.oscillation, residual_};
    double local = problem.solve(reference.series.data(), passing_fluxes(cell, legendre, problem));
    if (form_.is_continuous()) {
      double* const passing = passing_fluxes(cell, legendre, problem);
      for (double* part : {residual_.data(), passing})
        if (part != nullptr)
          problem.equilibrate(entity_degrees(cell, problem), part);
      local = problem.solve(residual_.data(), passing) + crime;
      if (passing != nullptr) // out of equilibrium, the soft axes would magnify the fluxes' least mismatch
        reference.series = residual_;
    }
    const Ladder tails = complete(cell, legendre, reference);
    const double missed = reference.hidden_error();
    const double beyond = std::max(continuation_of(tails) - missed, 0.);
    const double jumps = faces_.jumps(cell);
    const double misfit = faces_.misfit(cell);
    result.indicator =
        local + (form_.is_continuous() ? continuous_tail_factor : 1) * beyond + missed + jumps + misfit;

    // What the indicator has and the series lacks must count too, or the cell might never be refined.
    const double unexplained = std::max(beyond, least_explained * (local + jumps) + misfit - tails[degree]);
    const double amplification = cross_point_factor(cross_point_contrast, !form_.is_continuous()) *
                                 (data.is_singular ? singular_source_factor : 1);
    if (data.has_averaged_residual) {
      reference.modelling = data.modelling + result.indicator;
      reference.hidden = {};
      data.culprit_error += local;
    } else {
      reference.modelling = data.modelling;
      reference.hide(dim, unexplained + (amplification - 1) * result.indicator);
    }
    result.indicator = amplification * result.indicator + data.modelling;
    result.lost.strength = data.lost_source + data.lost_by_load;
    result.causes = {reference.modelling, data.lost_source, cross_point_contrast, data.culprit,
                     data.culprit_error};
    return result;
  }

private:
  /// A stiff axis ties opposite faces together, so that neither gains from a degree that the other lacks.
  std::array<int, Entities<dim>::per_cell> entity_degrees(CellIndex cell, const LocalProblem& problem) const {
    const Entities<dim>& entities = *form_.unknowns().entities();
    std::array<int, Entities<dim>::per_cell> degrees{};
    for (int entity = 0; entity < Entities<dim>::per_cell; ++entity)
      degrees[entity] = entities.at(entities.number_of(cell), entity).degree;
    for (int axis = 0; axis < dim; ++axis)
      for (int number = 0; number < Entities<dim>::per_cell && problem.is_stiff(axis); ++number) {
        const Entity lower = Entity(number).with(axis, Entity::lower);
        const Entity upper = Entity(number).with(axis, Entity::upper);
        if (lower.dimension() > 0)
          degrees[number] = std::min({degrees[number], degrees[lower.number()], degrees[upper.number()]});
      }
    return degrees;
  }

  /// Equilibration takes the residual to vanish for the space's own functions. It does so only as the
  /// discretization integrates it, and this is the energy of the rest. The residual must lack the fluxes yet.
  double variational_crime(CellIndex index, const Basis& legendre, const LocalProblem& problem,
                           const DataError& data) {
    const Cell<dim>& cell = form_.skeleton().cell(index);
    if (!data.has_averaged_residual && form_.equation().has_constant_coefficients(cell))
      return 0;
    const int size = form_.space().basis(index).size();
    LocalProblem unused{dim, legendre.size()};
    passing_.assign(residual_.size(), 0);
    test_inside(index, legendre, size, unused, passing_);
    if (form_.equation().has_source(cell)) {
      samples_.reinit(cell.map, Grid(dim, Rule::gauss(form_.fine_points_in(index))));
      form_.equation().sample_source(cell, samples_, integrands_);
      std::ranges::transform(integrands_, samples_.weights(), integrands_.begin(), std::multiplies{});
      samples_.grid().integrate(legendre, Grid::value, integrands_.data(), passing_.data());
    }
    for (int i = 0, n = legendre.size(); i < std::ssize(residual_); ++i)
      passing_[i] = std::max({i % n, i / n % n, i / n / n}) < size ? residual_[i] - passing_[i] : 0;
    return problem.solve(passing_.data());
  }

  /// About how many cells along a stiff axis lie within a wave's depth, and so share what enters one of them.
  double stack_along(int axis, CellIndex cell, const LocalProblem& problem) const {
    const double softest = std::ranges::min(std::span(problem.norm.stiffness).first(dim));
    return std::min(std::sqrt(problem.norm.stiffness[axis] / softest),
                    std::ldexp(1, form_.skeleton().cell(cell).level));
  }

  /// Null if no axis is stiff. DG's flux hands a boundary's on to the next cell exactly. That of continuous
  /// elements does not, so there the cell keeps only the part that has the whole stack's energy.
  double* passing_fluxes(CellIndex cell, const Basis& basis, const LocalProblem& problem) {
    passing_.clear();
    for (int axis = 0; axis < dim; ++axis)
      if (problem.is_stiff(axis)) {
        passing_.resize(residual_.size());
        faces_.add_fluxes(cell, basis, passing_.data(), axis,
                          form_.is_continuous() ? 1 - 1 / std::sqrt(stack_along(axis, cell, problem)) : 0);
      }
    return passing_.empty() ? nullptr : passing_.data();
  }

  /// On a Dirichlet face the error is known, and counted as a jump or a misfit. Robin's term acts on all of a
  /// flat cell, as a reaction does.
  void add_boundary_conditions(CellIndex cell, LocalProblem& problem) {
    for_each_boundary_face(form_.skeleton(), {cell, cell + 1}, [&](const Face& face) {
      const BoundaryKind kind = form_.condition_at(face).kind;
      const int axis = face.both[0].normal_axis();
      problem.is_held[face.both[0].number] = kind == BoundaryKind::dirichlet;
      if (kind != BoundaryKind::robin || !problem.is_stiff(axis))
        return;
      face_terms_.reinit(face);
      double transfer = 0;
      for (int q = 0; q < face_terms_.size(); ++q)
        transfer += face_terms_.weight(q) * std::max(face_terms_[q].penalty, 0.);
      problem.norm.mass +=
          std::min(transfer / stack_along(axis, cell, problem), problem.norm.stiffness[axis]);
    });
  }

  /// Adds ∫ −(b·∇u + c u) v − K∇u·∇v for each function v, and finds the box that the cell averages to.
  /// Returns the solution's energies.
  CellEstimate test_inside(CellIndex index, const Basis& basis, int points, LocalProblem& problem,
                           std::vector<double>& residual) {
    const Cell<dim>& cell = form_.skeleton().cell(index);
    const bool is_uniform = form_.survey()[index].is_uniform;
    samples_.reinit(cell.map, Grid(dim, Rule::gauss(points)));
    form_.equation().sample(cell, samples_, coefficients_);
    const std::span<const double> values = samples_.values(space_.basis(index), solution_.on(index));
    const auto gradients = samples_.gradients(space_.basis(index), solution_.on(index));

    const int size = samples_.size();
    integrands_.resize((dim + 1) * size);

    double diffusion_energy = 0;
    double resistivity = 0;
    Variance reaction_energy;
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
      if (q == 0 || !is_uniform)
        resistivity += share / trace(diffusion);
      problem.norm.mass += weight * std::max(reaction, 0.);
      diffusion_energy += flux * gradients[q];
      reaction_energy.add({weight * std::max(reaction, 0.), values[q]});
    }
    for (int derivative = Grid::value; derivative < dim; ++derivative)
      samples_.grid().integrate(basis, derivative, &integrands_[(derivative + 1) * size], residual.data());
    return {.diffusion_energy = diffusion_energy,
            .reaction_energy = reaction_energy,
            .lost = {0, samples_.measure(), resistivity, reaction_energy.weight,
                     std::ranges::min(std::span(problem.norm.stiffness).first(dim))}};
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
  FaceTerms<dim> face_terms_;
  CellData<dim> cell_data_;
  BoundaryData<dim> boundary_data_;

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
  const std::vector<double> contrasts = cross_point_contrasts(form);
  on_all_ranks(form.communicator(), [&] {
    const FaceResiduals<dim> faces(form, solution);
    for_each_run(form.space(), [&](const CellRun& run) {
      Estimator<dim> estimator(form, solution, faces);
      Reference unwanted;
      for (const CellIndex cell : run)
        cells[cell] = estimator.estimate(cell, contrasts[cell],
                                         has_references ? estimate.references[0][cell] : unwanted);
    });
    for (const CellIndex cell : form.skeleton().owned_cells())
      estimate.jumps += faces.jumps(cell);
  });

  std::vector<LostSource> lost(cells.size());
  std::ranges::transform(cells, lost.begin(), &CellEstimate::lost);
  const std::vector<double> shares = errors_of(form.skeleton(), lost);
  std::vector<Variance> reaction_energies(form.skeleton().domain().body_count());
  for (const CellIndex cell : form.skeleton().owned_cells()) {
    const double share = shares[cell];
    estimate.indicators.push_back(cells[cell].indicator + share);
    Estimate::Causes& causes = estimate.causes.emplace_back(cells[cell].causes);
    causes.culprit_error += causes.culprit != nullptr ? share : 0;
    estimate.diffusion_energy += cells[cell].diffusion_energy;
    reaction_energies[form.skeleton().body_of(cell)].add(cells[cell].reaction_energy);
    if (has_references && causes.modelling > 0)
      estimate.references[0][cell].modelling += share;
    else if (has_references)
      estimate.references[0][cell].hide(dim, share);
  }
  if (form.is_continuous())
    std::ranges::transform(estimate.indicators, note_burdens(form.unknowns(), estimate.references[0]),
                           estimate.indicators.begin(), std::plus{});
  estimate.error = std::reduce(estimate.indicators.begin(), estimate.indicators.end());
  for (double* sum : {&estimate.error, &estimate.jumps, &estimate.diffusion_energy})
    *sum = mpi::sum(*sum, form.communicator());
  estimate.energy = estimate.diffusion_energy + sum_of_variances(reaction_energies, form.communicator());
  return estimate;
}

template Estimate estimate_error(const Form<1>&, const DiscreteFunction<1>&, bool);
template Estimate estimate_error(const Form<2>&, const DiscreteFunction<2>&, bool);
template Estimate estimate_error(const Form<3>&, const DiscreteFunction<3>&, bool);

} // namespace ashlar
