#pragma once

#include "forms/form.h"

namespace ashlar {

/// For each owned cell, the largest contrast R of a cross point among its vertices.
///
/// It is 1 where the diffusion is quasi-monotone around each vertex: where from any cell a path through faces
/// leads to the best conductor, or to a Dirichlet face, without passing a worse one (Dryja, Sarkis and
/// Widlund, Numer. Math. 72, 1996). If all paths pass one that is R times worse, as on a checkerboard, the
/// solution goes as r^λ with λ ≈ 4 / (π √R). Each halving of the cell then shows only about 2λ ln 2 of the
/// energy inside it. Collective.
template <int dim>
std::vector<double> cross_point_contrasts(const Form<dim>& form);

/// The factor by which the squared error at such a point exceeds what the cell's series shows, or what it and
/// a DG method's jumps do.
double cross_point_factor(double contrast, bool counts_jumps);

} // namespace ashlar
