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
  print_once("| | L-shape | analytic | peak | mild wave |\n|---|--:|--:|--:|--:|");
  const auto row = [&](const std::string& title, const Settings& settings) {
    print_once("\n| {} |", title);
    for (const std::string name : {"02-l-shape", "01-analytic", "04-peak", "09-wave-mild"}) {
      const Settings point{{"Adaptation/Singular points", name == "02-l-shape" ? "0, 0" : "9, 9"}};
      const Cycles cycles =
          adapt("nist/" + name, settings + point + Settings{{"Adaptation/Tolerance", "2e-6"}});
      const double needed = passage(cycles, 1e-5, relative_error).value().dofs;
      print_once(" {:.0f}, {} |", needed, cycles.size());
    }
  };
  for (const std::string decision : {"gain-per-dof", "legendre-decay", "error-prediction", "singular-points"})
    row("`" + decision + "`", {{"Adaptation/Decision", decision}});
  row("`gain-per-dof`, continuous", {{"Discretization/Method", "continuous"}});
  print_once("\n");
}

void compare_goals() {
  struct Aim {
    std::string title;
    std::string file;
    Settings goal;
    std::function<double(const Cycle&)> value_of;
    double level;
  };
  const auto point = [](const std::string& file, const std::string& where, double level) {
    return Aim{
        fmt::format("u({})", where),
        file,
        {{"Adaptation/Goal/Quantity", "point"}, {"Adaptation/Goal/Point", where}, {"Output/Probes", where}},
        [](const Cycle& cycle) { return cycle.probes[0]; },
        level};
  };
  constexpr double pi = std::numbers::pi;
  const auto exactly = [](double value) {
    return Settings{{"Adaptation/Goal/Exact value", fmt::format("{}", value)}};
  };
  const std::array<Aim, 5> aims{{
      point("12-multiple", "-0.6, 0.7", 1e-6),
      point("02-l-shape", "-0.6, 0.3", 1e-9),
      point("09-wave-mild", "0.3, 0.4", 1e-9),
      {"the flux at the right", "06-boundary-layer",
       Settings{{"Adaptation/Goal/Quantity", "flux"}, {"Adaptation/Goal/Boundary", "right"}} +
           exactly(-10 * (1 - std::exp(-20.)) / (100 + pi * pi)),
       [](const Cycle& cycle) { return cycle.fluxes[1].second; }, 1e-9},
      {"∫u", "04-peak", Settings{{"Adaptation/Goal/Quantity", "integral"}} + exactly(pi / 1000),
       [](const Cycle& cycle) { return cycle.integral; }, 1e-9},
  }};
  print_once("| problem | goal | tolerance | DoFs, adapted to it | its true error | effectivity, median | "
             "DoFs, adapted in energy |\n|---|---|--:|--:|--:|--:|--:|\n");
  for (const Aim& aim : aims) {
    const Cycles aimed = adapt(
        "nist/" + aim.file, aim.goal + Settings{{"Adaptation/Tolerance", "none"},
                                                {"Adaptation/Goal/Tolerance", fmt::format("{}", aim.level)}});
    std::vector<double> ratios;
    for (const Cycle& cycle : aimed)
      ratios.push_back(cycle.goal->estimate / *cycle.goal->error);
    std::ranges::sort(ratios);

    Settings in_energy{{"Adaptation/Tolerance", "1e-10"}, {"Adaptation/Max DoFs", "150000"}};
    if (aim.goal.back().first == "Output/Probes")
      in_energy.push_back(aim.goal.back());
    const Cycle::Goal& last = *aimed.back().goal;
    const auto error_of = [&](const Cycle& cycle) {
      return std::abs(last.value + *last.error - aim.value_of(cycle));
    };
    print_once("| `{}` | {} | {:.0e} | {} | {:.0e} | {:.2f} | {:.0f} |\n", aim.file, aim.title, aim.level,
               aimed.back().dofs, std::abs(*last.error), ratios[ratios.size() / 2],
               passage(adapt("nist/" + aim.file, in_energy), aim.level, error_of).value().dofs);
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
