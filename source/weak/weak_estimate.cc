#include "weak/weak_estimate.h"

#include "adapt/burdens.h"
#include "adapt/local_problem.h"
#include "adapt/lost_sources.h"
#include "adapt/variance.h"
#include "base/by_dimension.h"
#include "base/collective.h"
#include "space/projection.h"
#include "weak/jacobian_survey.h"
#include "weak/rough_terms.h"

namespace ashlar {
namespace {

constexpr int enrichment = 2;

/// Of the local problem's energy and the jumps, the part that counts even if the series does not show it.
constexpr double least_trusted_share = 0.2;

template <int dim>
WeakEstimate<dim> empty_estimate(const Space<dim>& space, int components) {
  const std::size_t cells = space.skeleton().owned_count();
  WeakEstimate<dim> result{{}, std::vector(components, std::vector<Coefficients<dim>>(cells))};
  result.estimate.indicators.resize(cells);
  result.estimate.references.resize(components);
  result.estimate.sums_references = true;
  return result;
}

/// An offset must not loosen the tolerance, so each component's mean is taken off its energy; but for this
/// share, which gives the round-off of a constant something to be small against.
constexpr double share_of_offset = 1e-12;

void sum_over_ranks(Estimate& estimate, std::span<const Variance> masses, MPI_Comm communicator) {
  estimate.energy = estimate.diffusion_energy;
  for (const Variance& mass : masses)
    estimate.energy += share_of_offset * mass.weight * mass.mean * mass.mean;
  estimate.error = std::reduce(estimate.indicators.begin(), estimate.indicators.end());
  for (double* sum : {&estimate.error, &estimate.jumps, &estimate.diffusion_energy, &estimate.energy})
    *sum = mpi::sum(*sum, communicator);
  estimate.energy += sum_of_variances(masses, communicator);
}

template <int dim>
class WeakEstimator {
public:
  WeakEstimator(const WeakSystem<dim>& system, const FormState<dim>& state)
      : space_(system.space()), unknowns_(system.unknowns()), solution_(state.u),
        diameter_(system.laplace()->survey().diameter()),
        terms_(system.form(), *system.laplace(), state,
               {.residual = true, .jacobian = true, .more_degrees = enrichment}),
        site_(terms_.site()), result_(empty_estimate(space_, system.components())),
        problems_(solution_.size(), std::vector<LocalProblem>(space_.skeleton().owned_count())),
        jumps_(solution_.size(), std::vector<double>(space_.skeleton().cell_count())), layers_(jumps_),
        rough_terms_(system.form(), space_.skeleton(), terms_, state.time), masses_(solution_.size()),
        lost_(solution_.size(), std::vector<LostSource>(space_.skeleton().owned_count())) {}

  WeakEstimate<dim> run() {
    std::vector<std::uint8_t> degrees;
    for (const CellIndex cell : space_.skeleton().owned_cells())
      degrees.push_back(space_.degree(cell) + enrichment);
    const Space<dim> enriched(space_.skeleton(), "legendre", std::move(degrees));
    const std::vector<Vector> residuals = terms_.test_with(enriched, [&] {
      for (int c = 0; c < std::ssize(solution_) && site_.face() == nullptr; ++c)
        measure_cell(c);
      if (site_.face() == nullptr || site_.face()->at_boundary())
        measure_data();
      if (site_.kind() != Site<dim>::Kind::face && has_negative_reaction(terms_))
        result_.instability = Instability::negative_terms;
      for (int c = 0; c < std::ssize(solution_) && site_.kind() == Site<dim>::Kind::face; ++c)
        for (int side = 0; side < 2; ++side)
          separate_jump(c, side);
    });
    for (int c = 0; c < std::ssize(solution_); ++c) {
      for (const CellIndex cell : space_.skeleton().owned_cells())
        solve_in(c, cell, {residuals[c].begin() + enriched.offset(cell), std::size_t(enriched.size(cell))});
      std::ranges::transform(lost_[c], std::back_inserter(result_.lost_sources.emplace_back()),
                             &LostSource::strength);
      for (CellIndex cell = 0; const double error : errors_of(space_.skeleton(), lost_[c])) {
        result_.estimate.indicators[cell] += error;
        result_.estimate.references[c][cell++].hide(dim, error);
      }
    }
    for (std::vector<Reference>& references : result_.estimate.references)
      if (unknowns_.embedding() != nullptr)
        std::ranges::transform(result_.estimate.indicators, note_burdens(unknowns_, references),
                               result_.estimate.indicators.begin(), std::plus{});
    sum_over_ranks(result_.estimate, masses_, space_.communicator());
    result_.instability =
        static_cast<Instability>(mpi::max(static_cast<int>(result_.instability), space_.communicator()));
    return std::move(result_);
  }

private:
  double weighted(int test, int test_entry, int trial, int trial_entry, int q) const {
    return site_.samples().weight(q) * terms_.derivative(test, test_entry, trial, trial_entry, q);
  }

