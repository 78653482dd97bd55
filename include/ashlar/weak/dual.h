#pragma once

#include <deal.II/base/template_constraints.h>

#include <array>
#include <cmath>
#include <compare>
#include <type_traits>

namespace ashlar {

/// @cond
namespace detail {
/// An array of no numbers that also takes no room, so that tensors of plain values stay in registers.
struct NoSlopes {
  static constexpr std::size_t size() { return 0; }
  static double* begin() { return nullptr; }
  static double* end() { return nullptr; }
  double& operator[](std::size_t i) const { return begin()[i]; }
};
} // namespace detail
/// @endcond

/// A number with its derivatives by `n` unknowns: what a weak form's `u` is made of, so that Newton's method
/// gets exact Jacobians. Hold results in `auto`, and call functions without `std::`.
///
/// Each operation yields a plain value, so `auto` cannot dangle as it does with expression templates.
template <int n>
struct Dual {
  double value = 0;
  /// The derivatives.
  [[no_unique_address]] std::conditional_t<n == 0, detail::NoSlopes, std::array<double, n>> slopes{};

  constexpr Dual(double constant = 0) : value(constant) {}

  /// Any function f of this number, given f and f′ at `value`.
  Dual chain(double f, double slope) const {
    Dual result = f;
    for (int i = 0; i < n; ++i) // sqrt(g * g) has a slope at g = 0 too
      result.slopes[i] = slopes[i] == 0 ? 0 : slope * slopes[i];
    return result;
  }

  /// @cond
  Dual& operator+=(const Dual& b) {
    value += b.value;
    for (int i = 0; i < n; ++i)
      slopes[i] += b.slopes[i];
    return *this;
  }
  Dual& operator-=(const Dual& b) { return *this += -b; }
  Dual& operator*=(double b) {
    value *= b;
    for (double& slope : slopes)
      slope *= b;
    return *this;
  }
  Dual& operator*=(const Dual& b) { return *this = *this * b; }
  Dual& operator/=(const Dual& b) { return *this = *this / b; }

  friend Dual operator-(Dual a) { return a *= -1.; }
  friend Dual operator+(Dual a, const Dual& b) { return a += b; }
  friend Dual operator-(Dual a, const Dual& b) { return a -= b; }
  friend Dual operator*(Dual a, double b) { return a *= b; }
  friend Dual operator*(double a, Dual b) { return b *= a; }
  friend Dual operator*(const Dual& a, const Dual& b) {
    Dual result = a.value * b.value;
    for (int i = 0; i < n; ++i)
      result.slopes[i] = a.slopes[i] * b.value + a.value * b.slopes[i];
    return result;
  }
  friend Dual operator/(Dual a, double b) { return a *= 1 / b; }
  friend Dual operator/(const Dual& a, const Dual& b) {
    return a * b.chain(1 / b.value, -1 / (b.value * b.value));
  }

  friend bool operator==(const Dual& a, const Dual& b) { return a.value == b.value; }
  friend std::partial_ordering operator<=>(const Dual& a, const Dual& b) { return a.value <=> b.value; }

  friend Dual abs(const Dual& a) { return a.value < 0 ? -a : a; }
  friend Dual min(const Dual& a, const Dual& b) { return b.value < a.value ? b : a; }
  friend Dual max(const Dual& a, const Dual& b) { return b.value > a.value ? b : a; }
  friend Dual sqrt(const Dual& a) { return a.chain(std::sqrt(a.value), 0.5 / std::sqrt(a.value)); }
  friend Dual exp(const Dual& a) { return a.chain(std::exp(a.value), std::exp(a.value)); }
  friend Dual log(const Dual& a) { return a.chain(std::log(a.value), 1 / a.value); }
  friend Dual sin(const Dual& a) { return a.chain(std::sin(a.value), std::cos(a.value)); }
  friend Dual cos(const Dual& a) { return a.chain(std::cos(a.value), -std::sin(a.value)); }
  friend Dual atan(const Dual& a) { return a.chain(std::atan(a.value), 1 / (1 + a.value * a.value)); }
  friend Dual sinh(const Dual& a) { return a.chain(std::sinh(a.value), std::cosh(a.value)); }
  friend Dual cosh(const Dual& a) { return a.chain(std::cosh(a.value), std::sinh(a.value)); }
  friend Dual tanh(const Dual& a) { return a.chain(std::tanh(a.value), std::pow(std::cosh(a.value), -2)); }
  friend Dual pow(const Dual& a, double b) {
    return a.chain(std::pow(a.value, b), b == 0 ? 0 : b * std::pow(a.value, b - 1));
  }
  friend Dual pow(const Dual& a, const Dual& b) { return exp(b * log(a)); }
  /// @endcond
};

} // namespace ashlar

/// @cond
template <int n>
struct dealii::EnableIfScalar<ashlar::Dual<n>> {
  using type = ashlar::Dual<n>;
};
/// @endcond
