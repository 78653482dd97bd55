#pragma once

#include "solvers/condensed_cells.h"
#include "solvers/substructuring/interface.h"

namespace ashlar {

/// What substructuring needs to know of a system beside its cells.
struct SubstructureLayout {
  int parts = 1;
  std::vector<UnknownTraits> traits; ///< of the owned unknowns
  /// The near null space, or for a scalar problem any vector that is not orthogonal to the constant on an
  /// edge or a face. `bddc` keeps the moments against these continuous.
  std::vector<Vector> modes;
  MPI_Comm communicator = MPI_COMM_NULL;
};

/// A symmetric positive definite sum of cells' matrices, reduced to the interface between its subdomains:
/// first the bubbles are eliminated, and then the interiors (Oden, Patra and Feng). All is collective.
class SubstructuredSystem {
public:
  /// It asks for each of this rank's cells once, and numbers them itself.
  SubstructuredSystem(std::size_t cell_count, const std::function<SubdomainCell(std::size_t)>& cell_at,
                      const SubstructureLayout& layout);

  Interface& interface() { return *interface_; }
  const Interface& interface() const { return *interface_; }
  std::unique_ptr<Interface> take_interface() && { return std::move(interface_); }

  /// Improves `solution`, by a solver that does so on the interface.
  void solve(Vector load, Vector& solution,
             const std::function<void(const Vector& load, Vector& solution)>& solve_interface) const;

private:
  std::optional<CondensedCells> cells_;
  std::unique_ptr<Interface> interface_;
};

} // namespace ashlar
