#include "expression/graph.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <unordered_set>

namespace ashlar::formula {

namespace {

constexpr int highest_multiplied_power = 16;

bool is_negation(const Expression& a) {
  return a.node().operation != nullptr && a.node().operation->name == "unary -";
}

bool identical(const Expression& a, const Expression& b) {
  if (a.constant() && b.constant())
    return std::bit_cast<std::uint64_t>(a.node().value) == std::bit_cast<std::uint64_t>(b.node().value);
  return &a.node() == &b.node();
}

Expression multiplied_power(const Expression& base, int exponent) {
  if (exponent < 0)
    return call("/", 1, multiplied_power(base, -exponent));
  if (exponent == 0)
    return 1;
  const Expression root = multiplied_power(base, exponent / 2);
  const Expression square = call("*", root, root);
  return exponent % 2 == 0 ? square : call("*", square, base);
}

std::optional<Expression> simpler_power(const Expression& base, double exponent) {
  if (exponent == 0.5)
    return call("sqrt", base);
  if (exponent == std::trunc(exponent) && std::abs(exponent) <= highest_multiplied_power)
    return multiplied_power(base, static_cast<int>(exponent));
  return std::nullopt;
}

/// `a + 0` and `0 - a` are not among these: the sign of a zero picks the side of atan2's cut.
std::optional<Expression> simpler_form(std::string_view name, const std::vector<Expression>& operands) {
  const Expression& first = operands.front();
  const Expression& last = operands.back();
  if (name == "?:" && first.constant())
    return first.constant() != 0.0 ? operands[1] : last;
  if (name == "?:" && identical(operands[1], last))
    return last;
  if ((name == "*" || name == "/") && last.constant() == 1.0)
    return first;
  if ((name == "*" || name == "/") && last.constant() == -1.0)
    return call("unary -", first);
  if (name == "unary -" && is_negation(first))
    return first.node().operands[0];
  if (name == "+" && is_negation(last))
    return call("-", first, last.node().operands[0]);
  if (name == "^" && last.constant())
    return simpler_power(first, last.node().value);
  return std::nullopt;
}

} // namespace

Node::Node(const Operation& applied, std::vector<Expression> arguments)
    : operation(&applied), operands(std::move(arguments)) {
  for (const Expression& operand : operands)
    axes |= operand.node().axes;
}

Node::~Node() {
  // The outermost destructor releases the operands of all those that it sets off, one after another.
  thread_local std::vector<Expression>* orphans = nullptr;
  if (orphans != nullptr) {
    std::ranges::move(operands, std::back_inserter(*orphans));
    return;
  }
  orphans = &operands;
  while (!operands.empty()) {
    const Expression released = std::move(operands.back());
    operands.pop_back();
  }
  orphans = nullptr;
}

Expression coordinate(int axis) {
  auto node = std::make_shared<Node>(0.0);
  node->axes = 1U << axis;
  return Expression(std::move(node));
}

Expression make(const Operation& operation, std::vector<Expression> operands) {
  if (operation.expand != nullptr)
    return operation.expand(operands);

  if (operation.arity == any_arity && operands.size() != 2) {
    Expression result = operands.front();
    for (const Expression& operand : std::span(operands).subspan(1))
      result = make(operation, {result, operand});
    return result;
  }

  if (std::ranges::all_of(operands, [](const Expression& a) { return a.constant().has_value(); })) {
    std::array<double, max_operands> values{};
    std::ranges::transform(operands, values.begin(), [](const Expression& a) { return a.node().value; });
    return operation.value(values);
  }

  if (operation.commutes && operands[0].constant())
    std::swap(operands[0], operands[1]);
  if (const auto simpler = simpler_form(operation.name, operands))
    return *simpler;
  return Expression(std::make_shared<Node>(operation, std::move(operands)));
}

std::vector<const Expression*> bottom_up(std::span<const Expression> roots, unsigned axes) {
  struct Visit {
    const Expression* expression;
    std::size_t next_operand;
  };
  std::vector<Visit> path;
  std::unordered_set<const Node*> seen;
  const auto enter = [&](const Expression& expression) {
    if ((expression.node().axes & axes) != 0 && seen.insert(&expression.node()).second)
      path.push_back({&expression, 0});
  };

  std::vector<const Expression*> order;
  for (const Expression& root : roots) {
    enter(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      const std::vector<Expression>& operands = visit.expression->node().operands;
      if (visit.next_operand < operands.size()) {
        enter(operands[visit.next_operand++]);
      } else {
        order.push_back(visit.expression);
        path.pop_back();
      }
    }
  }
  return order;
}

} // namespace ashlar::formula