  /// Those of a component's norm.
  Coefficients<dim> coefficients_at(int c, int q) const {
    Coefficients<dim> here;
    for (int i = 0; i < dim; ++i) {
      here.convection[i] = terms_.derivative(c, 0, c, 1 + i, q) - terms_.derivative(c, 1 + i, c, 0, q);
      for (int j = 0; j < dim; ++j)
        here.diffusion[i][j] = terms_.derivative(c, 1 + i, c, 1 + j, q);
    }
    here.diffusion *= trace(here.diffusion) < 0 ? -1. : 1.;
    here.reaction = std::max(terms_.derivative(c, 0, c, 0, q), 0.) + here.convection.norm() / diameter_;
    return here;
  }

  /// Finds the box that the cell averages to, and the solution's energy.
  void measure_cell(int c) {
    const CellIndex cell = site_.cells()[0];
    const Samples<dim>& samples = site_.samples();
    LocalProblem& problem = problems_[c][cell] = {dim, space_.degree(cell) + enrichment + 1};
    Coefficients<dim>& mean = result_.norms[c][cell];
    const bool is_uniform = terms_.is_uniform() && samples.is_affine();
    Coefficients<dim> here;
    double diffusion_energy = 0;
    for (int q = 0; q < site_.size(); ++q) {
      if (q == 0 || !is_uniform) {
        here = coefficients_at(c, q);
        const double weight = is_uniform ? samples.measure() : samples.weight(q);
        for (int axis = 0; axis < dim; ++axis) {
          const dealii::Tensor<1, dim>& row = samples.inverse_jacobian(q)[axis];
          problem.norm.stiffness[axis] += weight * std::abs(row * (here.diffusion * row));
          problem.drift[axis] += weight * std::abs(row * here.convection);
        }
        if (const double size = trace(here.diffusion) / dim;
            size > 0 && here.convection.norm() * diameter_ > harmless_peclet * size)
          result_.instability = std::max(result_.instability, Instability::drift);
        problem.norm.mass += weight * here.reaction;
        mean.diffusion += weight * here.diffusion;
      }
      dealii::Tensor<1, dim> gradient;
      for (int i = 0; i < dim; ++i)
        gradient[i] = terms_.u(c, 1 + i)[q];
      diffusion_energy += samples.weight(q) * (gradient * (here.diffusion * gradient));
      if (here.reaction > 0)
        masses_[c].add({samples.weight(q) * here.reaction, terms_.u(c, 0)[q]});
    }
    if (problem.norm.mass == 0 && std::ranges::max(problem.norm.stiffness) == 0) // as for a pressure
      problem.norm.mass = samples.measure();
    mean.diffusion /= samples.measure();
    mean.reaction = problem.norm.mass / samples.measure();
    result_.estimate.diffusion_energy += diffusion_energy;
    const double stiffness = std::ranges::min(std::span(problem.norm.stiffness).first(dim));
    if (unknowns_.embedding() != nullptr && stiffness > 0 &&
        std::ranges::max(problem.norm.stiffness) > stiff_axis_ratio * stiffness)
      result_.instability = std::max(result_.instability, Instability::stiff_axis);
    lost_[c][cell] = {0, samples.measure(), samples.measure(), problem.norm.mass, stiffness};
  }

  void measure_data() {
    const CellIndex cell = site_.cells()[0];
    std::vector<BoxNorm> norms;
    norms.reserve(problems_.size());
    for (const std::vector<LocalProblem>& problems : problems_)
      norms.push_back(problems[cell].norm);
    const auto [entry, is_new] = data_errors_.try_emplace(cell, solution_.size());
    if (!rough_terms_.measure(norms, entry->second) && is_new)
      data_errors_.erase(entry);
  }

  /// Of a jump's square: √(Kc), if a layer that closes it is too thin for the cell.
  double layer_stiffness(int c, int side) const {
    const CellIndex cell = site_.cells()[side];
    if (!space_.skeleton().owns(cell))
      return 0;
    const BoxNorm& norm = problems_[c][cell].norm;
    const double across = norm.stiffness[site_.face()->both[side].normal_axis()];
    const double layer = std::sqrt(across) * std::sqrt(norm.mass);
    return layer > across * space_.degree(cell) * space_.degree(cell) ? layer : 0;
  }

