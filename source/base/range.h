#pragma once

#include "base/registry.h"
#include "base/strings.h"

#include <ashlar/base/errors.h>

#include <fmt/core.h>

#include <concepts>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ashlar {

/// The values that a parameter accepts.
template <typename T>
struct Range {
  /// Throws InputError with the bare cause; the caller adds the place and the description.
  std::function<T(std::string_view text)> parse;
  /// For the manual, such as "an integer from 1 to 12". Lazy, as plug-ins register in any order.
  std::function<std::string()> describe;
  /// If the values are names: what each stands for.
  std::function<std::vector<Choice>()> choices = nullptr;
  /// If the values hold paths: the text with those made absolute, taking them as relative to `folder`.
  std::function<std::string(std::string_view text, const std::filesystem::path& folder)> anchor = nullptr;
};

namespace range {

Range<long> integer(long lowest, long highest);
/// Finite, above `lowest` (or equal to it, if `closed`) and at most `highest`.
Range<double> real(double lowest, double highest, bool closed = true);
Range<bool> boolean();
/// Text that its owner parses later; `form` says what it should look like.
Range<std::string> text(std::string form);
/// A path, resolved against the file that set it; empty for none.
Range<std::filesystem::path> path();
/// Any letter case is accepted; the result is the name as declared.
Range<std::string> one_of(std::function<std::vector<Choice>()> choices);
Range<std::string> one_of(std::vector<Choice> choices);

/// Throws InputError for a list such as `0,5, 1`, which may have two items or three.
void refuse_decimal_commas(std::string_view list);

/// `word`, such as "auto" or "none", gives no value.
template <typename T>
Range<std::optional<T>> or_word(std::string word, Range<T> values) {
  const auto is_word = [name = strings::folded(word)](std::string_view given) {
    return strings::folded(given) == name;
  };
  Range<std::optional<T>> result;
  result.parse = [is_word, parse = std::move(values.parse)](std::string_view given) {
    return is_word(given) ? std::optional<T>() : std::optional<T>(parse(given));
  };
  result.describe = [word = std::move(word), describe = std::move(values.describe)] {
    return (word.empty() ? "nothing" : word) + ", or " + describe();
  };
  result.choices = std::move(values.choices);
  if (values.anchor)
    result.anchor = [is_word, anchor = std::move(values.anchor)](std::string_view given, const auto& folder) {
      return is_word(given) ? std::string(given) : anchor(given, folder);
    };
  return result;
}

/// Items between separators; no text gives no items.
template <typename T>
Range<std::vector<T>> list_of(Range<T> items, char separator = ',') {
  Range<std::vector<T>> result;
  result.parse = [separator, parse = std::move(items.parse)](std::string_view given) {
    if (std::floating_point<T> && separator == ',')
      refuse_decimal_commas(given);
    std::vector<std::string_view> pieces = strings::split(given, separator);
    if (!pieces.empty() && pieces.back().empty()) // a separator may close the list
      pieces.pop_back();
    std::vector<T> values;
    values.reserve(pieces.size());
    for (const std::string_view piece : pieces)
      values.push_back(parse(piece));
    return values;
  };
  result.describe = [separator, describe = std::move(items.describe)] {
    return fmt::format("items separated by '{}', each {}", separator, describe());
  };
  result.choices = std::move(items.choices);
  if (items.anchor)
    result.anchor = [separator, anchor = std::move(items.anchor)](std::string_view given,
                                                                  const auto& folder) {
      std::vector<std::string> anchored;
      for (const std::string_view piece : strings::split(given, separator))
        anchored.push_back(anchor(piece, folder));
      return strings::joined(anchored, std::string{separator, ' '});
    };
  return result;
}

} // namespace range
} // namespace ashlar
