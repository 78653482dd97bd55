#include "expression/operations.h"

#include "expression/graph.h"
#include "expression/vector_math.h"

#include <algorithm>
#include <numbers>
#include <stdexcept>

namespace ashlar::formula {

namespace {

using Term = const Expression&;
using Partials = std::vector<Expression>;

template <typename Value>
constexpr Operation stepwise(std::string_view name, Value /*value*/) {
  return {
      .name = name,
      .arity = arity_of<Value>,
      .value = [](const std::array<double, max_operands>& a) { return value_at<Value>(a[0], a[1], a[2]); },
      .loops = loops_of<Value>()};
}

/// `Derivative` takes the operands, then the result.
template <typename Value, typename Derivative>
constexpr Operation smooth(std::string_view name, Value value, Derivative /*derivative*/) {
  Operation operation = stepwise(name, value);
  operation.partials = [](Operands a, Term result) -> Partials {
    if constexpr (arity_of<Value> == 1)
      return {Derivative{}(a[0], result)};
    else
      return Derivative{}(a[0], a[1], result);
  };
  return operation;
}

template <typename Value>
constexpr Operation picking(std::string_view name, int arity, Value value, Expression (*former)(Operands)) {
  Operation operation = stepwise(name, value);
  operation.arity = arity;
  operation.picks_former = former;
  return operation;
}

constexpr Operation shorthand(std::string_view name, int arity, Expression (*expand)(Operands)) {
  return {.name = name, .arity = arity, .expand = expand};
}

constexpr Operation commuting(Operation operation) {
  operation.commutes = true;
  return operation;
}

constexpr double truth(bool holds) {
  return holds ? 1.0 : 0.0;
}

/// deal.II's `if`, `&` and `|` round a condition to an integer before they test it.
Expression rounds_to_true(Term a) {
  return call(">=", call("abs", a), 0.5);
}

Expression sum_of(Operands terms) {
  Expression sum = terms.front();
  for (Term term : terms.subspan(1))
    sum = call("+", sum, term);
  return sum;
}

Partials power_partials(Term a, Term b, Term f) {
  // 0^b does not change with b, although log(0) is infinite.
  return {b * call("^", a, b - 1), call("?:", f, f * call("log", a), 0)};
}

Partials angle_partials(Term y, Term x) {
  const Expression radius_squared = x * x + y * y;
  return {x / radius_squared, -y / radius_squared};
}

Expression erf_slope(Term a) {
  return 2 * std::numbers::inv_sqrtpi * call("exp", -(a * a));
}

// clang-format off
constexpr std::array operation_table{
  commuting(smooth("+", [](double a, double b) { return a + b; },
                        [](Term, Term, Term) { return Partials{1, 1}; })),
  commuting(smooth("*", [](double a, double b) { return a * b; },
                        [](Term a, Term b, Term) { return Partials{b, a}; })),
  smooth("-", [](double a, double b) { return a - b; }, [](Term, Term, Term) { return Partials{1, -1}; }),
  smooth("/", [](double a, double b) { return a / b; },
              [](Term, Term b, Term f) { return Partials{1 / b, -(f / b)}; }),
  smooth("^", [](double a, double b) { return std::pow(a, b); },
              [](Term a, Term b, Term f) { return power_partials(a, b, f); }),
  smooth("unary -", [](double a) { return -a; }, [](Term, Term) { return Expression(-1); }),
  picking("?:", 3, [](double c, double a, double b) { return c != 0 ? a : b; },
                   [](Operands a) { return a[0]; }),

  stepwise("<",  [](double a, double b) { return truth(a < b); }),
  stepwise("<=", [](double a, double b) { return truth(a <= b); }),
  stepwise(">",  [](double a, double b) { return truth(a > b); }),
  stepwise(">=", [](double a, double b) { return truth(a >= b); }),
  stepwise("==", [](double a, double b) { return truth(a == b); }),
  stepwise("!=", [](double a, double b) { return truth(a != b); }),
  stepwise("&&", [](double a, double b) { return truth(a != 0) * truth(b != 0); }),
  stepwise("||", [](double a, double b) { return truth(std::abs(a) + std::abs(b) != 0); }),
  shorthand("&", 2, [](Operands a) { return call("&&", rounds_to_true(a[0]), rounds_to_true(a[1])); }),
  shorthand("|", 2, [](Operands a) { return call("||", rounds_to_true(a[0]), rounds_to_true(a[1])); }),
  shorthand("if", 3, [](Operands a) { return call("?:", rounds_to_true(a[0]), a[1], a[2]); }),

  smooth("sin", [](double a) { return std::sin(a); }, [](Term a, Term) { return call("cos", a); }),
  smooth("cos", [](double a) { return std::cos(a); }, [](Term a, Term) { return -call("sin", a); }),
  smooth("tan", [](double a) { return std::tan(a); }, [](Term, Term f) { return 1 + f * f; }),
  shorthand("csc", 1, [](Operands a) { return 1 / call("sin", a[0]); }),
  shorthand("sec", 1, [](Operands a) { return 1 / call("cos", a[0]); }),
  shorthand("cot", 1, [](Operands a) { return 1 / call("tan", a[0]); }),
  smooth("asin", [](double a) { return std::asin(a); },
                 [](Term a, Term) { return 1 / call("sqrt", (1 - a) * (1 + a)); }),
  smooth("acos", [](double a) { return std::acos(a); },
                 [](Term a, Term) { return -1 / call("sqrt", (1 - a) * (1 + a)); }),
  smooth("atan", [](double a) { return std::atan(a); }, [](Term a, Term) { return 1 / (1 + a * a); }),
  smooth("atan2", [](double y, double x) { return std::atan2(y, x); },
                  [](Term y, Term x, Term) { return angle_partials(y, x); }),

  smooth("sinh", [](double a) { return std::sinh(a); }, [](Term a, Term) { return call("cosh", a); }),
  smooth("cosh", [](double a) { return std::cosh(a); }, [](Term a, Term) { return call("sinh", a); }),
  smooth("tanh", [](double a) { return std::tanh(a); }, [](Term, Term f) { return 1 - f * f; }),
  smooth("asinh", [](double a) { return std::asinh(a); },
                  [](Term a, Term) { return 1 / call("sqrt", a * a + 1); }),
  smooth("acosh", [](double a) { return std::acosh(a); },
                  [](Term a, Term) { return 1 / call("sqrt", (a - 1) * (a + 1)); }),
  smooth("atanh", [](double a) { return std::atanh(a); },
                  [](Term a, Term) { return 1 / ((1 - a) * (1 + a)); }),

  smooth("exp", [](double a) { return std::exp(a); }, [](Term, Term f) { return f; }),
  smooth("log", [](double a) { return std::log(a); }, [](Term a, Term) { return 1 / a; }),
  shorthand("ln", 1, [](Operands a) { return call("log", a[0]); }),
  smooth("log2", [](double a) { return std::log2(a); }, [](Term a, Term) { return std::numbers::log2e / a; }),
  smooth("log10", [](double a) { return std::log10(a); },
                  [](Term a, Term) { return std::numbers::log10e / a; }),
  smooth("sqrt", [](double a) { return std::sqrt(a); }, [](Term, Term f) { return 0.5 / f; }),
  shorthand("pow", 2, [](Operands a) { return call("^", a[0], a[1]); }),
  smooth("erf", [](double a) { return std::erf(a); }, [](Term a, Term) { return erf_slope(a); }),
  smooth("erfc", [](double a) { return std::erfc(a); }, [](Term a, Term) { return -erf_slope(a); }),

  // A slope of 1 at the kink, unlike sign's 0, keeps the second derivative of abs(x)^2 right there.
  smooth("abs", [](double a) { return std::abs(a); },
                [](Term a, Term) { return call("?:", call("<", a, 0), -1, 1); }),
  stepwise("sign", [](double a) { return std::isnan(a) ? a : truth(a > 0) - truth(a < 0); }),
  stepwise("floor", [](double a) { return std::floor(a); }),
  stepwise("ceil", [](double a) { return std::ceil(a); }),
  stepwise("rint", [](double a) { return std::floor(a + 0.5); }),
  stepwise("int", [](double a) { return std::round(a); }),

  commuting(picking("min", any_arity, [](double a, double b) { return a < b || std::isnan(a) ? a : b; },
                                      [](Operands a) { return call("<", a[0], a[1]); })),
  commuting(picking("max", any_arity, [](double a, double b) { return a > b || std::isnan(a) ? a : b; },
                                      [](Operands a) { return call(">", a[0], a[1]); })),
  shorthand("sum", any_arity, sum_of),
  shorthand("avg", any_arity, [](Operands a) { return call("/", sum_of(a), static_cast<double>(a.size())); }),
};
// clang-format on

} // namespace

const Operation* find_operation(std::string_view name) {
  const auto* found = std::ranges::find(operation_table, name, &Operation::name);
  return found == operation_table.end() ? nullptr : found;
}

const Operation& operation_named(std::string_view name) {
  if (const Operation* operation = find_operation(name))
    return *operation;
  throw std::out_of_range("no operation is named " + std::string(name));
}

std::vector<std::string_view> function_names() {
  std::vector<std::string_view> names;
  for (const Operation& operation : operation_table)
    if (operation.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789") == std::string_view::npos)
      names.push_back(operation.name);
  std::ranges::sort(names);
  return names;
}

} // namespace ashlar::formula
