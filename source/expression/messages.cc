#include "expression/messages.h"

#include "expression/text.h"

#include <ashlar/base/errors.h>

#include <fmt/core.h>

#include <array>

namespace ashlar::formula {

namespace {

constexpr std::size_t excerpt_radius = 20;
constexpr std::size_t most_listed = 50;
constexpr std::string_view decimal_point_advice = "write a decimal point, as in 0.5, not a decimal comma";

struct Slip {
  std::string_view written;
  std::string_view cause;
  std::string_view advice;
};

constexpr std::string_view minus_advice = "write the ASCII '-'";
constexpr std::array common_slips{
    Slip{"\u2212", "typographic minus", minus_advice},
    Slip{"\u2010", "typographic minus (a hyphen)", minus_advice},
    Slip{"\u2011", "typographic minus (a hyphen)", minus_advice},
    Slip{"\u2013", "typographic minus (a dash)", minus_advice},
    Slip{"\u2014", "typographic minus (a dash)", minus_advice},
    Slip{"\u00a0", "non-breaking space", "write an ordinary space"},
    Slip{"\u00d7", "typographic multiplication sign", "write '*'"},
    Slip{"\u00b7", "typographic multiplication sign", "write '*'"},
    Slip{"\u00b2", "superscript", "write ^2"},
    Slip{"\u00b3", "superscript", "write ^3"},
    Slip{"\u03c0", "Greek letter", "write pi"},
};

bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// The first character, or nothing if that is not printable UTF-8.
std::string_view printable_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead >= ' ' && lead <= '~')
    return text.substr(0, 1);
  if (lead < 0xC2 || lead > 0xF4)
    return {};
  const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < size || !std::ranges::all_of(text.substr(1, size - 1), continues_character))
    return {};
  // These leads also begin overlong forms, surrogates and numbers past Unicode.
  const auto second = static_cast<unsigned char>(text[1]);
  const bool ill_formed = (lead == 0xE0 && second < 0xA0) || (lead == 0xED && second >= 0xA0) ||
                          (lead == 0xF0 && second < 0x90) || (lead == 0xF4 && second >= 0x90);
  return ill_formed ? std::string_view() : text.substr(0, size);
}

/// About twice the radius of `text`, around `position`.
std::string excerpt(std::string_view text, std::size_t position) {
  std::size_t next = position - std::min(position, excerpt_radius);
  while (next < position && continues_character(text[next]))
    ++next;
  const std::size_t end = std::min(text.size(), next + 2 * excerpt_radius);

  std::string shown = next > 0 ? "..." : "";
  while (next < end) {
    const std::string_view character = printable_character(text.substr(next));
    shown += !character.empty() ? character : is_blank(text[next]) ? " " : "\ufffd";
    next += std::max<std::size_t>(character.size(), 1);
  }
  return next < text.size() ? shown + "..." : shown;
}

std::size_t offset_in(std::string_view text, std::string_view part) {
  return static_cast<std::size_t>(part.data() - text.data());
}

bool is_comma_between_digits(std::string_view text, std::size_t i) {
  return i > 0 && i + 1 < text.size() && text[i] == ',' && is_digit(text[i - 1]) && is_digit(text[i + 1]);
}

/// What probably went wrong between two stretches of text that do not fit together.
std::string_view syntax_advice(std::string_view before, std::string_view after, std::string_view expected) {
  if (before.empty())
    return "";
  if (before.ends_with('*') && after.starts_with('*'))
    return "write a power with '^'";
  const bool follows_value =
      is_name_character(before.back()) || before.ends_with(')') || before.ends_with('.');
  if (!follows_value || expected.find("'='") != std::string_view::npos)
    return "";
  if (expected.ends_with("';'") && (starts_definition(after) || after.starts_with(',')))
    return "separate definitions with ';'";
  if (after.starts_with('='))
    return "compare with '=='";
  return is_name_character(after.front()) || after.starts_with('(') ? multiplication_advice : "";
}

} // namespace

std::string cite(std::string_view text) {
  return "'" + excerpt(text, 0) + "'";
}

std::string listing(std::span<const std::string_view> names) {
  std::string list;
  for (const std::string_view name : names.first(std::min(names.size(), most_listed)))
    list += (list.empty() ? "" : ", ") + excerpt(name, 0);
  return names.size() > most_listed ? fmt::format("{} and {} more", list, names.size() - most_listed) : list;
}

std::string_view decimal_comma_advice(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i)
    if (is_comma_between_digits(text, i))
      return decimal_point_advice;
  return "";
}

void refuse_at(std::string_view text, std::string_view part, std::string_view cause,
               std::string_view advice) {
  const std::size_t position = offset_in(text, part);
  const std::size_t characters =
      position - std::ranges::count_if(text.substr(0, position), continues_character);
  const std::string place =
      position == text.size() ? "the end of" : fmt::format("character {}, near", characters + 1);
  throw InputError(fmt::format("{} at {} '{}'{}{}", cause, place, excerpt(text, position),
                               advice.empty() ? "" : "; ", advice));
}

void refuse_syntax(std::string_view text, std::string_view part, std::string_view expected) {
  if (trim(text).empty())
    throw InputError(fmt::format("the formula is empty; expected {}", expected));
  const std::size_t position = offset_in(text, part);
  const std::string_view after = text.substr(position);
  if (after.empty())
    refuse_at(text, part, fmt::format("expected {}", expected));

  // With a typographic minus in its exponent, a number ends before the 'e'.
  const std::string_view suspect =
      after.substr(leading_name(after) == "e" || leading_name(after) == "E" ? 1 : 0);
  for (const Slip& slip : common_slips)
    if (suspect.starts_with(slip.written))
      refuse_at(text, suspect, slip.cause, slip.advice);
  if (is_comma_between_digits(text, position))
    refuse_at(text, part, "comma in a number", decimal_point_advice);

  const std::string_view found =
      is_name_character(after.front()) ? leading_name(after) : printable_character(after);
  refuse_at(text, part,
            fmt::format("expected {} but found {}", expected,
                        found.empty()
                            ? fmt::format("the byte 0x{:02X}", static_cast<unsigned char>(after.front()))
                            : cite(found)),
            syntax_advice(trim(text.substr(0, position)), after, expected));
}

} // namespace ashlar::formula
