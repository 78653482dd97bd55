#pragma once

#include <span>
#include <string>
#include <string_view>

/// Messages about a mistake in a text. They stay short, and valid UTF-8, whatever the text holds.
namespace ashlar::formula {

inline constexpr std::string_view multiplication_advice =
    "there is no implicit multiplication, so write '*', as in 2*x";

/// In quotes, and cut if it is long.
std::string cite(std::string_view text);
/// Separated by commas, and cut if there are very many.
std::string listing(std::span<const std::string_view> names);
/// Empty unless a comma stands between two digits.
std::string_view decimal_comma_advice(std::string_view text);

/// Throws InputError: `cause at character 3, near '...'; advice`. `part` is a view into `text`.
[[noreturn]] void refuse_at(std::string_view text, std::string_view part, std::string_view cause,
                            std::string_view advice = "");

/// The same where the grammar cannot go on; names the slip if it is a common one.
[[noreturn]] void refuse_syntax(std::string_view text, std::string_view part, std::string_view expected);

} // namespace ashlar::formula
