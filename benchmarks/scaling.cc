// How time and memory follow the size, the ranks and the threads, from the project's root:
//
//   benchmark-scaling mixed|threads|size|phases
//   mpirun -np 2 benchmark-scaling ranks
//   mpirun -np 16 benchmark-scaling traffic

#include "forms/matrix_free.h"
#include "setup.h"
#include "traffic.h"

#include <ashlar/driver/commands.h>

#include <sstream>
#include <thread>

namespace ashlar::benchmark {
namespace {

/// At degree 4, with 512 cells of 125 DoFs for each of the subdivisions.
Settings cube(int x, int y, int z) {
  return {{"Mesh/Dimension", "3"},
          {"Mesh/Subdivisions", fmt::format("{}, {}, {}", x, y, z)},
          {"Mesh/Upper corner", fmt::format("{}, {}, {}", x / 4., y / 4., z / 4.)},
          {"Mesh/Refinements", "3"},
          {"Discretization/Degree", "4"},
          {"Solver/Tolerance", "1e-12"},
          {"Equation/Exact solution", "sin(pi*x) * sin(2*y) * exp(z)"}};
}

Results run_quietly(const Parameters& parameters, MPI_Comm communicator = MPI_COMM_WORLD) {
  std::ostringstream log;
  return run(parameters, log, communicator);
}

Cycle solve_on(const Settings& settings, MPI_Comm communicator = MPI_COMM_WORLD) {
  return run_quietly(writing_to_scratch(settings), communicator).cycles.back();
}

/// A barrier at which the idle ranks leave the cores to the others.
void rest_until_all_are_here() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; done == 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE))
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
}

void compare_mixed_degrees() {
  print_once(
      "| mesh | million DoFs | faces that hang or change degree | million DoFs/s | share of the uniform rate "
      "|\n|---|--:|--:|--:|--:|\n");
  double uniform_time = 0; // of a DoF, by the mean over the four degrees
  const auto row = [&](const std::string& name, const Settings& settings, bool is_uniform) {
    const Case<3> problem(settings);
    const Space<3>& space = problem.space();
    const std::vector<Face>& faces = space.skeleton().faces();
    const auto irregular = std::ranges::count_if(faces, [&](const Face& face) {
      return !face.across(0).is_whole() ||
             space.degree(face.both[0].cell) != space.degree(face.across(0).cell);
    });
    const double millions = 1e-6 * static_cast<double>(space.global_size());
    const double rate = millions / problem.seconds_of(MatrixFreeOperator<3>(problem.form), 0.5);
    uniform_time += is_uniform ? 0.25 / rate : 0;
    print_once("| {} | {:.1f} | {:.0f}% | {:.0f} | {} |\n", name, millions,
               100. * static_cast<double>(irregular) / static_cast<double>(faces.size()), rate,
               is_uniform ? "" : fmt::format("{:.0f}%", 100 * rate * uniform_time));
  };
  for (const auto& [degree, subdivisions] : {std::pair("3", "5, 5, 5"), std::pair("4", "4, 4, 4"),
                                             std::pair("5", "3, 3, 4"), std::pair("6", "3, 3, 3")})
    row(fmt::format("uniform, p = {}", degree),
        {{"Mesh/Subdivisions", subdivisions}, {"Mesh/Refinements", "3"}, {"Discretization/Degree", degree}},
        true);
  const Settings graded{{"Mesh/Subdivisions", "3, 3, 3"},
                        {"Mesh/Refinements", "3"},
                        {"Mesh/Refine where", "(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 < 0.09"}};
  row("a refined ball, degrees 3 to 6 in shells",
      graded + Settings{{"Discretization/Degree",
                         "min(6, 2.5 + 6*sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2))"}},
      false);
  row("the same, degrees at random",
      graded + Settings{{"Discretization/Degree", "4.5 + 1.9*sin(1e4*(x*x + x*y + z*z))"}}, false);
}

void print_speedups(const std::string& what, const std::function<Cycle()>& on_one,
                    const std::function<Cycle()>& on_all) {
  print_once(
      "| | set-up, s | solve, s | estimate and errors, s | all, s | speed-up |\n|---|--:|--:|--:|--:|--:|\n");
  const auto best_of = [](const Seconds& a, const Seconds& b) { return a.total < b.total ? a : b; };
  Seconds one = on_one().seconds;
  Seconds all = on_all().seconds;
  one = best_of(one, on_one().seconds);
  all = best_of(all, on_all().seconds);
  for (const auto& [name, seconds] : {std::pair(std::string("one core"), one), std::pair(what, all)})
    print_once("| {} | {:.2f} | {:.2f} | {:.2f} | {:.2f} | {:.2f} |\n", name, seconds.setup, seconds.solve,
               seconds.estimate, seconds.total, one.total / seconds.total);
}

