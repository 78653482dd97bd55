#pragma once

#include <ashlar/base/parameters.h>

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ashlar {

/// A parameter of an app's own. Declare each once, at namespace scope. The .prm file, `--set`, `parameters`,
/// studies and checkpoints then know it like any other, and a value out of range is refused with its place.
///
///     const ashlar::NumberParameter viscosity("Fluid/Viscosity", 1e-3, {.above = 0}, "In Pa s.");
///     ... viscosity(parameters) ...
///
/// A key that exists already, or a default out of range, throws std::logic_error.
class AppParameter {
public:
  /// `Section/Key`
  const std::string& key() const { return key_; }

  /// Throws InputError with this parameter's file, line and key, for a mistake that no range can express.
  [[noreturn]] void refuse(const Parameters& parameters, std::string_view cause) const;

protected:
  /// @cond
  explicit AppParameter(std::string key) : key_(std::move(key)) {}
  void keep(std::shared_ptr<const void> declaration);
  /// @endcond

private:
  std::string key_;
  std::shared_ptr<const void> declaration_;
};

/// A finite real number.
class NumberParameter : public AppParameter {
public:
  /// Such as `{.above = 0}`, `{.from = 0, .to = 1}`, or `{}` for any number.
  struct Bounds {
    std::optional<double> from{};  ///< the least value
    std::optional<double> above{}; ///< in place of `from`, a value that it must exceed
    std::optional<double> to{};    ///< the greatest value
  };

  NumberParameter(std::string key, double default_value, const Bounds& bounds, std::string meaning);
  /// Its value.
  double operator()(const Parameters& parameters) const;
};

/// An integer between two others, both included.
class IntegerParameter : public AppParameter {
public:
  IntegerParameter(std::string key, long default_value, long from, long to, std::string meaning);
  /// Its value.
  long operator()(const Parameters& parameters) const;
};

/// One of some names, each given with its meaning. The first is the default.
class ChoiceParameter : public AppParameter {
public:
  ChoiceParameter(std::string key, const std::vector<std::pair<std::string, std::string>>& choices,
                  std::string meaning);
  /// The name as declared, in whatever letter case it was typed.
  std::string operator()(const Parameters& parameters) const;
};

/// A formula, or one for each part of the mesh: `steel: 25; rest: 1 + x`. A weak form reads it as a Formula.
class FormulaParameter : public AppParameter {
public:
  /// What the names before the colons are.
  enum class By { material, boundary };

  FormulaParameter(std::string key, std::string default_text, std::string meaning, By by = By::material);
  /// As declared.
  By by() const { return by_; }

private:
  By by_;
};

} // namespace ashlar
