#pragma once

#include "output/csv_table.h"

#include <filesystem>

namespace ashlar {

/// The object in a file that Ashlar has written. Throws InputError, naming the file, if it is unreadable, not
/// a JSON object, of a later format, above 256 MiB or nested more than 32 deep.
Json read_json_file(const std::filesystem::path& file);

} // namespace ashlar
