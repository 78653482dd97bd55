#pragma once

#include <ashlar/output/results.h>

#include <string>

/// The contents of the files that docs/output.md describes.
namespace ashlar {

std::string to_json(const Results& results);
std::string to_csv(const Results& results);
std::string to_json(const Throughput& throughput);

} // namespace ashlar
