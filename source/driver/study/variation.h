#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ashlar {

inline constexpr std::size_t most_study_runs = 2000;

/// A parameter and the values that a study gives it.
struct Variation {
  std::string key;
  std::vector<std::string> values;
};

/// From a list such as `a, f(x, y), "1, 2", 1..8`. Throws InputError with the bare cause.
std::vector<std::string> parse_values(std::string_view list);

/// From `Section/Key=a,b,c`. Throws likewise, also for an unknown key or a value out of its range.
Variation parse_variation(std::string_view text);

} // namespace ashlar
