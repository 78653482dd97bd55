#include "base/range.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace ashlar::range {
namespace {

[[noreturn]] void refuse_value(std::string_view given, std::string_view cause) {
  throw InputError(given.empty() ? "a value is missing"
                                 : fmt::format("{} {}", strings::excerpt(given), cause));
}

bool has_comma_between_digits(std::string_view given) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  for (std::size_t i = 1; i + 1 < given.size(); ++i)
    if (given[i] == ',' && is_digit(given[i - 1]) && is_digit(given[i + 1]))
      return true;
  return false;
}

/// Long doubles hold every `long` exactly, so that integers can be read the same way as reals.
template <std::floating_point Number>
Number parse_number(std::string_view given) {
  for (const std::string_view dash : {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014"})
    if (given.find(dash) != std::string_view::npos)
      refuse_value(given, "has a typographic minus or dash; write the plain '-'");
  if (has_comma_between_digits(given))
    refuse_value(given, "has a decimal comma or a thousands separator; write numbers as 0.5 and 1000");

  const std::string_view digits = given.substr(given.starts_with('+') && !given.starts_with("+-") ? 1 : 0);
  Number value = 0;
  const auto [end, failure] = std::from_chars(digits.begin(), digits.end(), value);
  if (failure == std::errc::result_out_of_range)
    refuse_value(given, "is out of range");
  if (failure != std::errc() || end != digits.end())
    refuse_value(given, "is not a number");
  if (!std::isfinite(value))
    refuse_value(given, "is not a finite number");
  return value;
}

bool may_group_thousands(std::string_view number) {
  return number.size() > 4 && number[number.size() - 4] == '.' &&
         number.find_first_of("eE") == std::string_view::npos;
}

std::string describe_reals(double lowest, double highest, bool closed) {
  constexpr double unbounded = 1e300;
  if (lowest <= -unbounded)
    return highest >= unbounded ? "a number" : fmt::format("a number of at most {}", highest);
  if (highest >= unbounded)
    return fmt::format("a number {} {}", closed ? "of at least" : "above", lowest);
  return closed ? fmt::format("a number from {} to {}", lowest, highest)
                : fmt::format("a number above {} and at most {}", lowest, highest);
}

std::filesystem::path parse_path(std::string_view given) {
  if (given.size() >= 2 && given.starts_with('"') && given.ends_with('"'))
    given = given.substr(1, given.size() - 2);
  if (const char* home = std::getenv("HOME"); home != nullptr && given.starts_with("~/"))
    return std::filesystem::path(home) / given.substr(2);
  return given;
}

std::string anchor_path(std::string_view given, const std::filesystem::path& folder) {
  const std::filesystem::path relative = parse_path(given);
  if (relative.empty())
    return {};
  const std::string full = std::filesystem::absolute(folder / relative).lexically_normal();
  return strings::trimmed(full) == full ? full : fmt::format("\"{}\"", full);
}

std::vector<std::string> names_of(const std::vector<Choice>& choices) {
  std::vector<std::string> names(choices.size());
  std::ranges::transform(choices, names.begin(), &Choice::name);
  return names;
}

} // namespace

void refuse_decimal_commas(std::string_view list) {
  if (has_comma_between_digits(list) && list.find(", ") != std::string_view::npos &&
      list.find('.') == std::string_view::npos)
    refuse_value(list, "may have a decimal comma; write 0.5, and a blank after each comma between items");
}

Range<long> integer(long lowest, long highest) {
  const auto parse = [=](std::string_view given) {
    const auto value = parse_number<long double>(given);
    if (may_group_thousands(given))
      refuse_value(given, "has a fraction or a thousands separator; write integers as 1000 or 1e3");
    if (value != std::floor(value))
      refuse_value(given, "is not an integer");
    if (value < lowest || value > highest)
      refuse_value(given, "is out of range");
    return static_cast<long>(value);
  };
  const auto describe = [=] {
    return highest == std::numeric_limits<long>::max()
               ? fmt::format("an integer of at least {}", lowest)
               : fmt::format("an integer from {} to {}", lowest, highest);
  };
  return {parse, describe};
}

Range<double> real(double lowest, double highest, bool closed) {
  const auto parse = [=](std::string_view given) {
    const auto value = parse_number<double>(given);
    if (value < lowest || (value == lowest && !closed) || value > highest)
      refuse_value(given, "is out of range");
    return value;
  };
  return {parse, [=] { return describe_reals(lowest, highest, closed); }};
}

Range<bool> boolean() {
  const auto parse = [](std::string_view given) {
    const std::string word = strings::folded(given);
    if (word == "true" || word == "yes" || word == "on")
      return true;
    if (word == "false" || word == "no" || word == "off")
      return false;
    refuse_value(given, "is not a truth value");
  };
  return {parse, [] { return "true or false"; }};
}

Range<std::string> text(std::string form) {
  return {[](std::string_view given) { return std::string(given); },
          [form = std::move(form)] { return form; }};
}

Range<std::filesystem::path> path() {
  return {.parse = parse_path, .describe = [] { return "a path"; }, .anchor = anchor_path};
}

Range<std::string> one_of(std::function<std::vector<Choice>()> choices) {
  const auto parse = [choices](std::string_view given) {
    const std::vector<std::string> names = names_of(choices());
    if (const auto match = std::ranges::find(names, strings::folded(given), strings::folded);
        match != names.end())
      return *match;
    const std::optional<std::string> guess = strings::nearest(given, names);
    refuse_value(given,
                 guess ? fmt::format("is not a choice; did you mean '{}'?", *guess) : "is not a choice");
  };
  const auto describe = [choices] { return "one of " + strings::joined(names_of(choices())); };
  return {parse, describe, std::move(choices)};
}

Range<std::string> one_of(std::vector<Choice> choices) {
  return one_of([choices = std::move(choices)] { return choices; });
}

} // namespace ashlar::range