  /// Leaves the side's residual with the numerical flux alone. The terms with ∇v, and the penalty on what the
  /// cell cannot resolve, are counted as jumps instead.
  void separate_jump(int c, int side) {
    const int size = site_.size();
    const int own = side * site_.entries_per_side();
    const int other = site_.entries_per_side() - own;
    std::fill_n(terms_.residual(c, own + 1), dim * size, 0);
    if (side >= std::ssize(site_.cells()))
      return;

    const CellIndex cell = site_.cells()[side];
    penalized_.resize(size);
    double energy = 0;
    const double layer = layer_stiffness(c, side) / std::pow(site_.cells().size(), 2);
    for (int q = 0; q < size; ++q) {
      const double jump = terms_.u(c, own)[q] - terms_.u(c, other)[q];
      layers_[c][cell] += layer * site_.samples().unit_weight(q) * jump * jump;
      double force = penalized_[q] = -weighted(c, own, c, other, q) * jump;
      for (int entry = 1 + dim; entry < site_.entries_per_side(); ++entry)
        for (const int lifting : {own + entry, other + entry})
          force += weighted(c, own, c, lifting, q) * terms_.u(c, lifting)[q];
      energy += force * jump;
      terms_.residual(c, own)[q] -= penalized_[q];
    }
    jumps_[c][cell] += std::abs(energy) / static_cast<double>(site_.cells().size());

    const int normal_axis = site_.samples().grid().face_number().value() / 2;
    const Grid grid(dim - 1, Rule::gauss(site_.samples().grid().rule((normal_axis + 1) % dim).size()));
    const Basis& legendre = Basis::legendre(space_.degree(cell));
    scratch_.assign(size, 0);
    grid.integrate(legendre, Grid::value, penalized_.data(), scratch_.data());
    grid.evaluate(legendre, Grid::value, scratch_.data(), penalized_.data());
    grid.weights(scratch_);
    for (int q = 0; q < size; ++q)
      terms_.residual(c, own)[q] += scratch_[q] * penalized_[q];
  }

  void solve_in(int c, CellIndex cell, std::span<const double> residual) {
    const LocalProblem& problem = problems_[c][cell];
    const int degree = space_.degree(cell);
    Reference reference{degree, problem.size, problem.norm, {}, {residual.begin(), residual.end()}};
    if (const auto rough = data_errors_.find(cell); rough != data_errors_.end()) {
      const DataError& data = rough->second[c];
      reference.hidden = data.oscillation;
      reference.modelling = data.modelling;
      // The solve has made the residual of the constant vanish, but with samples of the data.
      lost_[c][cell].strength = data.lost_source + std::abs(residual[0]);
    }
    reference.hide(dim, layers_[c][cell]);
    const double unseen = reference.hidden_error() + reference.modelling;
    const double seen = problem.solve(reference.series.data()) + jumps_[c][cell];

    scratch_.resize(residual.size());
    project_cell(dim, space_.basis(cell), solution_[c].begin() + space_.offset(cell),
                 Basis::legendre(problem.size - 1), scratch_.data());
    std::ranges::transform(scratch_, reference.series, reference.series.begin(), std::minus{});
    const Ladder tails = tails_of(dim, problem.size, reference.series.data(), reference.norm);
    const double beyond = continuation_of(tails);
    reference.hide(dim, std::max(beyond, least_trusted_share * seen - tails[degree]));

    Estimate& estimate = result_.estimate;
    estimate.indicators[cell] += seen + beyond + unseen;
    estimate.jumps += jumps_[c][cell];
    estimate.references[c].push_back(std::move(reference));
  }

