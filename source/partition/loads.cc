#include "partition/loads.h"

#include "base/registry.h"

#include <array>
#include <cmath>

namespace ashlar {
namespace {

/// Nanoseconds for n coefficients or points along each of `axes` axes: n^axes (per_entry + per_sweep n) +
/// fixed.
struct Cost {
  double fixed;
  double per_entry;
  double per_sweep;

  double operator()(double n, int axes) const {
    return fixed + std::pow(n, axes) * (per_entry + per_sweep * n);
  }
};

struct Costs {
  Cost box;
  Cost general_cell;
  Cost general_face;
};

/// By dimension, as benchmarks/cost_model.cc fits them.
constexpr std::array<Costs, 3> fitted_costs{{
    {{11, 2.2, 0}, {5.7, 0, 0}, {70, 0, 0}},
    {{34, 2.4, 0}, {0, 0.42, 0.22}, {58, 14, 0}},
    {{72, 1.4, 0.16}, {0, 4.7, 0.19}, {62, 9.3, 0}},
}};

double dofs_of(const CellFacts& cell) {
  return std::pow(cell.degree + 1, cell.dim);
}

/// The eigenvalues of a cell's stiffness against its mass run from the weakest axis's lowest to p⁴ on all
/// axes.
double condition_of(const CellFacts& cell) {
  return cell.anisotropy * std::pow(cell.degree, 4);
}

const std::array<Registry<Load>::Entry, 5> built_in_loads{{
    {"cost",
     "the operator's time on the cell and its faces, by a fit to measurements",
     {modelled_nanoseconds}},
    {"cells", "the same for every cell", {[](const CellFacts&) { return 1.; }}},
    {"dofs", "the cell's unknowns", {dofs_of}},
    {"error", "the cell's error indicator", {[](const CellFacts& cell) { return cell.error; }}},
    {"conditioning", "an estimate of the condition number of the cell's matrix", {condition_of}},
}};

} // namespace

double modelled_nanoseconds(const CellFacts& cell) {
  const Costs& costs = fitted_costs.at(cell.dim - 1);
  return (cell.is_box ? costs.box : costs.general_cell)(cell.degree + 1, cell.dim) +
         0.5 * cell.general_faces * costs.general_face(cell.face_degree + 1, cell.dim - 1);
}

} // namespace ashlar
