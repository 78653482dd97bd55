#include "forms/true_error.h"

#include "base/by_dimension.h"
#include "base/collective.h"
#include "forms/cell_liftings.h"
#include "forms/composite_rule.h"
#include "space/cell_runs.h"
#include "space/projection.h"

#include <queue>

namespace ashlar {
namespace {

constexpr double relative_doubt = 1e-5;
constexpr int most_subdivisions = 100; // of one cell; only a singular line uses them up
constexpr int most_points = kernels::highest_degree + 4;
constexpr double narrowest_piece = 0x1p-48;

/// A cell or a dyadic part of it.
template <int dim>
struct Piece {
  CellMap<dim> map;
  std::vector<double> coefficients;
  ErrorIntegrals integrals{};
  /// How far the integral of |∇e|² may be off.
  double doubt = 0;

  bool operator<(const Piece& other) const { return doubt < other.doubt; }
};

void add_to(ErrorIntegrals& sum, const ErrorIntegrals& term, double factor = 1) {
  sum.value += factor * term.value;
  sum.gradient += factor * term.gradient;
  sum.energy += factor * term.energy;
  sum.exact_gradient += factor * term.exact_gradient;
  sum.mean += factor * term.mean;
}

template <int dim>
class ErrorIntegrator {
public:
  ErrorIntegrator(const Field<dim>& exact, const NormCoefficients<dim>& norm,
                  const DiscreteFunction<dim>& solution)
      : formula_(exact), norm_(norm), space_(solution.space()), solution_(solution) {}

  Piece<dim> whole(CellIndex cell, int more_points = 0) {
    const double* coefficients = solution_.on(cell);
    Piece<dim> piece{space_.skeleton().cell(cell).map, {coefficients, coefficients + space_.size(cell)}};
    integrate(cell, piece, more_points);
    return piece;
  }

  /// After `whole`. Nothing unless the exact solution has a feature that Gauss's points would miss.
  std::optional<ErrorIntegrals> of_hidden_feature(CellIndex cell) {
    const CellMap<dim>& map = space_.skeleton().cell(cell).map;
    if (formula_.is_polynomial() || !exceeds_samples(map))
      return {};
    const Subdivision<dim> subdivision(space_.skeleton().domain(), map, {}, {&formula_});
    if (!subdivision.is_needed())
      return {};
    const Basis& basis = space_.basis(cell);
    std::vector<double> discrete((1 + dim) * samples_.size());
    std::ranges::copy(samples_.values(basis, solution_.on(cell)), discrete.begin());
    for (int q = 0; const auto& gradient : samples_.gradients(basis, solution_.on(cell))) {
      for (int axis = 0; axis < dim; ++axis)
        discrete[(1 + axis) * samples_.size() + q] = gradient[axis];
      ++q;
    }

    ErrorIntegrals sum;
    CompositeRule<dim> rule(subdivision, samples_);
    std::array<std::vector<double>, 1 + dim> on_piece;
    rule.for_each_piece([&] {
      for (int k = 0; k <= dim; ++k)
        rule.interpolate(std::span(discrete).subspan(k * samples_.size()), on_piece[k]);
      formula_.sample(rule.samples(), exact_);
      norm_(cell, rule.samples(), coefficients_);
      for (int q = 0; q < rule.samples().size(); ++q) {
        dealii::Tensor<1, dim> gradient;
        for (int axis = 0; axis < dim; ++axis)
          gradient[axis] = on_piece[1 + axis][q];
        add_to(sum, integrands(q, on_piece[0][q], gradient), rule.samples().weight(q));
      }
    });
    return sum;
  }