  const Space<dim>& space_;
  const Unknowns<dim>& unknowns_;
  std::span<const Vector> solution_;
  double diameter_;
  WeakTerms<dim> terms_;
  const Site<dim>& site_;
  WeakEstimate<dim> result_;
  std::vector<std::vector<LocalProblem>> problems_;
  std::vector<std::vector<double>> jumps_;
  std::vector<std::vector<double>> layers_;
  RoughTerms<dim> rough_terms_;
  std::map<CellIndex, std::vector<DataError>> data_errors_; ///< of the cells with rough data, by component
  std::vector<Variance> masses_;
  std::vector<std::vector<LostSource>> lost_;
  std::vector<double> penalized_;
  std::vector<double> scratch_;
};

/// ∫ (f − `projected`)² for each component, if the field is rough; with what may lie between the points.
template <int dim>
std::vector<double> squared_remainders(const Domain<dim>& domain, const CellMap<dim>& map,
                                       const Field<dim>& field, const Samples<dim>& whole,
                                       std::span<const double> projected) {
  const int components = field.components();
  std::vector<double> squares(components);
  const Subdivision<dim> subdivision(domain, map, {}, {&field});
  CompositeRule<dim> rule(subdivision, whole);
  std::vector<double> values;
  std::vector<double> on_whole(whole.size());
  std::vector<double> on_piece;
  rule.for_each_piece([&] {
    field.sample(rule.samples(), values);
    for (int c = 0; c < components; ++c) {
      for (int q = 0; q < whole.size(); ++q)
        on_whole[q] = projected[q * components + c];
      rule.interpolate(on_whole, on_piece);
      const Enclosure& bounds = rule.piece().values[c];
      const double unseen = bounds.is_singular ? 0 : bounds.narrow;
      for (int q = 0; q < rule.samples().size(); ++q)
        squares[c] += rule.samples().weight(q) * (std::pow(values[q * components + c] - on_piece[q], 2) +
                                                  unseen * unseen / rule.samples().size());
    }
  });
  return squares;
}

/// Calls `visit(cell, component, its Legendre series at the enriched degree, the cell's measure, the squared
/// L² norm of what that series leaves of a rough formula)`.
template <int dim, typename Visit>
void expand_formulas(const Space<dim>& space, const TimeFormulas<dim>& formulas, int components,
                     const Visit& visit) {
  on_all_ranks(space.communicator(), [&] {
    Samples<dim> samples;
    std::vector<double> values;
    std::vector<double> weighted;
    for (const CellIndex index : space.skeleton().owned_cells()) {
      const Cell<dim>& cell = space.skeleton().cell(index);
      const Basis& legendre = Basis::legendre(space.degree(index) + enrichment);
      samples.reinit(cell.map, Grid(dim, Rule::gauss(points_for(legendre.degree()))));
      values.assign(components * samples.size(), 0);
      std::vector<double> remainders(components);
      if (const Field<dim>* field = formulas.field_at(cell, nullptr, 0)) {
        sample_projection(space.skeleton().domain(), cell.map, *field, samples, values);
        remainders = squared_remainders(space.skeleton().domain(), cell.map, *field, samples, values);
      }
      weighted.resize(samples.size());
      for (int c = 0; c < components; ++c) {
        for (int q = 0; q < samples.size(); ++q)
          weighted[q] = samples.unit_weight(q) * values[q * components + c];
        std::vector<double> series(kernels::power(legendre.size(), dim));
        samples.grid().integrate(legendre, Grid::value, weighted.data(), series.data());
        visit(index, c, std::move(series), samples.measure(), remainders[c]);
      }
    }
  });
}

} // namespace

template <int dim>
WeakEstimate<dim> estimate_weak_error(const WeakSystem<dim>& system, const FormState<dim>& state) {
  return WeakEstimator<dim>(system, state).run();
}

template <int dim>
WeakEstimate<dim> estimate_projection_error(const Space<dim>& space, const TimeFormulas<dim>& formulas,
                                            int components) {
  WeakEstimate<dim> result = empty_estimate(space, components);
  Estimate& estimate = result.estimate;
  std::vector<Variance> masses(components);
  expand_formulas(
      space, formulas, components,
      [&](CellIndex cell, int c, std::vector<double> series, double measure, double remainder) {
        const int degree = space.degree(cell);
        masses[c].add(
            {measure, series[0],
             measure * std::inner_product(series.begin() + 1, series.end(), series.begin() + 1, 0.)});
        Reference reference{degree, degree + enrichment + 1, {{}, measure}, {}, std::move(series)};
        const Ladder tails = tails_of(dim, reference.size, reference.series.data(), reference.norm);
        const double beyond = std::max(continuation_of(tails), remainder);
        reference.hide(dim, beyond);
        estimate.indicators[cell] += tails[degree] + beyond;
        estimate.references[c].push_back(std::move(reference));
        result.norms[c][cell].reaction = 1;
      });
  sum_over_ranks(estimate, masses, space.communicator());
  return result;
}

template <int dim>
std::vector<Vector> project(const Space<dim>& space, const TimeFormulas<dim>& formulas, int components) {
  std::vector<Vector> functions(components, space.zero());
  expand_formulas(space, formulas, components,
                  [&](CellIndex cell, int c, const std::vector<double>& series, double, double) {
                    project_cell(dim, Basis::legendre(space.degree(cell) + enrichment), series.data(),
                                 space.basis(cell), functions[c].begin() + space.offset(cell));
                  });
  return functions;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template WeakEstimate<dim> estimate_weak_error(const WeakSystem<dim>&, const FormState<dim>&);             \
  template WeakEstimate<dim> estimate_projection_error(const Space<dim>&, const TimeFormulas<dim>&, int);    \
  template std::vector<Vector> project(const Space<dim>&, const TimeFormulas<dim>&, int);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
