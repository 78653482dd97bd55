// Whole solves, compared:  benchmark-solves methods|solvers|multigrid|schwarz|substructuring|line

#include "setup.h"

#include <ashlar/driver/commands.h>

#include <sstream>

namespace ashlar::benchmark {
namespace {

const Settings ten_digits{{"Solver/Tolerance", "1e-10"}, {"Equation/Source", "1"}};

Cycle solve(const Settings& settings) {
  std::ostringstream log;
  return run(writing_to_scratch(settings), log).cycles.back();
}

std::string iterations_of(const Cycle& cycle) {
  return cycle.iterations ? std::to_string(*cycle.iterations) : "direct";
}

double seconds_of(const Cycle& cycle) {
  return cycle.seconds.setup + cycle.seconds.solve;
}

Settings graded_l_shape(int refinements) {
  return ten_digits + Settings{{"Mesh/Shape", "l-shape"},
                               {"Mesh/Refinements", std::to_string(refinements)},
                               {"Mesh/Refine where", "x^2 + y^2 < 0.02"},
                               {"Mesh/Local refinements", "3"},
                               {"Discretization/Degree", "min(10, 2 + 12*sqrt(x^2 + y^2))"}};
}

Settings graded_fichera(int refinements) {
  return ten_digits + Settings{{"Mesh/Shape", "fichera"},
                               {"Mesh/Refinements", std::to_string(refinements)},
                               {"Mesh/Refine where", "x^2 + y^2 + z^2 < 0.2"},
                               {"Mesh/Local refinements", "2"},
                               {"Discretization/Degree", "x^2 + y^2 + z^2 < 0.3 ? 2 : 5"}};
}

void compare_methods() {
  print_once("| method | L² error | H¹ error | iterations | set-up and solve, s | operator on boxes, million "
             "DoFs/s | on curved cells |\n|---|---|---|---|---|---|---|\n");
  for (const Choice& method : Registry<Method>::choices()) {
    const Settings chosen{{"Discretization/Method", method.name}, {"Discretization/Degree", "4"}};
    const Cycle cycle = solve(chosen + Settings{{"Mesh/Refinements", "5"},
                                                {"Equation/Exact solution", "sin(20*x + 10*y)"},
                                                {"Solver/Tolerance", "1e-12"}});
    const auto rate = [&](const Settings& mesh) {
      std::ostringstream log;
      return 1e-6 * bench(writing_to_scratch(chosen + mesh + Settings{{"Mesh/Dimension", "3"}}), log)
                        .operator_dofs_per_second;
    };
    const double on_boxes = rate({{"Mesh/Refinements", "5"}});
    const double on_curved = rate({{"Mesh/Shape", "shell"}, {"Mesh/Refinements", "3"}});
    print_once("| `{}` | {:.1e} | {:.1e} | {} | {:.2f} | {:.0f} | {:.0f} |\n", method.name, cycle.errors->l2,
               cycle.errors->h1, iterations_of(cycle), seconds_of(cycle), on_boxes, on_curved);
  }
}

void compare_solvers_on(const std::string& title, const Settings& problem, bool is_continuous) {
  const auto preconditioned = [](const std::string& name) {
    return Settings{{"Solver/Preconditioner", name}};
  };
  const Settings substructured{{"Solver/Method", "substructuring"}, {"Partition/Method", "rlbbc"}};
  std::vector<std::pair<std::string, Settings>> solvers{
      {"`multigrid`", preconditioned("multigrid")},
      {"`substructuring`, `bddc`", substructured},
      is_continuous
          ? std::pair("`substructuring`, `edge`",
                      substructured + Settings{{"Solver/Substructuring/Interface", "edge"}})
          : std::pair("`schwarz`", preconditioned("schwarz") + Settings{{"Partition/Method", "rlbbc"}}),
      {"`amg`", preconditioned("amg")},
      {"`direct`", {{"Solver/Method", "direct"}}}};
  if (is_continuous)
    solvers.push_back(
        {"`direct`, not condensed", {{"Solver/Method", "direct"}, {"Solver/Operator", "assembled"}}});
  for (bool is_first = true; const auto& [name, solver] : solvers) {
    const double idle = forget_peak();
    const Cycle cycle =
        solve(problem + solver + Settings{{"Discretization/Method", is_continuous ? "continuous" : "sipg"}});
    print_once("| {} | {} | {} | {} | {:.2f} | {:.2f} | {:.0f} |\n",
               std::exchange(is_first, false)
                   ? fmt::format("{}, {}, {} DoFs", title, is_continuous ? "continuous" : "SIPG", cycle.dofs)
                   : "",
               name, cycle.iterations ? iterations_of(cycle) : "",
               cycle.condition ? fmt::format("{:.1f}", *cycle.condition) : "", cycle.seconds.setup,
               cycle.seconds.solve, (peak_bytes() - idle) / 1e6);
  }
}

void compare_solvers() {
  print_once("| mesh | solver | iterations | condition | set-up, s | solve, s | memory, MB "
             "|\n|---|---|--:|--:|--:|--:|--:|\n");
  solve(graded_l_shape(1)); // tabulates the bases
  for (const bool is_continuous : {false, true}) {
    compare_solvers_on("L-shape", graded_l_shape(4), is_continuous);
    compare_solvers_on("Fichera", graded_fichera(1), is_continuous);
  }
}

void tabulate_substructuring() {
  const auto condition = [](int refinements, int subdomains, int degree, const Settings& variant) {
    return *solve(Settings{{"Mesh/Refinements", std::to_string(refinements)},
                           {"Discretization/Method", "continuous"},
                           {"Discretization/Degree", std::to_string(degree)},
                           {"Equation/Source", "sin(40*x*x + 17*y) + (x + 3*y < 1.7)"},
                           {"Solver/Tolerance", "1e-13"},
                           {"Solver/Method", "substructuring"},
                           {"Solver/Subdomains", std::to_string(subdomains)},
                           {"Partition/Load", "cells"}} +
                  variant)
                .condition;
  };
  const auto row = [&](const std::string& name, int refinements, int subdomains, const Settings& variant) {
    print_once("| {} | {} |", name, subdomains);
    for (const int degree : {2, 4, 6, 8})
      print_once(" {:.2f} |", condition(refinements, subdomains, degree, variant));
    print_once("\n");
  };
  print_once("| | subdomains | p = 2 | 4 | 6 | 8 |\n|---|--:|--:|--:|--:|--:|\n");
  row("Jacobi-CG, hierarchical basis", 3, 1,
      {{"Solver/Method", "cg"},
       {"Solver/Preconditioner", "jacobi"},
       {"Discretization/Basis", "integrated-legendre"}});
  row("`diagonal`", 3, 4, {{"Solver/Substructuring/Interface", "diagonal"}});
  for (const int subdomains : {4, 16})
    row("`edge`", 3, subdomains, {{"Solver/Substructuring/Interface", "edge"}});
  for (const int refinements : {2, 3, 4, 5})
    row("`bddc`, 2×2 cells each", refinements, 1 << 2 * (refinements - 1), {});
  row("`bddc`, K = 1 and 10⁶ in turn", 3, 16,
      {{"Equation/Diffusion", "sin(4*pi*x) * sin(4*pi*y) > 0 ? 1e6 : 1"}});
  const Settings ragged{{"Mesh/Shape", "l-shape"},
                        {"Mesh/Refine where", "x^2 + y^2 < 0.1"},
                        {"Mesh/Local refinements", "3"},
                        {"Partition/Method", "rlbbo"}};
  row("`bddc`, graded L-shape cut by `rlbbo`", 2, 12, ragged);
  for (const std::string method : {"sipg", "br2"})
    row("the same with `" + method + "`", 2, 12, ragged + Settings{{"Discretization/Method", method}});
}

void refine_multigrid() {
  print_once("| mesh | DoFs | iterations | condition | µs a DoF, with set-up |\n|---|---|---|---|---|\n");
  const auto row = [](const std::string& name, const Settings& settings) {
    const Cycle cycle = solve(settings);
    print_once("| {} | {} | {} | {:.1f} | {:.1f} |\n", name, cycle.dofs, *cycle.iterations, *cycle.condition,
               1e6 * seconds_of(cycle) / cycle.dofs);
  };
  for (const int refinements : {4, 5, 6})
    row("L-shape, degrees 2 to 10", graded_l_shape(refinements));
  for (const std::string gamma : {"3", "10", "100", "1000"})
    row("the first with γ = " + gamma, graded_l_shape(4) + Settings{{"Discretization/Penalty", gamma}});
  row("the first with `ldg`", graded_l_shape(4) + Settings{{"Discretization/Method", "ldg"}});
  for (const int refinements : {2, 3})
    row("Fichera, degrees 2 and 5", graded_fichera(refinements));
  row("the first with γ = 100", graded_fichera(2) + Settings{{"Discretization/Penalty", "100"}});
  row("3D ball, degrees 2 and 5",
      graded_fichera(2) +
          Settings{{"Mesh/Shape", "ball"}, {"Mesh/Dimension", "3"}, {"Mesh/Local refinements", "1"}});
  row("cells 10 times as long as wide", ten_digits + Settings{{"Mesh/Upper corner", "10, 1"},
                                                              {"Mesh/Refinements", "6"},
                                                              {"Discretization/Degree", "4"}});
}

void tabulate_schwarz() {
  print_once(
      "| cells | H/h | p | SIPG | with a V-cycle | with a W-cycle | LDG |\n|---|---|---|---|---|---|---|\n");
  for (const auto [refinements, coarsening, degree] : std::vector<std::array<int, 3>>{
           {3, 0, 3}, {3, 1, 3}, {3, 0, 6}, {2, 0, 10}, {5, 0, 3}, {5, 1, 3}, {5, 2, 3}}) {
    const Settings problem{{"Mesh/Refinements", std::to_string(refinements)},
                           {"Discretization/Degree", std::to_string(degree)},
                           {"Discretization/Penalty", "10"},
                           {"Equation/Source", "sin(40*x*x + 17*y) + (x + 3*y < 1.7)"},
                           {"Solver/Tolerance", "1e-13"},
                           {"Solver/Preconditioner", "schwarz"},
                           {"Solver/Subdomains", "16"},
                           {"Solver/Schwarz/Coarsening", std::to_string(coarsening)}};
    print_once("| {}² | {} | {} |", 1 << refinements, 1 << coarsening, degree);
    for (const Settings& variant :
         {Settings{}, Settings{{"Solver/Schwarz/Coarse solver", "v-cycle"}},
          Settings{{"Solver/Schwarz/Coarse solver", "w-cycle"}}, Settings{{"Discretization/Method", "ldg"}}})
      print_once(" {:.2f} |", *solve(problem + variant).condition);
    print_once("\n");
  }
}

void scale_line() {
  print_once("| cells | preconditioner | iterations | µs a cell, start to end | peak bytes a cell | L² error "
             "|\n|---|---|---|---|---|---|\n");
  const double idle = forget_peak();
  for (const int cells : {500000, 5000000})
    for (const std::string preconditioner : {"ilu", "amg"}) {
      const Cycle cycle = solve({{"Mesh/Dimension", "1"},
                                 {"Mesh/Subdivisions", std::to_string(cells)},
                                 {"Discretization/Degree", "1"},
                                 {"Discretization/Penalty", "5"},
                                 {"Equation/Exact solution", "x * (2 - x)"},
                                 {"Solver/Method", "cg"},
                                 {"Solver/Preconditioner", preconditioner}});
      print_once("| {} | `{}` | {} | {:.1f} | {:.0f} | {:.0e} |\n", cells, preconditioner, *cycle.iterations,
                 1e6 * cycle.seconds.total / cells, (peak_bytes() - idle) / cells, cycle.errors->l2);
    }
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar::benchmark;
  return print_chosen_table(argc, argv,
                            {{"methods", compare_methods},
                             {"solvers", compare_solvers},
                             {"multigrid", refine_multigrid},
                             {"schwarz", tabulate_schwarz},
                             {"line", scale_line},
                             {"substructuring", tabulate_substructuring}});
}
