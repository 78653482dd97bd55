#pragma once

#include "solvers/substructuring/interface.h"

/// Preconditioners for an interface, which must outlive them. All are collective.
namespace ashlar {

/// Balancing domain decomposition by constraints: Neumann problems on the subdomains, held together by their
/// values at corners and their moments against the modes over edges and faces (Dohrmann, SIAM J. Sci. Comput.
/// 25, 2003). An unknown with more than `most_sharers` subdomains is a corner.
std::unique_ptr<LinearOperator> make_bddc(Interface& interface, std::span<const Vector> modes,
                                          int most_sharers = std::numeric_limits<int>::max());

/// Oden, Patra and Feng's, for the hierarchical basis: the interface operator's block on all vertex
/// functions, and for the rest its block on each edge or face of a cell, or just its diagonal.
std::unique_ptr<LinearOperator> make_vertex_blocks(Interface& interface, bool keeps_edges);

} // namespace ashlar
