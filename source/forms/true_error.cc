#include "forms/true_error.h"

#include "base/by_dimension.h"
#include "base/collective.h"
#include "forms/cell_liftings.h"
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
      dealii::Tensor<1, dim> exact;
      dealii::Tensor<1, dim> interpolated;
      for (int axis = 0; axis < dim; ++axis) {
        exact[axis] = exact_[q * (1 + dim) + 1 + axis];
        interpolated += samples_.inverse_jacobian(q)[axis] * errors_[(1 + axis) * size + q];
      }
      const dealii::Tensor<1, dim> error = exact - gradients[q];
      const double square = errors_[q] * errors_[q];
      const double energy =
          error * (coefficients_[q].diffusion * error) + std::max(coefficients_[q].reaction, 0.) * square;
      add_to(piece.integrals, {square, error.norm_square(), energy, exact.norm_square(), errors_[q]},
             samples_.weight(q));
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
        looks[cell] = {piece.integrals, piece.doubt};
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
  return {mpi::sum(sum.value, communicator), mpi::sum(sum.gradient, communicator),
          mpi::sum(sum.energy, communicator), mpi::sum(sum.exact_gradient, communicator),
          mpi::sum(sum.mean, communicator)};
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
