#pragma once

#include <ashlar/output/results.h>

#include <string>
#include <string_view>

/// The contents of the files that docs/output.md describes.
namespace ashlar {

/// As in results.json.
std::string_view name_of(Status status);

std::string to_json(const Results& results);
/// The inverse of to_json. Unknown fields are skipped, and `null` is NaN. Throws InputError with the bare
/// cause, on this rank alone.
Results results_from_json(std::string_view text);

std::string to_csv(const Results& results);
std::string to_json(const Throughput& throughput);

} // namespace ashlar
