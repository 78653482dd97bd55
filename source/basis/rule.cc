#include "basis/rule.h"

#include "base/memo.h"

#include <deal.II/base/quadrature_lib.h>

#include <cmath>

namespace ashlar {

const Rule& Rule::gauss(int size, Interval part) {
  static const Memo<std::pair<int, Interval>, Rule> rules;
  return rules.get({size, part}, [&] {
    const dealii::QGauss<1> whole(size);
    Rule rule;
    for (int q = 0; q < size; ++q) {
      rule.points.push_back(part.at(whole.point(q)[0]));
      rule.weights.push_back(std::abs(part.to - part.from) * whole.weight(q));
    }
    return rule;
  });
}

const Rule& Rule::equidistant(int size) {
  static const Memo<int, Rule> rules;
  return rules.get(size, [&] {
    Rule rule{{}, std::vector(size, 1. / size)};
    for (int q = 0; q < size; ++q)
      rule.points.push_back(q / (size - 1.));
    return rule;
  });
}

const Rule& Rule::point(double x) {
  static const Memo<double, Rule> rules;
  return rules.get(x, [&] { return Rule{{x}, {1}}; });
}

} // namespace ashlar
