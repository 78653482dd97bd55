#pragma once

#include "output/csv_table.h"

/// study.json in the other forms that docs/studies.md describes.
namespace ashlar {

std::string study_to_text(const Json& study);
std::string study_to_latex(const Json& study);
std::string study_to_csv(const Json& study);

/// Where a field such as `seconds.solve` or `fluxes.left` is in a run's entry.
Json::json_pointer pointer_to_field(std::string_view field);

} // namespace ashlar
