#pragma once

#include "base/registry.h"

#include <ashlar/base/errors.h>
#include <ashlar/base/parameters.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ashlar {

/// The values that a parameter accepts.
template <typename T>
struct Range {
  /// Throws InputError with the bare cause; the caller adds the place.
  std::function<T(std::string_view text)> parse;
  /// For the manual, such as "an integer from 1 to 12". Lazy, as plug-ins register in any order.
  std::function<std::string()> describe;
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

/// `word`, such as "auto" or "none", gives no value.
template <typename T>
Range<std::optional<T>> or_word(std::string word, Range<T> values);

/// Items between separators; no text gives no items.
template <typename T>
Range<std::vector<T>> list_of(Range<T> items, char separator = ',');

} // namespace range

/// What all parameters have, whatever their type.
class ParameterBase {
public:
  const std::string& key() const;
  /// Whether the user gave it a value other than its default.
  bool is_set(const Parameters& parameters) const;
  /// How messages about its value begin, such as `case.prm:12: Equation/Source`.
  std::string place(const Parameters& parameters) const;
  /// Throws InputError: `place: cause`.
  [[noreturn]] void refuse(const Parameters& parameters, std::string_view cause) const;
};

/// The one declaration of a parameter, at namespace scope in the file that uses it:
///
///     const Parameter<long> max_cycles("Adaptation/Max cycles", "100", range::integer(1, 10000),
///                                      "The most solves of an adaptive run.");
///     ... max_cycles(parameters) ...
template <typename T>
class Parameter : public ParameterBase {
public:
  Parameter(std::string key, std::string default_text, Range<T> range, std::string meaning);
  T operator()(const Parameters& parameters) const;
};

} // namespace ashlar
