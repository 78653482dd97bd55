#pragma once

#include "base/range.h"

#include <ashlar/base/errors.h>
#include <ashlar/base/parameters.h>

#include <concepts>
#include <string>
#include <vector>

namespace ashlar {

/// What all parameters have, whatever their type. Its key is known to Parameters for as long as it lives.
class ParameterBase {
public:
  ParameterBase(const ParameterBase&) = delete;
  ParameterBase& operator=(const ParameterBase&) = delete;
  virtual ~ParameterBase();

  const std::string& key() const { return key_; }
  const std::string& default_text() const { return default_text_; }
  const std::string& meaning() const { return meaning_; }
  virtual std::string describe_range() const = 0;
  virtual std::vector<Choice> choices() const = 0;

  /// Whether the user gave it a value other than its default.
  bool is_set(const Parameters& parameters) const;
  /// How messages about its value begin, such as `case.prm:12: Equation/Source`.
  std::string place(const Parameters& parameters) const;
  /// Throws InputError: `place: cause`.
  [[noreturn]] void refuse(const Parameters& parameters, std::string_view cause) const;

  /// Its value as text, with paths made absolute.
  std::string text(const Parameters& parameters) const;
  /// Throws InputError, naming the key and its range, unless `given` is in that range.
  void validate(std::string_view given) const;

protected:
  /// Throws std::logic_error if the key is declared already.
  ParameterBase(std::string key, std::string default_text, std::string meaning);

private:
  virtual void try_parsing(std::string_view given) const = 0;
  virtual bool same_value(std::string_view a, std::string_view b) const = 0;
  virtual std::string anchored(std::string_view given, const std::filesystem::path& folder) const = 0;

  std::string key_;
  std::string default_text_;
  std::string meaning_;
};

/// The one declaration of a parameter, at namespace scope in the file that uses it:
///
///     const Parameter<long> max_cycles("Adaptation/Max cycles", "100", range::integer(1, 10000),
///                                      "The most solves of an adaptive run.");
///     ... max_cycles(parameters) ...
template <typename T>
class Parameter : public ParameterBase {
public:
  Parameter(std::string key, std::string default_text, Range<T> range, std::string meaning)
      : ParameterBase(std::move(key), std::move(default_text), std::move(meaning)), range_(std::move(range)) {
  }

  T operator()(const Parameters& parameters) const { return range_.parse(text(parameters)); }

  std::string describe_range() const override { return range_.describe(); }
  std::vector<Choice> choices() const override {
    return range_.choices ? range_.choices() : std::vector<Choice>();
  }

private:
  void try_parsing(std::string_view given) const override { range_.parse(given); }

  bool same_value(std::string_view a, std::string_view b) const override {
    if constexpr (std::equality_comparable<T>)
      return range_.parse(a) == range_.parse(b);
    else
      return a == b;
  }

  std::string anchored(std::string_view given, const std::filesystem::path& folder) const override {
    return range_.anchor ? range_.anchor(given, folder) : std::string(given);
  }

  Range<T> range_;
};

} // namespace ashlar