  /// Tries a finer rule if that promises to do, and then splits the most doubtful piece, again and again.
  /// `excess` is the first rule's doubt over the allowed one.
  ErrorIntegrals refined(CellIndex cell, double excess, double negligible) {
    const Basis& basis = space_.basis(cell);
    std::priority_queue<Piece<dim>> pieces;
    pieces.push(whole(cell, excess < 20 ? 2 : excess < 2000 ? 4 : 0));
    ErrorIntegrals sum = pieces.top().integrals;
    double doubt = pieces.top().doubt;
    for (int step = 0; step < most_subdivisions && doubt > relative_doubt * sum.gradient + negligible &&
                       pieces.top().map.width() > narrowest_piece;
         ++step) {
      const Piece<dim> parent = pieces.top();
      pieces.pop();
      add_to(sum, parent.integrals, -1);
      doubt -= parent.doubt;
      for (int number = 0; number < 1 << dim; ++number) {
        Piece<dim> child{parent.map.child(number), parent.coefficients};
        project_cell(dim, basis, parent.coefficients.data(), basis, child.coefficients.data(), number);
        integrate(cell, child);
        add_to(sum, child.integrals);
        doubt += child.doubt;
        pieces.push(std::move(child));
      }
    }
    return sum;
  }

private:
  /// Whether the exact gradient can be far larger than at the last points, which must be the whole cell's. A
  /// singular point is left to `refined`.
  bool exceeds_samples(const CellMap<dim>& map) const {
    constexpr double least_excess = 10;
    std::array<Enclosure, 1 + dim> bounds;
    formula_.enclose(coordinates_on<dim>(map, unit_box<dim>()), bounds);
    double seen = 0;
    double possible = 0;
    for (int axis = 0; axis < dim; ++axis) {
      for (int q = 0; q < samples_.size(); ++q)
        seen = std::max(seen, std::abs(exact_[q * (1 + dim) + 1 + axis]));
      possible = std::max(possible, bounds[1 + axis].is_singular ? 0 : bounds[1 + axis].roughness());
    }
    return possible > least_excess * seen;
  }

  dealii::Tensor<1, dim> exact_gradient(int q) const {
    dealii::Tensor<1, dim> gradient;
    for (int axis = 0; axis < dim; ++axis)
      gradient[axis] = exact_[q * (1 + dim) + 1 + axis];
    return gradient;
  }

  ErrorIntegrals integrands(int q, double value, const dealii::Tensor<1, dim>& gradient) const {
    const double error = exact_[q * (1 + dim)] - value;
    const dealii::Tensor<1, dim> slope = exact_gradient(q) - gradient;
    const double energy = slope * (coefficients_[q].diffusion * slope) +
                          std::max(coefficients_[q].reaction, 0.) * error * error;
    return {error * error, slope.norm_square(), energy, exact_gradient(q).norm_square(), error};
  }

  void integrate(CellIndex cell, Piece<dim>& piece, int more_points = 0) {
    const Basis& basis = space_.basis(cell);
    // Even, so that no point lies on a singular centre.
    const int n = std::min((basis.degree() + 4) / 2 * 2 + more_points, most_points);
    samples_.reinit(piece.map, Grid(dim, Rule::gauss(n)));
    formula_.sample(samples_, exact_);
    norm_(cell, samples_, coefficients_);
    const std::span<const double> values = samples_.values(basis, piece.coefficients.data());
    const auto gradients = samples_.gradients(basis, piece.coefficients.data());

    // The rule resolves e as far as the gradient of e's interpolant on it is e's own.
    const int size = samples_.size();
    errors_.resize((1 + dim) * size);
    for (int q = 0; q < size; ++q)
      errors_[q] = exact_[q * (1 + dim)] - values[q];
    for (int axis = 0; axis < dim; ++axis)
      kernels::contract(Basis::gauss_deltas(n).line().collocation.forward(), axis, kernels::cube(n, dim),
                        errors_.data(), &errors_[(1 + axis) * size]);

    double round_off = 0;
    for (int q = 0; q < size; ++q) {
      const dealii::Tensor<1, dim> exact = exact_gradient(q);
      dealii::Tensor<1, dim> interpolated;
      for (int axis = 0; axis < dim; ++axis)
        interpolated += samples_.inverse_jacobian(q)[axis] * errors_[(1 + axis) * size + q];
      const dealii::Tensor<1, dim> error = exact - gradients[q];
      add_to(piece.integrals, integrands(q, values[q], gradients[q]), samples_.weight(q));
      piece.doubt += samples_.weight(q) * (error - interpolated).norm_square();
      round_off += samples_.weight(q) *
                   (values[q] * values[q] + samples_.points()[q].norm_square() * exact.norm_square());
    }
    round_off *= std::pow(1e-15 * n * n, 2) * samples_.inverse_jacobian(0).norm_square();
    piece.doubt = std::max(piece.doubt - round_off, 0.);
  }

