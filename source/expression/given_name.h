#pragma once

#include "expression/builder.h"
#include "expression/operations.h"

#include <functional>

namespace ashlar {

namespace formula {

/// An app's function of the point, as an operation on the coordinates. It must outlive its expressions.
struct CppFunction {
  using Value = std::function<double(const double* point)>;

  /// Without derivatives along the axes, evaluating one throws InputError.
  CppFunction(std::string name, Value value, const std::vector<Value>& derivatives = {});
  CppFunction(const CppFunction&) = delete;
  CppFunction& operator=(const CppFunction&) = delete;

  Expression in_dimension(int dimension) const;
  /// No two threads call an app's functions at once.
  void evaluate(std::size_t count, std::size_t dimension, const double* points, double* values) const;
  std::vector<Expression> partials(Operands coordinates) const;

private:
  std::string name_;
  Value value_;
  Operation operation_;
  mutable std::vector<std::unique_ptr<CppFunction>> derivatives_;
};

} // namespace formula

/// While this lives, each Scope that is made knows one more name. A later one hides an earlier one.
class GivenName {
public:
  /// `meaning` may throw InputError for a dimension in which it has none.
  GivenName(std::string name, std::function<Expression(int dimension)> meaning);
  GivenName(std::string name, double constant);
  ~GivenName();
  GivenName(const GivenName&) = delete;
  GivenName& operator=(const GivenName&) = delete;

  static void add_all(int dimension, formula::Names& names);

private:
  std::string name_;
  std::function<Expression(int dimension)> meaning_;
};

} // namespace ashlar
