#pragma once

#include <mpi.h>

#include <span>
#include <vector>

namespace ashlar {

/// Dörfler's marking: the cells with the largest indicators, until they hold `fraction` of the sum.
/// Indicators are sorted into classes a few percent wide, and a class is marked whole. So cells that tie but
/// for round-off go together, and the result does not depend on how ranks share them. Collective.
std::vector<bool> mark_bulk(std::span<const double> indicators, double fraction, MPI_Comm communicator);

} // namespace ashlar
