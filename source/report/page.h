#pragma once

#include <filesystem>
#include <string>

namespace ashlar {

inline constexpr const char* report_page_name = "report.html";
inline constexpr const char* report_data_name = "report-data.json";

/// The files of the folder `page`, joined by cmake/report_page.cmake, with `{{data}}` still to be filled in.
std::string_view page_template();

/// The report on the files in `directory`. Throws InputError, on this rank alone, if they are missing or
/// damaged. Without report-data.json it has no pictures of meshes.
std::string report_page(const std::filesystem::path& directory);

/// Whether Ashlar wrote this file.
bool is_report_page(const std::filesystem::path& file);

} // namespace ashlar
