#pragma once

#include <ashlar/output/results.h>

namespace ashlar::test {

/// A first cycle without anything optional, and a second with everything.
inline Results sample_results() {
  Cycle plain;
  plain.cells = 3;
  plain.dofs = 27;
  plain.degree_min = plain.degree_max = 2;
  plain.matrix_free = false;
  plain.relative_estimate = 0.25;
  plain.cells_per_rank = {1, 2};
  plain.seconds = {.total = 1, .setup = 0.5, .solve = 0.5};

  Cycle full = plain;
  full.dofs = 1234567;
  full.degree_max = 10;
  full.matrix_free = true;
  full.iterations = 17;
  full.condition = 3.5;
  full.energy = 0.1 + 0.2;
  full.probes = {0.5, -1.25};
  full.fluxes = {{"inlet", -2}, {"7", 2}};
  full.errors = {.l2 = 1e-9, .h1 = 2e-6, .h1_relative = 1e-6, .energy = 3e-6};
  full.matrix_nonzeros = 5000000000;
  full.seconds = {.total = 3, .setup = 0.5, .solve = 2.5};
  return {Status::converged, "The tolerance is met.", 2, {plain, full}};
}

} // namespace ashlar::test
