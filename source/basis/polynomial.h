#pragma once

#include <vector>

namespace ashlar {

/// A polynomial on [−1, 1] as a Legendre series, which unlike monomials keeps its digits at high degree.
class Polynomial {
public:
  using Real = long double;

  Polynomial(Real constant = 0) : coefficients_{constant} {}
  static Polynomial legendre(int degree);
  static Polynomial x() { return legendre(1); }

  int degree() const { return static_cast<int>(coefficients_.size()) - 1; }
  Real operator()(Real x) const;
  Polynomial derivative() const;
  /// The same function of −x.
  Polynomial mirrored() const;

  friend Polynomial operator+(Polynomial a, const Polynomial& b);
  friend Polynomial operator-(const Polynomial& a, const Polynomial& b) { return a + b * Polynomial(-1); }
  friend Polynomial operator*(const Polynomial& a, const Polynomial& b);
  friend Polynomial operator/(Polynomial a, Real divisor);
  /// ∫ a b over [−1, 1], halved: the inner product on the unit interval.
  friend Real mean_product(const Polynomial& a, const Polynomial& b);

private:
  Polynomial times_x() const;

  std::vector<Real> coefficients_;
};

} // namespace ashlar