  const Field<dim>& formula_;
  const NormCoefficients<dim>& norm_;
  const Space<dim>& space_;
  const DiscreteFunction<dim>& solution_;
  Samples<dim> samples_;
  std::vector<double> exact_;
  std::vector<Coefficients<dim>> coefficients_;
  std::vector<double> errors_; ///< at the points, then the derivatives of their interpolant
};

} // namespace

template <int dim>
ErrorIntegrals integrate_error(const Form<dim>& form, const DiscreteFunction<dim>& solution) {
  const auto norm = [&](CellIndex cell, const Samples<dim>& samples, std::vector<Coefficients<dim>>& result) {
    form.equation().sample(form.skeleton().cell(cell), samples, result);
  };
  return integrate_error<dim>(*form.equation().exact_solution(), norm, solution);
}

template <int dim>
ErrorIntegrals integrate_error(const Field<dim>& exact, const NormCoefficients<dim>& norm,
                               const DiscreteFunction<dim>& solution) {
  const Skeleton<dim>& skeleton = solution.space().skeleton();
  MPI_Comm communicator = skeleton.communicator();
  struct Look {
    ErrorIntegrals integrals;
    double doubt;
  };
  std::vector<Look> looks(skeleton.owned_count());
  const auto sum_of_looks = [&] {
    ErrorIntegrals sum;
    for (const Look& look : looks)
      add_to(sum, look.integrals);
    return sum;
  };
  on_all_ranks(communicator, [&] {
    for_each_run(solution.space(), [&](const CellRun& cells) {
      ErrorIntegrator<dim> integrator(exact, norm, solution);
      for (const CellIndex cell : cells) {
        const Piece<dim> piece = integrator.whole(cell);
        const std::optional<ErrorIntegrals> closer = integrator.of_hidden_feature(cell);
        looks[cell] = closer ? Look{*closer, 0} : Look{piece.integrals, piece.doubt};
      }
    });
  });

  const double negligible = relative_doubt * mpi::sum(sum_of_looks().gradient, communicator) /
                            static_cast<double>(skeleton.global_count());
  on_all_ranks(communicator, [&] {
    for_each_run(solution.space(), [&](const CellRun& cells) {
      ErrorIntegrator<dim> integrator(exact, norm, solution);
      for (const CellIndex cell : cells) {
        Look& look = looks[cell];
        if (const double allowed = relative_doubt * look.integrals.gradient + negligible;
            look.doubt > allowed)
          look.integrals = integrator.refined(cell, look.doubt / allowed, negligible);
      }
    });
  });
  const ErrorIntegrals sum = sum_of_looks();
  std::vector<double> means(skeleton.domain().body_count());
  for (const CellIndex cell : skeleton.owned_cells())
    means[skeleton.body_of(cell)] += looks[cell].integrals.mean;
  mpi::sum(means, communicator, means);
  return {mpi::sum(sum.value, communicator),  mpi::sum(sum.gradient, communicator),
          mpi::sum(sum.energy, communicator), mpi::sum(sum.exact_gradient, communicator),
          mpi::sum(sum.mean, communicator),   std::move(means)};
}

template <int dim>
double integrate_discrete_gradient_error(const Form<dim>& form, const DiscreteFunction<dim>& solution) {
  double sum = 0;
  on_all_ranks(form.communicator(), [&] {
    CellLiftings<dim> liftings(form);
    Samples<dim> samples;
    std::vector<double> exact;
    std::vector<Coefficients<dim>> coefficients;
    for (const CellIndex cell : form.skeleton().owned_cells()) {
      liftings.reinit(cell);
      liftings.take_jumps(solution);
      liftings.evaluate(solution.on(cell));
      samples.reinit(form.skeleton().cell(cell).map, Grid(dim, Rule::gauss(form.fine_points_in(cell) + 2)));
      const std::vector<dealii::Tensor<1, dim>> lifted = liftings.lifting_at(samples);
      const auto gradients = samples.gradients(form.space().basis(cell), solution.on(cell));
      form.equation().exact_solution()->sample(samples, exact);
      form.equation().sample(form.skeleton().cell(cell), samples, coefficients);
      for (int q = 0; q < samples.size(); ++q) {
        dealii::Tensor<1, dim> error = gradients[q] + lifted[q];
        for (int axis = 0; axis < dim; ++axis)
          error[axis] -= exact[q * (1 + dim) + 1 + axis];
        sum += samples.weight(q) * (error * (coefficients[q].diffusion * error));
      }
    }
  });
  return mpi::sum(sum, form.communicator());
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template ErrorIntegrals integrate_error(const Form<dim>&, const DiscreteFunction<dim>&);                   \
  template ErrorIntegrals integrate_error(const Field<dim>&, const NormCoefficients<dim>&,                   \
                                          const DiscreteFunction<dim>&);                                     \
  template double integrate_discrete_gradient_error(const Form<dim>&, const DiscreteFunction<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
