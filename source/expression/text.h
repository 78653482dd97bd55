#pragma once

#include <algorithm>
#include <string_view>

/// Small questions about text, answered the same in every locale. Results are views into the argument.
namespace ashlar::formula {

constexpr bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr bool is_name_character(char c) {
  return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front()))
    text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back()))
    text.remove_suffix(1);
  return text;
}

constexpr std::string_view leading_name(std::string_view text) {
  return {text.begin(), std::ranges::find_if_not(text, is_name_character)};
}

/// Whether it begins with `name =`.
constexpr bool starts_definition(std::string_view text) {
  const std::string_view name = leading_name(text);
  const std::string_view after = trim(text.substr(name.size()));
  return !name.empty() && after.starts_with('=') && !after.starts_with("==");
}

} // namespace ashlar::formula