void compare_ranks() {
  const auto alone = [] {
    Cycle cycle = rank_in(MPI_COMM_WORLD) == 0 ? solve_on(cube(4, 4, 4), MPI_COMM_SELF) : Cycle();
    rest_until_all_are_here();
    return cycle;
  };
  print_speedups(fmt::format("{} ranks", size_of(MPI_COMM_WORLD)), alone,
                 [] { return solve_on(cube(4, 4, 4)); });
}

void compare_threads() {
  print_speedups(
      "2 threads", [] { return solve_on(cube(4, 4, 4)); },
      [] {
        return solve_on(cube(4, 4, 4) + Settings{{"Parallel/Threads", "2"}});
      });
}

void compare_sizes() {
  print_once(
      "| million DoFs | iterations | set-up and solve, ns a DoF | peak bytes a DoF |\n|--:|--:|--:|--:|\n");
  for (const Settings& mesh : {cube(4, 4, 4), cube(8, 8, 10)}) {
    const Cycle cycle = solve_on(mesh);
    const auto dofs = static_cast<double>(cycle.dofs);
    print_once("| {:.1f} | {} | {:.0f} | {:.0f} |\n", dofs / 1e6, *cycle.iterations,
               1e9 * (cycle.seconds.setup + cycle.seconds.solve) / dofs, peak_bytes() / dofs);
  }
}

void split_into_phases() {
  print_once("| | cycles | DoFs | relative estimate | all, s | set-up | solve | estimate | adapt | output "
             "|\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  const Settings given_data{{"Equation/Exact solution", ""},
                            {"Equation/Source", "-0.75 * (x^2 + y^2 + z^2)^(-3/4)"},
                            {"Boundary/Dirichlet", "(x^2 + y^2 + z^2)^(1/4)"}};
  for (const auto& [name, settings] : {std::pair("02-l-shape", Settings{{"Adaptation/Tolerance", "1e-6"}}),
                                       std::pair("fichera", Settings{}), std::pair("fichera", given_data)}) {
    const Parameters file = Parameters::read(fmt::format("prm/nist/{}.prm", name));
    const Results results =
        run_quietly(parameters_of(settings + Settings{{"Output/Directory", scratch_folder()}}, file));
    const auto sum = [&](double Seconds::*phase) {
      return std::transform_reduce(results.cycles.begin(), results.cycles.end(), 0., std::plus{},
                                   [&](const Cycle& cycle) { return cycle.seconds.*phase; });
    };
    const Cycle& last = results.cycles.back();
    print_once("| `{}`{} | {} | {} | {:.1e} | {:.2f} |", name, last.errors ? "" : ", without true errors",
               results.cycles.size(), last.dofs, last.relative_estimate, sum(&Seconds::total));
    for (const auto phase :
         {&Seconds::setup, &Seconds::solve, &Seconds::estimate, &Seconds::adapt, &Seconds::output})
      print_once(" {:.0f}% |", 100 * sum(phase) / sum(&Seconds::total));
    print_once("\n");
  }
}

void count_traffic() {
  print_once("| ranks | million DoFs | iterations | memory, MB | partners | messages | MB sent | collectives "
             "| MB from "
             "collectives |\n|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  solve_on(cube(1, 1, 1)); // loads the libraries' pages
  const auto row = [](int ranks, const Settings& mesh) {
    MPI_Comm some = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank_in(MPI_COMM_WORLD) < ranks ? 0 : MPI_UNDEFINED, 0, &some);
    const double idle = forget_peak(MPI_COMM_SELF);
    if (some != MPI_COMM_NULL) {
      take_traffic();
      const Cycle cycle = solve_on(mesh, some);
      const Traffic traffic = take_traffic();
      const auto most = [&](double value) { return mpi::max(value, some); };
      print_once("| {} | {:.1f} | {} | {:.0f} | {:.0f} | {:.0f} | {:.1f} | {:.0f} | {:.2f} |\n", ranks,
                 1e-6 * static_cast<double>(cycle.dofs), *cycle.iterations,
                 most(peak_bytes(MPI_COMM_SELF) - idle) / 1e6,
                 most(static_cast<double>(traffic.partners.size())), most(traffic.messages),
                 most(traffic.bytes_sent) / 1e6, most(traffic.collectives),
                 most(traffic.bytes_collected) / 1e6);
      MPI_Comm_free(&some);
    }
    rest_until_all_are_here();
  };
  const int all = size_of(MPI_COMM_WORLD);
  row(all / 2, cube(4, 4, 4));
  row(all, cube(4, 4, 4));
  row(all, cube(4, 4, 8));
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar::benchmark;
  return print_chosen_table(argc, argv,
                            {{"mixed", compare_mixed_degrees},
                             {"ranks", compare_ranks},
                             {"threads", compare_threads},
                             {"size", compare_sizes},
                             {"phases", split_into_phases},
                             {"traffic", count_traffic}});
}
