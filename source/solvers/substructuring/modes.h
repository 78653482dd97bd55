#pragma once

#include <span>
#include <vector>

/// The few dense vectors of a near null space, on some of the unknowns.
namespace ashlar {

using Modes = std::vector<std::vector<double>>;

Modes restricted(const Modes& modes, std::span<const int> places);

/// By Gram and Schmidt. A mode is dropped if round-off is all that is left of it, or less than
/// `least_length`.
Modes orthonormalized(Modes modes, double least_length = 0);

/// One place for each of some orthonormal modes, such that no combination of them vanishes at all those.
std::vector<int> pivot_places(Modes modes);

} // namespace ashlar
