// Fits the constants of the load `cost` in source/partition/loads.cc, and shows how well those in use
// predict.

#include "forms/matrix_free.h"
#include "setup.h"

namespace ashlar::benchmark {
namespace {

struct Timing {
  std::vector<CellFacts> cells;
  double nanoseconds;
};

/// The nine constants' factors in the model's time: three each for boxes, general cells and general faces.
std::array<double, 9> terms_of(const std::vector<CellFacts>& cells) {
  std::array<double, 9> terms{};
  const auto add = [&](int first, double count, double n, int axes) {
    terms[first] += count;
    terms[first + 1] += count * std::pow(n, axes);
    terms[first + 2] += count * std::pow(n, axes + 1);
  };
  for (const CellFacts& cell : cells) {
    add(cell.is_box ? 0 : 3, 1, cell.degree + 1, cell.dim);
    add(6, 0.5 * cell.general_faces, cell.face_degree + 1, cell.dim - 1);
  }
  return terms;
}

/// The least relative squares with no negative constant, by coordinate descent.
std::array<double, 9> fit(const std::vector<Timing>& timings) {
  std::vector<std::array<double, 9>> rows;
  for (const Timing& timing : timings)
    for (double& term : rows.emplace_back(terms_of(timing.cells)))
      term /= timing.nanoseconds;
  std::array<double, 9> constants{};
  for (int step = 0; step < 900000; ++step) {
    double slope = 0;
    double curvature = 0;
    for (const std::array<double, 9>& row : rows) {
      slope += row[step % 9] * (std::inner_product(row.begin(), row.end(), constants.begin(), 0.) - 1);
      curvature += row[step % 9] * row[step % 9];
    }
    constants[step % 9] = std::max(constants[step % 9] - slope / curvature, 0.);
  }
  return constants;
}

template <int dim>
void measure() {
  std::vector<Timing> timings;
  for (const int degree : {1, 2, 3, 5, 7, 10}) {
    const int across = static_cast<int>(std::pow(dim == 1 ? 2e5 : 5e5, 1. / dim) / (degree + 1)) / 4 * 4;
    const Settings mesh{{"Mesh/Subdivisions", std::to_string(across / 4)},
                        {"Mesh/Refinements", "2"},
                        {"Discretization/Degree", std::to_string(degree)}};
    std::string parity = "1"; // of a checkerboard
    for (int axis = 0; axis < dim; ++axis)
      parity += fmt::format(" * sin({} * pi * {})", across, "xyz"[axis]);
    for (const Settings& kind :
         {Settings{}, Settings{{"Discretization/Degree", fmt::format("{} + ({} > 0)", degree, parity)}},
          Settings{{"Equation/Diffusion", "1 + x"}}}) {
      const Case<dim> problem(mesh + kind, MPI_COMM_SELF);
      timings.push_back({problem.problem.mesh().facts(),
                         1e9 * problem.seconds_of(MatrixFreeOperator<dim>(problem.form), 0.05)});
    }
  }

  std::vector<double> misses;
  for (const Timing& timing : timings) {
    double predicted = 0;
    for (const CellFacts& cell : timing.cells)
      predicted += modelled_nanoseconds(cell);
    misses.push_back(100 * std::abs(predicted / timing.nanoseconds - 1));
  }
  std::ranges::sort(misses);
  print_once("| {}D | {:.3g} | {:.0f}% | {:.0f}% |\n", dim, fmt::join(fit(timings), ", "),
             misses[misses.size() / 2], misses.back());
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar::benchmark;
  const ashlar::Environment environment(argc, argv);
  print_once("| | constants that fit this run | median miss of those in use | worst |\n|---|---|---|---|\n");
  measure<1>();
  measure<2>();
  measure<3>();
}
