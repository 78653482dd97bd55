#include "expression/expression.h"

#include "expression/graph.h"

namespace ashlar {

using formula::call;

namespace {

/// Two constants are left to ordinary arithmetic, so that 0 times NaN stays NaN.
bool annihilates(const Expression& zero, const Expression& other) {
  return zero.constant() == 0.0 && !other.constant();
}

} // namespace

Expression::Expression(double constant) : node_(std::make_shared<formula::Node>(constant)) {}

Expression::Expression(std::shared_ptr<const formula::Node> node) : node_(std::move(node)) {}

std::optional<double> Expression::constant() const {
  return node_->axes == 0 ? std::optional(node_->value) : std::nullopt;
}

Expression operator+(const Expression& a, const Expression& b) {
  if (a.constant() == 0.0)
    return b;
  return b.constant() == 0.0 ? a : call("+", a, b);
}

Expression operator-(const Expression& a, const Expression& b) {
  if (b.constant() == 0.0)
    return a;
  return a.constant() == 0.0 ? -b : call("-", a, b);
}

Expression operator*(const Expression& a, const Expression& b) {
  return annihilates(a, b) || annihilates(b, a) ? 0 : call("*", a, b);
}

Expression operator/(const Expression& a, const Expression& b) {
  return annihilates(a, b) ? 0 : call("/", a, b);
}

Expression operator-(const Expression& a) {
  return a.constant() == 0.0 ? a : call("unary -", a);
}

Expression select(const Expression& condition, const Expression& a, const Expression& b) {
  return call("?:", condition, a, b);
}

} // namespace ashlar
