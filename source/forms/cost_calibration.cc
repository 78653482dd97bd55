#include "forms/cost_calibration.h"

#include "base/by_dimension.h"
#include "base/catalog.h"
#include "base/parameter.h"
#include "forms/part_times.h"
#include "forms/problem.h"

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

template <int dim>
class Calibration {
public:
  explicit Calibration(const Parameters& parameters) {
    base_.set("Mesh/Dimension", std::to_string(dim))
        .set("Parallel/Threads", catalog::find("Parallel/Threads").text(parameters));
  }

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
    const Form<dim> form(problem.equation(), problem.space(), problem.scheme());
    const double measured = 1e9 * time_parts(form, std::vector<int>(cells.size()), 1).front();
    // A disturbed measurement of the others must not leave this one nothing.
    time = count > 0 ? std::max(measured - of_others, 0.05 * measured) / count : 0;
  }

  Parameters base_;
  CostModel model_;
};

} // namespace

template <int dim>
CostModel measure_costs(const Parameters& parameters, MPI_Comm communicator) {
  CostModel model;
  on_all_ranks(communicator, [&] { model = Calibration<dim>(parameters).run(); });
  for (CostModel::Times* times : {&model.box, &model.face, &model.upright, &model.skew}) {
    for (double& time : *times)
      time /= size_of(communicator);
    reduce_each(*times, MPI_SUM, communicator);
  }
  return model;
}

template <int dim>
CostModel cost_model(const Parameters& parameters, MPI_Comm communicator) {
  return calibrate_parameter(parameters) ? measure_costs<dim>(parameters, communicator)
                                         : CostModel::built_in(dim);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template CostModel measure_costs<dim>(const Parameters&, MPI_Comm);                                        \
  template CostModel cost_model<dim>(const Parameters&, MPI_Comm);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
