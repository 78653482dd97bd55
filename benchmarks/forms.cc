// Times an app's weak forms from the parameters to the estimate: Poisson's equation against the built-in one,
// and elasticity on boxes and on a ball.

#include "setup.h"

#include <ashlar/app/app.h>

#include <sstream>

namespace ashlar::benchmark {
namespace {

template <int dim>
struct Poisson {
  auto cell(const CellPoint<dim>& at, const auto& u, const auto& v) const {
    return grad(u) * grad(v) - (1 + at.x[0] * at.x[1]) * value(v);
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto flux = [&](const auto& w) { return mean(grad(w)) * at.normal; };
    return at.penalty * jump(u) * jump(v) - flux(u) * jump(v) - flux(v) * jump(u);
  }
};

/// With μ = 1 and a Poisson ratio of 0.3, under its own weight.
template <int dim>
struct Elasticity {
  static constexpr int components = dim;
  static constexpr double lambda = 1.5;

  static auto stress(const auto& gradient) {
    auto sigma = gradient + transpose(gradient);
    for (int i = 0; i < dim; ++i)
      sigma[i][i] += lambda * trace(gradient);
    return sigma;
  }
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    return scalar_product(stress(grad(u)), grad(v)) + value(v)[dim - 1];
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto traction = [&](const auto& w) { return stress(mean(grad(w))) * at.normal; };
    return 2 * (2 + dim * lambda) * at.penalty * (jump(u) * jump(v)) - traction(u) * jump(v) -
           traction(v) * jump(u);
  }
};

/// The quickest of some runs, with its seconds.
std::pair<Cycle, double> best_run(const App& app, const Settings& settings, int runs) {
  std::pair<Cycle, double> best{{}, HUGE_VAL};
  for (int run = 0; run < runs; ++run) {
    std::ostringstream log;
    const Cycle cycle =
        app.run(writing_to_scratch(Settings{{"Mesh/Dimension", "3"}} + settings), log).cycles.back();
    if (const double seconds = cycle.seconds.setup + cycle.seconds.solve + cycle.seconds.estimate;
        seconds < best.second)
      best = {cycle, seconds};
  }
  return best;
}

void compare_poisson() {
  const Settings cube{{"Mesh/Refinements", "4"}, {"Discretization/Degree", "4"}};
  const auto [built_in, its_seconds] =
      best_run(App("built-in", ""), cube + Settings{{"Equation/Source", "1 + x*y"}}, 5);
  const auto [form, seconds] = best_run(App("poisson", "").solve<Poisson, 3>(), cube, 5);
  print_once("Poisson, {} unknowns: {:.2f} s and {} iterations as a form, {:.2f} s and {} built in: {:.1f} "
             "times\n\n",
             form.dofs, seconds, form.iterations.value_or(0), its_seconds, built_in.iterations.value_or(0),
             seconds / its_seconds);
}

/// By rising memory, since a process knows only its peak.
void time_elasticity() {
  const Settings cube{
      {"Mesh/Subdivisions", "9"}, {"Mesh/Refinements", "1"}, {"Boundary/Dirichlet", "left: 0"}};
  const std::vector<std::pair<std::string, Settings>> problems{
      {"cube, continuous", cube + Settings{{"Discretization/Method", "continuous"}}},
      {"cube, SIPG", cube},
      {"ball, SIPG", {{"Mesh/Shape", "ball"}, {"Mesh/Refinements", "3"}}}};
  print_once("| elasticity at degree 3 | unknowns | iterations | seconds | the process's bytes an unknown "
             "|\n|---|--:|--:|--:|--:|\n");
  for (const auto& [name, settings] : problems) {
    const auto [cycle, seconds] = best_run(App("elasticity", "").solve<Elasticity, 3>(),
                                           settings + Settings{{"Discretization/Degree", "3"}}, 1);
    print_once("| {} | {} | {} | {:.1f} | {:.0f} |\n", name, cycle.dofs, cycle.iterations.value_or(0),
               seconds, peak_bytes() / static_cast<double>(cycle.dofs));
  }
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  const ashlar::Environment environment(argc, argv);
  ashlar::benchmark::compare_poisson();
  ashlar::benchmark::time_elasticity();
}
