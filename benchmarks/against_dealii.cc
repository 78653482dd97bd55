// Ashlar against deal.II's MatrixFree with SIMD lanes, on the same ranks with one thread each:
//
//   benchmark-against-dealii operator|solve

#include "forms/matrix_free.h"
#include "peer/peer.h"
#include "setup.h"
#include "space/mapping.h"
#include "space/projection.h"

#include <ashlar/driver/commands.h>

#include <sstream>

namespace ashlar::benchmark {
namespace {

constexpr double gamma = 4;

/// Of a function that is far from resolved, so that its interpolant has jumps and every term counts.
std::vector<double> rough_values(const CellMap<3>& map, int degree) {
  Samples<3> samples;
  samples.reinit(map, Grid(3, Rule::gauss(degree + 1)));
  std::vector<double> values;
  for (const dealii::Point<3>& x : samples.points())
    values.push_back(std::sin(150 * x[0] * x[1] + 120 * x[2]) * (1 - x.square()));
  return values;
}

double given_penalty(const CellMap<3>& map, int face, int degree) {
  Samples<3> samples;
  const int points = map.is_affine() ? 1 : degree + 1;
  samples.reinit(map, Grid(3, FaceSide::whole(3, 0, face), points));
  const double area = samples.measure();
  samples.reinit(map, Grid(3, Rule::gauss(points)));
  return gamma * degree * degree * area / samples.measure();
}

void compare_operators_on(const std::string& name, int degree, const Settings& settings,
                          const peer::Function& diffusion = {}) {
  const Case<3> problem(settings + Settings{{"Discretization/Degree", std::to_string(degree)},
                                            {"Discretization/Penalty", std::to_string(gamma)}});
  const Space<3>& space = problem.space();
  const Skeleton<3>& skeleton = space.skeleton();
  const MatrixFreeOperator<3> ours(problem.form);
  Vector source = space.zero();
  Vector result = space.zero();
  for (const CellIndex cell : skeleton.owned_cells())
    interpolate_cell(3, rough_values(skeleton.cell(cell).map, degree), space.basis(cell),
                     source.begin() + space.offset(cell));

  const auto mapping = make_mapping(skeleton, degree);
  const auto theirs = peer::make_operator(
      {skeleton.triangulation(), *mapping, degree,
       [&](const peer::Cell& cell, int face) {
         return given_penalty(skeleton.domain().map(cell), face, degree);
       },
       diffusion, [&](const peer::Cell& cell) { return rough_values(skeleton.domain().map(cell), degree); }});

  // In turns, so that all meet the same noise.
  const std::array<std::function<void()>, 3> contestants{[&] { result.equ(2, source); },
                                                         [&] { ours.apply(source.begin(), result.begin()); },
                                                         [&] { theirs->apply(); }};
  const double millions = 1e-6 * static_cast<double>(space.global_size());
  std::array<double, 3> rates{};
  for (int round = 0; round < 2; ++round)
    for (int k = 0; k < 3; ++k)
      rates[k] = std::max(rates[k], millions / best_seconds(MPI_COMM_WORLD, contestants[k], 0.1));
  print_once("| {} | {} | {:.1f} | {:.0f} | {:.0f} | {:.1f} | {:.0f}% | {:.0e} |\n", name, degree, millions,
             rates[1], rates[2], rates[1] / rates[2], 100 * rates[1] / rates[0],
             std::abs((result * source) / theirs->energy() - 1));
}

void compare_operators() {
  print_once(
      "| mesh | p | million DoFs | Ashlar, million DoFs/s | deal.II, {} lanes | ratio | share of y = a x | "
      "a(u, u) differs by |\n|---|--:|--:|--:|--:|--:|--:|--:|\n",
      peer::lanes());
  // Each has about four million DoFs.
  const std::array<std::pair<std::string, std::string>, 6> boxes{{{"5, 5, 5", "3"},
                                                                  {"1, 1, 1", "5"},
                                                                  {"3, 3, 4", "3"},
                                                                  {"3, 3, 3", "3"},
                                                                  {"5, 5, 5", "2"},
                                                                  {"4, 4, 5", "2"}}};
  for (int degree = peer::lowest_degree; const auto& [subdivisions, refinements] : boxes)
    compare_operators_on("box", degree++,
                         {{"Mesh/Subdivisions", subdivisions},
                          {"Mesh/Refinements", refinements},
                          {"Partition/Load", "cells"}});
  compare_operators_on("shell, varying K", 4,
                       {{"Mesh/Shape", "shell"},
                        {"Mesh/Refinements", "4"},
                        {"Partition/Load", "cells"},
                        {"Equation/Diffusion", "2 + sin(3*x + y*z)"}},
                       [](const dealii::Point<3>& x) { return 2 + std::sin(3 * x[0] + x[1] * x[2]); });
}

void compare_solves() {
  constexpr double pi = std::numbers::pi;
  const auto across = [](const dealii::Point<3>& x) {
    return std::exp(x[0]) * std::sin(2 * pi * x[1]) * std::sin(3 * pi * x[2]);
  };
  const auto exact = [&](const dealii::Point<3>& x) { return across(x) * std::sin(pi * x[0]); };
  const auto source = [&](const dealii::Point<3>& x) {
    return across(x) * ((14 * pi * pi - 1) * std::sin(pi * x[0]) - 2 * pi * std::cos(pi * x[0]));
  };
  std::ostringstream log;
  const Cycle ours =
      run(writing_to_scratch({{"Mesh/Dimension", "3"},
                              {"Mesh/Refinements", "5"},
                              {"Discretization/Degree", "4"},
                              {"Solver/Tolerance", "1e-12"},
                              {"Equation/Exact solution", "exp(x) * sin(pi*x) * sin(2*pi*y) * sin(3*pi*z)"}}),
          log)
          .cycles.back();
  const double our_seconds = ours.seconds.setup + ours.seconds.solve;
  print_once("| | iterations | set-up, s | solve, s | L² error | peak bytes a DoF | time, to Ashlar's "
             "|\n|---|--:|--:|--:|--:|--:|--:|\n");
  const auto row = [&](const std::string& name, const peer::Outcome& outcome) {
    print_once("| {} | {} | {:.2f} | {:.2f} | {:.2e} | {:.0f} | {:.1f} |\n", name, outcome.iterations,
               outcome.setup_seconds, outcome.solve_seconds, outcome.l2_error,
               peak_bytes() / static_cast<double>(ours.dofs),
               (outcome.setup_seconds + outcome.solve_seconds) / our_seconds);
  };
  row("Ashlar", {*ours.iterations, ours.seconds.setup, ours.seconds.solve, ours.errors->l2});
  forget_peak();
  row(fmt::format("deal.II, {} lanes", peer::lanes()), peer::solve_on_cube(5, 1e-12, source, exact));
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar::benchmark;
  return print_chosen_table(argc, argv, {{"operator", compare_operators}, {"solve", compare_solves}});
}
