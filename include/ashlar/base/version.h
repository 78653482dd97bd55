#pragma once

#include <string_view>

namespace ashlar {

/// The version of the library in use, as `major.minor.patch`.
std::string_view version();

} // namespace ashlar
