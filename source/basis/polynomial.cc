#include "basis/polynomial.h"

#include <algorithm>
#include <utility>

namespace ashlar {

Polynomial Polynomial::legendre(int degree) {
  Polynomial result;
  result.coefficients_.resize(degree + 1);
  result.coefficients_.back() = 1;
  return result;
}

Polynomial::Real Polynomial::operator()(Real x) const {
  Real sum = 0;
  Real previous = 0;
  Real current = 1;
  for (int k = 0; k <= degree(); ++k) {
    sum += coefficients_[k] * current;
    previous = std::exchange(current, ((2 * k + 1) * x * current - k * previous) / (k + 1));
  }
  return sum;
}

Polynomial Polynomial::derivative() const {
  Polynomial result;
  result.coefficients_.resize(std::max(degree(), 1));
  for (int k = 1; k <= degree(); ++k)
    for (int j = k - 1; j >= 0; j -= 2)
      result.coefficients_[j] += (2 * j + 1) * coefficients_[k];
  return result;
}

Polynomial Polynomial::mirrored() const {
  Polynomial result = *this;
  for (int k = 1; k <= degree(); k += 2)
    result.coefficients_[k] = -coefficients_[k];
  return result;
}

Polynomial Polynomial::times_x() const {
  Polynomial result;
  result.coefficients_.resize(degree() + 2);
  for (int k = 0; k <= degree(); ++k) {
    result.coefficients_[k + 1] += coefficients_[k] * (k + 1) / (2 * k + 1);
    if (k > 0)
      result.coefficients_[k - 1] += coefficients_[k] * k / (2 * k + 1);
  }
  return result;
}

Polynomial operator+(Polynomial a, const Polynomial& b) {
  a.coefficients_.resize(std::max(a.degree(), b.degree()) + 1);
  for (int k = 0; k <= b.degree(); ++k)
    a.coefficients_[k] += b.coefficients_[k];
  return a;
}

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  const auto scaled = [](Polynomial p, Polynomial::Real factor) {
    for (Polynomial::Real& coefficient : p.coefficients_)
      coefficient *= factor;
    return p;
  };
  // Legendre's recurrence, started from a, gives a P₀, a P₁, …
  Polynomial sum;
  Polynomial previous;
  Polynomial current = a;
  for (int k = 0; k <= b.degree(); ++k) {
    sum = sum + scaled(current, b.coefficients_[k]);
    previous =
        std::exchange(current, (scaled(current.times_x(), 2 * k + 1) + scaled(previous, -k)) / (k + 1));
  }
  return sum;
}

Polynomial operator/(Polynomial a, Polynomial::Real divisor) {
  for (Polynomial::Real& coefficient : a.coefficients_)
    coefficient /= divisor;
  return a;
}

Polynomial::Real mean_product(const Polynomial& a, const Polynomial& b) {
  Polynomial::Real sum = 0;
  for (int k = 0; k <= std::min(a.degree(), b.degree()); ++k)
    sum += a.coefficients_[k] * b.coefficients_[k] / (2 * k + 1);
  return sum;
}

} // namespace ashlar
