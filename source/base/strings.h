#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Handling what users type, and showing it back to them.
namespace ashlar::strings {

inline constexpr std::string_view blanks = " \t\n\v\f\r";

std::string_view trimmed(std::string_view text);

/// The form in which names are compared: trimmed, in lower case, with one space for each run of blanks.
std::string folded(std::string_view text);

/// The trimmed pieces between separators; none for blank text.
std::vector<std::string_view> split(std::string_view text, char separator);

std::string joined(const std::vector<std::string>& items, std::string_view separator = ", ");

std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// With `?` for each control character, which would act on a terminal.
std::string printable(std::string_view text);

/// For a message: printable, in quotes, and cut short if long.
std::string excerpt(std::string_view text);

/// The candidate that `typed` most likely misspells, if any is close.
std::optional<std::string> nearest(std::string_view typed, const std::vector<std::string>& candidates);

} // namespace ashlar::strings
