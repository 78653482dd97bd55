// Adaptivity on the standard problems, from the project's root:
//
//   benchmark-adaptivity suite [PLOTS.svg] | decisions | goals

#include "convergence_plot.h"
#include "setup.h"

#include <ashlar/driver/commands.h>

#include <fstream>
#include <set>
#include <sstream>

namespace ashlar::benchmark {
namespace {

using Cycles = std::vector<Cycle>;

Cycles adapt(const std::string& file, const Settings& changes) {
  std::ostringstream log;
  return run(writing_to_scratch(changes, Parameters::read("prm/" + file + ".prm")), log).cycles;
}

double relative_error(const Cycle& cycle) {
  return cycle.errors ? cycle.errors->h1_relative.value() : cycle.relative_estimate;
}

struct Passage {
  double dofs;
  double seconds;
};

/// Where the error falls below `level` for good, between two cycles.
template <typename ErrorOf>
std::optional<Passage> passage(const Cycles& cycles, double level, const ErrorOf& error_of) {
  std::optional<Passage> found;
  double seconds = cycles[0].seconds.total;
  for (std::size_t k = 1; k < cycles.size(); ++k) {
    const auto [before, now] = std::pair(error_of(cycles[k - 1]), error_of(cycles[k]));
    seconds += cycles[k].seconds.total;
    if (now > level)
      found.reset();
    else if (before > level)
      found = {
          std::lerp(cycles[k - 1].dofs, cycles[k].dofs, std::log(before / level) / std::log(before / now)),
          seconds};
  }
  return found;
}

/// Over the second half of a run.
template <typename Ratio>
std::string range_of(const Cycles& cycles, const Ratio& ratio) {
  const auto [least, most] = std::ranges::minmax(std::span(cycles).subspan(cycles.size() / 2), {}, ratio);
  return fmt::format("{:.2f}–{:.2f}", ratio(least), ratio(most));
}

void print_suite_row(const std::string& name, const std::string& strategy, const Cycles& cycles) {
  print_once("| {} | {} |", name, strategy);
  for (const double level : {1e-2, 1e-3, 1e-4, 1e-5}) {
    const std::optional<Passage> passed = passage(cycles, level, relative_error);
    print_once(" {} |", passed ? fmt::format("{:.0f}, {:.2f} s", passed->dofs, passed->seconds) : "");
  }
  print_once(" {:.1e} at {} | {} | {} |\n", relative_error(cycles.back()), cycles.back().dofs, cycles.size(),
             cycles[0].errors
                 ? range_of(cycles, [](const Cycle& cycle) { return cycle.estimate / cycle.errors->energy; })
                 : "");
}

Curve curve_of(const std::string& name, const Cycles& cycles, double (*error_of)(const Cycle&)) {
  Curve curve{name, {}};
  for (const Cycle& cycle : cycles)
    curve.points.push_back({static_cast<double>(cycle.dofs), error_of(cycle)});
  return curve;
}

void run_suite(const char* plots) {
  print_once("| problem | | 10⁻² | 10⁻³ | 10⁻⁴ | 10⁻⁵ | at the end | cycles | effectivity "
             "|\n|---|---|--:|--:|--:|--:|--:|--:|---|\n");
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator("prm/nist"))
    names.insert(entry.path().stem());
  std::vector<Panel> panels;
  for (const std::string& name : names) {
    const Settings limits{
        {"Adaptation/Tolerance", "5e-6"}, {"Adaptation/Max DoFs", "100000"}, {"Adaptation/Max cycles", "60"}};
    const Cycles hp = adapt("nist/" + name, limits);
    print_suite_row("`" + name + "`", "hp", hp);
    const Cycles h = adapt("nist/" + name, limits + Settings{{"Adaptation/Strategy", "h"}});
    print_suite_row("", "h", h);
    panels.push_back({name,
                      name == "fichera" ? 4 : 3,
                      {curve_of("hp", hp, relative_error),
                       curve_of("estimate", hp, [](const Cycle& cycle) { return cycle.relative_estimate; }),
                       curve_of("h", h, relative_error)}});
  }
  if (plots != nullptr && rank_in(MPI_COMM_WORLD) == 0)
    std::ofstream(plots) << as_svg(
        panels, "Relative H¹ error against DoFs, spaced by their cube root (fourth in 3D). Blue: hp. Dotted: "
                "its relative estimate, in energy. Orange: h at degree 2.");
}

void compare_decisions() {
  // The fewest DoFs of any quadtree mesh with discontinuous degrees up to 10, by a search over the tree.
  const std::array<std::pair<std::string, double>, 4> fewest{
      {{"02-l-shape", 4515}, {"01-analytic", 1512}, {"04-peak", 2160}, {"09-wave-mild", 4649}}};
  print_once(
      "| | L-shape | analytic | peak | mild wave |\n|---|--:|--:|--:|--:|\n| the fewest possible with DG |");
  for (const auto& [name, dofs] : fewest)
    print_once(" {} |", dofs);
  const auto row = [&](const std::string& title, const Settings& settings) {
    print_once("\n| {} |", title);
    for (const auto& [name, dofs] : fewest) {
      const Settings point{{"Adaptation/Singular points", name == "02-l-shape" ? "0, 0" : "9, 9"}};
      const Cycles cycles =
          adapt("nist/" + name, settings + point + Settings{{"Adaptation/Tolerance", "2e-6"}});
      const double needed = passage(cycles, 1e-5, relative_error).value().dofs;
      print_once(" {:.0f} ({:.2f}), {} |", needed, needed / dofs, cycles.size());
    }
  };
  for (const std::string decision : {"gain-per-dof", "legendre-decay", "error-prediction", "singular-points"})
    row("`" + decision + "`", {{"Adaptation/Decision", decision}});
  row("`gain-per-dof`, continuous", {{"Discretization/Method", "continuous"}});
  print_once("\n");
}

void compare_goals() {
  const auto goal = [](const std::string& quantity, const std::string& key, const std::string& value) {
    return Settings{{"Adaptation/Goal/Quantity", quantity},
                    {"Adaptation/Goal/" + key, value},
                    {"Adaptation/Tolerance", "none"}};
  };
  struct Aim {
    std::string title;
    std::string file;
    Settings settings;
    std::function<double(const Cycle&)> value_of;
    double exact;
  };
  const double e = std::exp(-20.);
  const std::array<Aim, 3> aims{{
      {"`09-wave-mild`, u(0.3, 0.4)", "nist/09-wave-mild", goal("point", "Point", "0.3, 0.4"),
       [](const Cycle& cycle) { return cycle.probes[0]; }, std::atan(20 * (std::hypot(0.35, 0.45) - 0.7))},
      {"`04-peak`, ∫u", "nist/04-peak", goal("integral", "Weight", "1"),
       [](const Cycle& cycle) { return cycle.integral; }, std::numbers::pi / 1000},
      {"`06-boundary-layer`, the flux at the right", "nist/06-boundary-layer",
       goal("flux", "Boundary", "right"), [](const Cycle& cycle) { return cycle.fluxes[1].second; },
       -10 * (1 - e) / (100 + std::numbers::pi * std::numbers::pi)},
  }};
  constexpr double level = 1e-9;
  print_once("| goal | DoFs, adapted to it | adapted in energy | effectivity, median |\n|---|--:|--:|--:|\n");
  for (const Aim& aim : aims) {
    const Settings probe{{"Output/Probes", "0.3, 0.4"}};
    const Cycles aimed =
        adapt(aim.file,
              probe + aim.settings + Settings{{"Adaptation/Goal/Tolerance", fmt::format("{}", level / 30)}});
    const Cycles plain = adapt(aim.file, probe + Settings{{"Adaptation/Tolerance", "1e-10"}});
    const auto error_of = [&](const Cycle& cycle) { return std::abs(aim.exact - aim.value_of(cycle)); };
    std::vector<double> ratios;
    for (const Cycle& cycle : aimed)
      ratios.push_back(cycle.goal->estimate / (aim.exact - cycle.goal->value));
    std::ranges::sort(ratios);
    print_once("| {} | {:.0f} | {:.0f} | {:.2f} |\n", aim.title, passage(aimed, level, error_of).value().dofs,
               passage(plain, level, error_of).value().dofs, ratios[ratios.size() / 2]);
  }
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar::benchmark;
  const ashlar::Environment environment(argc, argv);
  const std::string table = argc > 1 ? argv[1] : "";
  if (table == "suite") {
    run_suite(argc > 2 ? argv[2] : nullptr);
  } else if (table == "decisions") {
    compare_decisions();
  } else if (table == "goals") {
    compare_goals();
  } else {
    print_once("usage, from the project's root: {} suite [PLOTS.svg] | decisions | goals\n", argv[0]);
    return 2;
  }
}
