// Measures the times of the load `cost` for source/partition/cost_model.cc, and shows how well they predict
// meshes that they were not measured on:  benchmark-cost-model [FILE.prm ...]

#include "forms/cost_calibration.h"
#include "forms/part_times.h"
#include "setup.h"
#include "space/cell_graph.h"

namespace ashlar::benchmark {
namespace {

std::array<CostModel, 3> measured_models(const Parameters& parameters, Yardstick& yardstick) {
  const auto measure = [&] {
    return std::array{measure_costs<1>(parameters, yardstick), measure_costs<2>(parameters, yardstick),
                      measure_costs<3>(parameters, yardstick)};
  };
  const std::array runs{measure(), measure(), measure()};
  std::array<CostModel, 3> medians;
  for (int d = 0; d < 3; ++d)
    for (const auto kind : CostModel::kinds)
      for (int k = 0; k < kernels::highest_degree; ++k) {
        std::array times{(runs[0][d].*kind)[k], (runs[1][d].*kind)[k], (runs[2][d].*kind)[k]};
        std::ranges::sort(times);
        (medians[d].*kind)[k] = times[1];
      }
  for (CostModel& model : medians)
    model.scale(yardstick.nanoseconds());
  return medians;
}

std::vector<std::pair<std::string, Parameters>> trial_meshes() {
  const auto mesh = [](int dim, const char* shape, int levels, const char* degree,
                       const Settings& more = {}) {
    return parameters_of(Settings{{"Mesh/Dimension", std::to_string(dim)},
                                  {"Mesh/Shape", shape},
                                  {"Mesh/Refinements", std::to_string(levels)},
                                  {"Discretization/Degree", degree}} +
                         more);
  };
  const Settings towards_origin{{"Mesh/Refine where", "x^2 + y^2 < 0.1"}, {"Mesh/Local refinements", "2"}};
  const Settings variable{{"Equation/Diffusion", "2 + x * y"}};
  return {{"line, degrees 1 to 9", mesh(1, "box", 14, "1 + 8 * x")},
          {"square, degree 3", mesh(2, "box", 7, "3")},
          {"graded L-shape, degrees 2 to 7",
           mesh(2, "l-shape", 5, "min(2 + 6 * sqrt(x^2 + y^2), 7)", towards_origin)},
          {"square, variable K, degrees 2 to 8", mesh(2, "box", 6, "2 + 6 * x", variable)},
          {"square, scattered degrees 2 to 6", mesh(2, "box", 6, "4 + 2.4 * sin(9999 * x * y)")},
          {"disc, degrees 2 to 6", mesh(2, "ball", 5, "4 + 2 * x")},
          {"cube, degree 4", mesh(3, "box", 4, "4")},
          {"Fichera corner, degrees 2 to 5", mesh(3, "fichera", 3, "2 + 1.7 * sqrt(x^2 + y^2 + z^2)",
                                                  {{"Mesh/Refine where", "x^2 + y^2 + z^2 < 0.1"}})},
          {"cube, variable K, degrees 1 to 4", mesh(3, "box", 4, "1 + 3 * x", variable)},
          {"ball, degrees 2 to 4", mesh(3, "ball", 3, "3 + x")}};
}

template <int dim>
void print_misses(const std::string& name, const Problem<dim>& problem, const CostModel& calibrated,
                  Yardstick& yardstick) {
  const std::vector<CellFacts> cells = problem.mesh().facts();
  const Form<dim> form(problem.equation(), problem.space(), problem.scheme());
  const auto times_of = [&](const std::vector<int>& part_of_cell, int parts) {
    std::vector<double> best = time_parts(form, part_of_cell, parts);
    for (int round = 1; round < 3; ++round)
      std::ranges::transform(best, time_parts(form, part_of_cell, parts), best.begin(), std::ranges::min);
    return best;
  };
  std::array<double, 7> multiples{};
  std::ranges::generate(multiples, [&] { return yardstick.multiples(problem); });
  std::ranges::sort(multiples);
  const double seconds = 1e-9 * yardstick.nanoseconds() * multiples[multiples.size() / 2];
  const auto slowest_part_by = [&](const char* load) {
    constexpr int parts = 8;
    const Sharing sharing(Parameters().set("Partition/Load", load), CostModel::built_in(dim));
    const std::vector<double> times = times_of(
        Recipe{"rlbbc", 1, true}.cut(cell_graph(problem.space(), sharing.loads_of(cells)), parts), parts);
    return std::ranges::max(times) / std::reduce(times.begin(), times.end()) * parts;
  };
  const auto miss = [&](const CostModel& model) {
    double nanoseconds = 0;
    for (const CellFacts& cell : cells)
      nanoseconds += model.nanoseconds(cell);
    return 100 * (1e-9 * nanoseconds / seconds - 1);
  };
  print_once("| {} | {} | {:.0f} | {:+.0f}% | {:+.0f}% | {:.2f} | {:.2f} |\n", name,
             problem.space().global_size(), 1e6 * seconds, miss(CostModel::built_in(dim)), miss(calibrated),
             slowest_part_by("cost"), slowest_part_by("dofs"));
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar;
  using namespace ashlar::benchmark;
  const Environment environment(argc, argv);
  const Parameters defaults = parameters_of({});
  Yardstick yardstick(defaults);
  const std::array<CostModel, 3> models = measured_models(defaults, yardstick);
  for (const CostModel& model : models)
    print_once("{{{{{:.0f}}},\n {{{:.0f}}},\n {{{:.0f}}},\n {{{:.0f}}}}},\n", fmt::join(model.box, ", "),
               fmt::join(model.face, ", "), fmt::join(model.upright, ", "), fmt::join(model.skew, ", "));

  auto meshes = trial_meshes();
  for (int k = 1; k < argc; ++k)
    meshes.emplace_back(argv[k], parameters_of({}, Parameters::read(argv[k])));
  print_once("\n| mesh | unknowns | µs | miss of the built-in times | of those above | slowest of 8 parts "
             "over the mean, by cost | by dofs |\n|---|--:|--:|--:|--:|--:|--:|\n");
  for (const auto& mesh : meshes)
    with_problem(mesh.second, MPI_COMM_SELF, [&]<int dim>(const Problem<dim>& problem) {
      print_misses(mesh.first, problem, models[dim - 1], yardstick);
    });
}
