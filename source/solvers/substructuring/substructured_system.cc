#include "solvers/substructuring/substructured_system.h"

#include "partition/exchange.h"
#include "solvers/substructuring/gathering.h"

namespace ashlar {

SubstructuredSystem::SubstructuredSystem(std::size_t cell_count,
                                         const std::function<SubdomainCell(std::size_t)>& cell_at,
                                         const SubstructureLayout& layout) {
  const std::int64_t first = sum_before(static_cast<std::int64_t>(cell_count), layout.communicator);
  std::vector<SubdomainCell> cells(cell_count);
  cells_.emplace(
      cell_count,
      [&](std::size_t k) {
        cells[k] = cell_at(k);
        cells[k].number = static_cast<int>(first + k);
        return std::move(cells[k].element);
      },
      [&](std::size_t k, Element condensed) { cells[k].element = std::move(condensed); },
      layout.traits.size(), layout.communicator);
  interface_ = std::make_unique<Interface>(
      gather_subdomains(std::move(cells), layout.parts, layout.modes, layout.communicator), layout.traits,
      layout.communicator);
}

void SubstructuredSystem::solve(Vector load, Vector& solution,
                                const std::function<void(const Vector&, Vector&)>& solve_interface) const {
  cells_->orthogonalize(load.begin());
  Vector on_interface = interface_->part_of(solution);
  solve_interface(interface_->orthogonalized(load), on_interface);
  interface_->solve_subdomains(load, on_interface, solution);
  cells_->recover_bubbles(load.begin(), solution.begin());
}

} // namespace ashlar
