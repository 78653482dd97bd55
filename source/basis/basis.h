#pragma once

#include "base/memo.h"
#include "basis/polynomial.h"
#include "basis/rule.h"
#include "kernels/line.h"

#include <string>

namespace ashlar {

/// One family at one degree, moved to the unit interval, with the matrices made from it. Each exists once.
class Basis {
public:
  static const Basis& get(const std::string& family, int degree);
  /// Orthonormal on the unit interval.
  static const Basis& legendre(int degree);
  /// The polynomials δ with ∫ f δ = f(x) for each point x of Gauss's rule. Testing a functional with them
  /// gives its Riesz representative at those points.
  static const Basis& gauss_deltas(int size);
  /// The eigenfunctions of the Neumann problem: orthonormal, with orthogonal derivatives. The first is
  /// constant.
  static const Basis& neumann_modes(int size);

  int size() const { return line_.size; }
  int degree() const { return size() - 1; }
  const kernels::Line& line() const { return line_; }

  /// The derivative of the given order of function i at x.
  double derivative(int i, int order, double x) const;
  const kernels::Table& table(const Rule& rule) const;

  /// Takes coefficients in `other` to those of the L² projection, onto this basis, of their restriction
  /// to `part`.
  const kernels::Factor& projection_from(const Basis& other, Interval part = {}) const;

  /// The coefficients of the function 1.
  const std::vector<double>& one() const { return one_; }

  /// The condition number of the diagonally scaled mass matrix; its d-th power is that of a cell's.
  double condition() const;

private:
  explicit Basis(std::vector<Polynomial> functions);

  kernels::Table tabulate(const std::vector<double>& points) const;
  int count_layers(const kernels::Factor& at_ends) const;

  std::vector<Polynomial> functions_;
  kernels::Line line_;
  kernels::Matrix from_legendre_;
  std::vector<double> one_;
  Memo<const Rule*, kernels::Table> tables_;
  Memo<std::pair<const Basis*, Interval>, kernels::Factor> projections_;
};

} // namespace ashlar
