#pragma once

#include "solvers/substructuring/subdomain.h"

namespace ashlar {

/// Brings the cells of each of that many parts together on one rank, and returns this rank's subdomains: the
/// connected pieces of its parts, each in the order of its cells' numbers. With several modes, cells hold
/// together only if their shared unknowns tell those apart, so that no piece has a hinge. Collective.
std::vector<std::vector<SubdomainCell>> gather_subdomains(std::vector<SubdomainCell> cells, int parts,
                                                          std::span<const Vector> modes,
                                                          MPI_Comm communicator);

} // namespace ashlar
