#pragma once

#include "expression/expression.h"

#include <array>
#include <random>
#include <string>

namespace ashlar::test {

using Coordinates = std::array<double, 3>;

inline double value_of(const Expression& expression, const Coordinates& point = {}) {
  double value = 0;
  Evaluator(3, {expression}).evaluate(point, {&value, 1});
  return value;
}

inline Expression parsed(std::string_view text, std::string_view definitions = "") {
  return Scope(3, definitions).parse(text);
}

inline double value_of_text(std::string_view text, const Coordinates& point = {}) {
  return value_of(parsed(text), point);
}

inline std::string repeated(std::string_view piece, std::size_t times) {
  std::string text;
  for (std::size_t i = 0; i < times; ++i)
    text += piece;
  return text;
}

/// Fills each `#` of a random pattern with another formula. Patterns without parentheses exercise precedence.
class RandomFormulas {
public:
  RandomFormulas(unsigned seed, std::vector<std::string_view> patterns)
      : engine_(seed), patterns_(std::move(patterns)) {}

  std::string next(int depth) {
    static constexpr std::array leaves{"x", "y", "z", "x", "y", "z", "0.75", "2", "1.3e-1", ".6"};
    if (depth == 0 || engine_() % 8 == 0)
      return leaves[engine_() % leaves.size()];
    std::string text;
    for (const char c : patterns_[engine_() % patterns_.size()])
      text += c == '#' ? next(depth - 1) : std::string(1, c);
    return text;
  }

  Coordinates point() {
    std::uniform_real_distribution<double> coordinate(-1, 1);
    return {coordinate(engine_), coordinate(engine_), coordinate(engine_)};
  }

private:
  std::mt19937 engine_;
  std::vector<std::string_view> patterns_;
};

} // namespace ashlar::test
