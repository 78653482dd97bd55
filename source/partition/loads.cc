#include "partition/loads.h"

#include "base/registry.h"
#include "partition/cost_model.h"

#include <array>
#include <cmath>

namespace ashlar {
namespace {

double cost_of(const CellFacts& cell) {
  return CostModel::built_in(cell.dim).nanoseconds(cell);
}

double dofs_of(const CellFacts& cell) {
  return std::pow(cell.degree + 1, cell.dim);
}

/// The eigenvalues of a cell's stiffness against its mass run from the weakest axis's lowest to p⁴ on all
/// axes.
double condition_of(const CellFacts& cell) {
  return cell.anisotropy * std::pow(cell.degree, 4);
}

const std::array<Registry<Load>::Entry, 5> built_in_loads{{
    {"cost", "the operator's time on the cell and its faces, as measured for each degree", {cost_of}},
    {"cells", "the same for every cell", {[](const CellFacts&) { return 1.; }}},
    {"dofs", "the cell's unknowns", {dofs_of}},
    {"error", "the cell's error indicator", {[](const CellFacts& cell) { return cell.error; }}},
    {"conditioning", "an estimate of the condition number of the cell's matrix", {condition_of}},
}};

} // namespace

} // namespace ashlar
