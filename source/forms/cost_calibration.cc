#include "forms/cost_calibration.h"

#include "base/by_dimension.h"
#include "base/catalog.h"
#include "base/parameter.h"
#include "forms/part_times.h"

#include <fmt/format.h>

#include <bit>

namespace ashlar {
namespace {

const Parameter<bool> calibrate_parameter("Partition/Calibrate", "false", range::boolean(),
                                          "Whether the load 'cost' first times the kernels on this machine, "
                                          "which takes a few seconds. The parts then vary a little from run "
                                          "to run.");

/// A share of a rank in a run that is worth balancing: beyond the second cache, and within the third.
constexpr double calibration_unknowns = 2e5;
/// At low degrees the cells' own data fill the cache, rather than their unknowns.
constexpr double most_calibration_cells = 8000;

/// The defaults, but with the run's threads, which each Problem sets anew.
Parameters like(const Parameters& parameters, int dim) {
  return Parameters()
      .set("Mesh/Dimension", std::to_string(dim))
      .set("Parallel/Threads", catalog::find("Parallel/Threads").text(parameters));
}

template <int dim>
double operator_seconds(const Problem<dim>& problem) {
  const Form<dim> form(problem.equation(), problem.space(), problem.scheme());
  return time_parts(form, std::vector<int>(form.skeleton().owned_count()), 1).front();
}

template <int dim>
class Calibration {
public:
  Calibration(const Parameters& parameters, Yardstick& yardstick)
      : base_(like(parameters, dim)), yardstick_(yardstick) {}

  CostModel run() && {
    const char* skew = dim == 2 ? "[[2 + x, 1], [1, 2]]" : "[[3 + x, 1, 1], [1, 3, 1], [1, 1, 3]]";
    for (int degree = 1; degree <= kernels::highest_degree; ++degree) {
      const double cells = std::min(calibration_unknowns / std::pow(degree + 1, dim), most_calibration_cells);
      const int across = std::max(4, 2 * static_cast<int>(std::lround(std::pow(cells, 1. / dim) / 2)));
      const auto mesh = [&](int cells_across) {
        const int levels = std::min(2, std::countr_zero(static_cast<unsigned>(cells_across)));
        return Parameters(base_)
            .set("Mesh/Subdivisions", std::to_string(cells_across >> levels))
            .set("Mesh/Refinements", std::to_string(levels))
            .set("Discretization/Degree", std::to_string(degree));
      };
      fit(model_.box[degree - 1], mesh(across));
      // Faces of degree 1 are general only where they hang, and so never in 1D.
      fit(model_.face[degree - 1],
          degree == 1 ? mesh(across / 2).set("Mesh/Refine where", checkerboard(across / 2))
                      : mesh(across).set("Discretization/Degree",
                                         fmt::format("{} - ({})", degree, checkerboard(across))));
      fit(model_.upright[degree - 1], mesh(across).set("Equation/Diffusion", "1 + x"));
      if (dim > 1)
        fit(model_.skew[degree - 1], mesh(across).set("Equation/Diffusion", skew));
    }
    return model_;
  }

private:
  static std::string checkerboard(int across) {
    std::string product = "1";
    for (int axis = 0; axis < dim; ++axis)
      product += fmt::format(" * sin({} * pi * {})", across, "xyz"[axis]);
    return product + " > 0";
  }

  /// Sets one of the model's times so that it predicts what this mesh takes.
  void fit(double& time, const Parameters& parameters) {
    const Problem<dim> problem(describe_mesh(parameters, MPI_COMM_SELF), parameters, MPI_COMM_SELF);
    const std::vector<CellFacts> cells = problem.mesh().facts();
    const auto predicted_with = [&](double trial) {
      time = trial;
      double sum = 0;
      for (const CellFacts& cell : cells)
        sum += model_.nanoseconds(cell);
      return sum;
    };
    const double of_others = predicted_with(0);
    const double count = predicted_with(1) - of_others;
    const double measured = yardstick_.multiples(problem);
    // A disturbed measurement of the others must not leave this one nothing.
    time = count > 0 ? std::max(measured - of_others, 0.05 * measured) / count : 0;
  }

  Parameters base_;
  Yardstick& yardstick_;
  CostModel model_;
};

} // namespace

Yardstick::Yardstick(const Parameters& parameters)
    : parameters_(like(parameters, 2)
                      .set("Mesh/Refinements", "4")
                      .set("Discretization/Degree", "3 + 2 * x")
                      .set("Equation/Diffusion", "1 + y")),
      problem_(describe_mesh(parameters_, MPI_COMM_SELF), parameters_, MPI_COMM_SELF),
      last_seconds_(operator_seconds(problem_)), least_seconds_(last_seconds_) {}

template <int dim>
double Yardstick::multiples(const Problem<dim>& problem) {
  const double seconds = operator_seconds(problem);
  const double before = std::exchange(last_seconds_, operator_seconds(problem_));
  least_seconds_ = std::min(least_seconds_, last_seconds_);
  return 2 * seconds / (before + last_seconds_);
}

template <int dim>
CostModel measure_costs(const Parameters& parameters, Yardstick& yardstick) {
  return Calibration<dim>(parameters, yardstick).run();
}

template <int dim>
CostModel cost_model(const Parameters& parameters, MPI_Comm communicator) {
  if (!calibrate_parameter(parameters))
    return CostModel::built_in(dim);
  CostModel model;
  on_all_ranks(communicator, [&] {
    Yardstick yardstick(parameters);
    model = measure_costs<dim>(parameters, yardstick);
    model.scale(yardstick.nanoseconds() / size_of(communicator));
  });
  for (const auto kind : CostModel::kinds)
    reduce_each(model.*kind, MPI_SUM, communicator);
  return model;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template double Yardstick::multiples(const Problem<dim>&);                                                 \
  template CostModel measure_costs<dim>(const Parameters&, Yardstick&);                                      \
  template CostModel cost_model<dim>(const Parameters&, MPI_Comm);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
