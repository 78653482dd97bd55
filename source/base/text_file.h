#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace ashlar {

/// The bytes of a file or pipe. Throws InputError, naming the file, if it is missing, a folder, unreadable,
/// or larger than `max_bytes`.
std::string read_bytes(const std::filesystem::path& file, std::uintmax_t max_bytes);

/// The same as UTF-8 with `\n` line ends, whether it was saved as UTF-8 or UTF-16 (with or without a
/// byte-order mark) or as Windows-1252. A file that is not text throws InputError.
std::string read_text_file(const std::filesystem::path& file, std::uintmax_t max_bytes);

/// The text as UTF-8, if it is in UTF-16.
std::optional<std::string> decode_utf16(std::string_view bytes);

/// Keeps what is valid UTF-8, and reads each other byte as Windows-1252.
std::string as_utf8(std::string_view bytes);

} // namespace ashlar
