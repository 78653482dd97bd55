#pragma once

#include <ashlar/base/parameters.h>

namespace ashlar {

/// Refuses a coarse space that the cells of this degree cannot hold, and a cycle on a form that is not
/// symmetric.
void expect_valid_schwarz(const Parameters& parameters, int lowest_degree, bool is_symmetric);

} // namespace ashlar
