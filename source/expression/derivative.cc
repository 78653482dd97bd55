#include "expression/given_name.h"
#include "expression/graph.h"

#include <stdexcept>
#include <unordered_map>

namespace ashlar {

namespace formula {
namespace {

struct Slope {
  Expression value;
  /// False where the branches taken make the node a constant. The chain rule is skipped there, or it would
  /// give sqrt(max(x, 0)) the slope infinity times zero for x < 0. Without branches this folds away.
  Expression varies;
};

Expression either(const Expression& a, const Expression& b) {
  if (&a.node() == &b.node() || b.constant() == 0.0 || a.constant() == 1.0)
    return a;
  return a.constant() == 0.0 || b.constant() == 1.0 ? b : call("||", a, b);
}

class Differentiation {
public:
  Differentiation(const Expression& root, int axis) {
    for (const Expression* expression : bottom_up({&root, 1}, 1U << axis))
      slopes_.emplace(&expression->node(), derive(*expression));
  }

  const Slope& slope_of(const Expression& expression) const {
    const auto found = slopes_.find(&expression.node());
    return found == slopes_.end() ? flat_ : found->second;
  }

private:
  Slope derive(const Expression& expression) const {
    const Node& node = expression.node();
    if (node.operation == nullptr)
      return {1, 1};
    if (node.operation->function != nullptr)
      return chain_rule(node.operation->function->partials(node.operands), node.operands);
    if (node.operation->picks_former != nullptr)
      return branch_rule(node.operation->picks_former(node.operands), node.operands);
    if (node.operation->partials != nullptr)
      return chain_rule(node.operation->partials(node.operands, expression), node.operands);
    return flat_;
  }

  Slope branch_rule(const Expression& condition, Operands operands) const {
    const Slope& former = slope_of(operands[operands.size() - 2]);
    const Slope& latter = slope_of(operands.back());
    return {call("?:", condition, former.value, latter.value),
            call("?:", condition, former.varies, latter.varies)};
  }

  Slope chain_rule(Operands partials, Operands operands) const {
    Slope total = flat_;
    for (std::size_t k = 0; k < operands.size(); ++k) {
      const Slope& inner = slope_of(operands[k]);
      if (inner.value.constant() == 0.0)
        continue;
      total.value = total.value + call("?:", inner.varies, partials[k] * inner.value, 0);
      total.varies = either(total.varies, inner.varies);
    }
    return total;
  }

  Slope flat_{0, 0};
  std::unordered_map<const Node*, Slope> slopes_;
};

} // namespace
} // namespace formula

Expression Expression::derivative(int axis) const {
  if (axis < 0 || axis > 2)
    throw std::invalid_argument("a derivative's axis must be 0, 1 or 2");
  return formula::Differentiation(*this, axis).slope_of(*this).value;
}

} // namespace ashlar
