// How far each operation can take its operands' enclosures, and over what width of its argument a few Gauss
// points resolve it. A formula can have a narrow feature only where one of its operations switches, or runs
// through more than that width.

#include "expression/enclosure_rules.h"

#include "expression/enclosure_arithmetic.h"
#include "expression/given_name.h"

#include <bit>
#include <limits>
#include <map>
#include <numbers>

namespace ashlar::formula {
namespace {

using Call = const EnclosedCall&;
using std::numbers::pi;
constexpr double infinity = std::numeric_limits<double>::infinity();

// Six Gauss points integrate a function to about 1% over these widths of its argument.
constexpr double resolved_radians = 8;
constexpr double resolved_exponents = 6;
constexpr double resolved_sigmoid = 3;
/// Times the distance to the nearest singularity.
constexpr double resolved_distances = 8;
/// An exponential's tail needs less care the farther out it is, and from here on none.
constexpr double negligible_exponent = -50;
/// Up to this difficulty a function bends at most once, so a secant's error shows at two points.
constexpr double nearly_linear = 0.3;

double value_of(Call call, double a, double b = 0) {
  return call.operation.value({a, b, 0});
}

void note_branch(Call call, double outcome) {
  constexpr std::uint64_t multiplier = 0x9e3779b97f4a7c15; // 2⁶⁴ over the golden ratio
  call.branches = std::rotl((call.branches ^ std::bit_cast<std::uint64_t>(outcome + 0.25)) * multiplier, 31);
}

Enclosure decided(Call call, double outcome) {
  note_branch(call, outcome);
  return Enclosure::constant(outcome);
}

/// A function whose extremes are at the ends of `a`, or among `extremes`.
template <typename Function>
Enclosure smooth(const Enclosure& a, const Function& f, double difficulty,
                 std::initializer_list<double> extremes = {}) {
  const double first = f(a.lower);
  const double last = f(a.upper);
  if (std::isnan(first) || std::isnan(last))
    return function_of(a, -infinity, infinity, infinity);
  double lower = std::min(first, last);
  double upper = std::max(first, last);
  for (const double place : extremes)
    if (a.lower < place && place < a.upper) {
      lower = std::min(lower, f(place));
      upper = std::max(upper, f(place));
    }
  Enclosure result = function_of(a, lower, upper, difficulty);
  if (difficulty <= nearly_linear && result.width() > 0)
    linearize(result, a, {first, f(a.lower + a.width() / 4), f(a.upper - a.width() / 4), last});
  return result;
}

Enclosure smooth(Call call, double difficulty, std::initializer_list<double> extremes = {}) {
  return smooth(
      call.a, [&](double x) { return value_of(call, x); }, difficulty, extremes);
}

double difficulty_near(double distance, const Enclosure& a) {
  // A box leaves off its very edge, so a singularity there shows as one that is close by.
  return distance > 1e-6 * a.width() ? a.width() / (resolved_distances * distance) : infinity;
}

/// For a function that stays bounded, or nearly so, at its singularity.
double without_pole(double difficulty) {
  return std::min(difficulty, 2.);
}

/// Defined from `lowest` to `highest`, and singular there.
template <int lowest, int highest = std::numeric_limits<int>::max()>
Enclosure between_singularities(Call call) {
  const double end = highest == std::numeric_limits<int>::max() ? infinity : highest;
  const Enclosure a = within(lowest, end, call.a);
  return smooth(
      a, [&](double x) { return value_of(call, x); },
      without_pole(difficulty_near(std::min(a.lower - lowest, end - a.upper), a)));
}

/// Singular at ±i.
Enclosure arctangent_like(Call call) {
  return smooth(call, without_pole(2 * difficulty_near(std::hypot(1, call.a.mignitude()), call.a)));
}

Enclosure sigmoid(Call call) {
  return smooth(call, call.a.width() / resolved_sigmoid);
}

Enclosure hyperbolic(Call call) {
  return smooth(call, call.a.width() / resolved_exponents, {0});
}

Enclosure exponential_of(const Enclosure& a) {
  const double resolved = resolved_exponents - std::min(a.upper, 0.);
  const bool is_resolved = a.width() <= resolved || a.upper < negligible_exponent;
  return smooth(
      a, [](double x) { return std::exp(x); },
      std::min(a.width() / resolved_exponents, is_resolved ? 1. : 2.));
}

/// With extremes at that many quarter turns, and every half turn from there.
template <int quarter_turns>
Enclosure wave(Call call) {
  const double first = (std::ceil(call.a.lower / pi - quarter_turns / 2.) + quarter_turns / 2.) * pi;
  return smooth(call, call.a.width() / resolved_radians, {first, first + pi});
}

Enclosure tangent(Call call) {
  const double pole = (std::ceil(call.a.lower / pi - 0.5) + 0.5) * pi;
  if (pole <= call.a.upper)
    return function_of(call.a, -infinity, infinity, infinity);
  return smooth(call, difficulty_near(std::min(pole - call.a.upper, call.a.lower - pole + pi), call.a));
}

Enclosure reciprocal(const Enclosure& a) {
  if (a.width() == 0)
    return Enclosure::constant(1 / a.lower);
  if (a.mignitude() == 0)
    return function_of(a, a.lower == 0 ? 1 / a.upper : -infinity, a.upper == 0 ? 1 / a.lower : infinity,
                       infinity);
  return smooth(
      a, [](double x) { return 1 / x; }, difficulty_near(a.mignitude(), a));
}

Enclosure power(Call call) {
  const bool is_constant = call.b.width() == 0;
  const double exponent = call.b.lower;
  const bool is_whole = is_constant && exponent == std::trunc(exponent);
  const Enclosure base = is_whole ? call.a : within(0, infinity, call.a);
  const double difficulty = difficulty_near(base.mignitude(), base);
  if (!is_constant) {
    const auto logarithm = [](double x) { return std::log(x); };
    return exponential_of(call.b * smooth(base, logarithm, without_pole(difficulty)));
  }
  if (exponent < 0 && base.lower < 0 && base.upper > 0)
    return function_of(base, -infinity, infinity, infinity);
  const double exponents = std::abs(exponent) * std::log(base.magnitude() / base.mignitude());
  const double steepness = std::max(difficulty, exponents / resolved_exponents);
  return smooth(base, [=](double x) { return std::pow(x, exponent); },
                exponent > 0 ? without_pole(steepness) : steepness, {0});
}

Enclosure angle(Call call) {
  const Enclosure& y = call.a;
  const Enclosure& x = call.b;
  const double distance = std::hypot(x.mignitude(), y.mignitude());
  const bool meets_cut = x.lower < 0 && y.lower < 0 && y.upper > 0;
  note_branch(call, x.upper < 0 && y.upper < 0 ? 1 : 0);
  if (meets_cut && distance > 0)
    return step_at(y, -pi, pi);
  const auto [lower, upper] = std::minmax({std::atan2(y.lower, x.lower), std::atan2(y.lower, x.upper),
                                           std::atan2(y.upper, x.lower), std::atan2(y.upper, x.upper)});
  if (distance == 0) {
    // Any variation of either operand counts, so their signs must not let it cancel.
    const Enclosure radius = square(x) + square(y);
    return function_of(radius, meets_cut ? -pi : lower, meets_cut ? pi : upper, without_pole(infinity));
  }

  // The tangent plane at the middle of the two ranges, and a bound on the rest from the second derivatives.
  const double x0 = (x.lower + x.upper) / 2;
  const double y0 = (y.lower + y.upper) / 2;
  const double middle = std::atan2(y0, x0);
  const Enclosure plane =
      Enclosure::constant(middle) + (Enclosure::constant(x0) * y - Enclosure::constant(y0) * x) *
                                        Enclosure::constant(1 / (x0 * x0 + y0 * y0));
  const double reach = std::hypot(x.width(), y.width()) / 2 / distance;
  const double rest = std::min(reach * reach / 2, 2 * pi + plane.magnitude());
  return within(lower, upper,
                plane + function_of(square(x) + square(y), -rest, rest, 4 * reach / resolved_distances));
}

Enclosure comparison(Call call) {
  const Enclosure level = call.a - call.b;
  const double first = value_of(call, level.lower);
  return first == value_of(call, level.upper) ? decided(call, first) : step_at(level, 0, 1);
}

/// Whether a value is other than zero. One that crosses zero with a slope is so almost everywhere.
Enclosure truth_of(const Enclosure& a) {
  if (a.width() == 0)
    return Enclosure::constant(a.lower != 0 ? 1 : 0);
  return a.mignitude() > 0 || a.roughness() == 0 ? Enclosure::constant(1) : step_at(a, 0, 1);
}

template <bool is_negated>
Enclosure inequality(Call call) {
  const Enclosure differs = truth_of(call.a - call.b);
  note_branch(call, differs.lower);
  return is_negated ? Enclosure::constant(1) - differs : differs;
}

Enclosure choice(const Enclosure& condition, const Enclosure& a, const Enclosure& b) {
  const Enclosure holds = truth_of(condition);
  return holds.width() > 0 ? at_switch(holds, a, b) : holds.lower != 0 ? a : b;
}

Enclosure absolute(Call call, const Enclosure& a) {
  note_branch(call, a.lower >= 0 ? 1 : 0);
  return a.lower >= 0 ? a : a.upper <= 0 ? -a : absolute_value(a);
}

Enclosure maximum(Call call, const Enclosure& a, const Enclosure& b) {
  const Enclosure excess = a - b;
  const Enclosure distance = absolute(call, excess);
  if (excess.lower >= 0 || excess.upper <= 0)
    return excess.lower >= 0 ? a : b;
  return within(std::max(a.lower, b.lower), std::max(a.upper, b.upper),
                (a + b + distance) * Enclosure::constant(0.5));
}

Enclosure sign(Call call) {
  const double first = value_of(call, call.a.lower);
  return first == value_of(call, call.a.upper) ? decided(call, first) : step_at(call.a, -1, 1);
}

/// With steps at that many halves, and at every integer from there.
template <int halves>
Enclosure rounding(Call call) {
  const double first = value_of(call, call.a.lower);
  const double last = value_of(call, call.a.upper);
  if (first == last)
    return decided(call, first);
  const double place = std::floor(call.a.upper - halves / 2.) + halves / 2.;
  Enclosure steps = step_at(call.a - Enclosure::constant(place), first, last);
  if (last - first > 1)
    steps.narrow = steps.width();
  return steps;
}

/// An app's function shows nothing but its values. It counts as rough along an axis if the fourth difference
/// of five of them is a fair part of their range, which also leads along a tail to its spike.
Enclosure sampled(Call call) {
  constexpr std::array places{-0.9, -0.45, 0., 0.45, 0.9};
  constexpr double least_rough_share = 0.5;
  constexpr int n = places.size();
  const std::array coordinates{&call.a, &call.b, &call.c};
  // The operands that an operation lacks are the first coordinate again.
  const int dim = &call.b == &call.a ? 1 : &call.c == &call.a ? 2 : 3;
  const int count = dim == 1 ? n : dim == 2 ? n * n : n * n * n;
  std::array<double, 3 * n * n * n> points{};
  std::array<double, n * n * n> values{};
  for (int q = 0; q < count; ++q)
    for (int i = 0; i < dim; ++i) {
      const PerAxis& slopes = coordinates[i]->slopes;
      points[q * dim + i] = coordinates[i]->center + slopes[0] * places[q % n] +
                            slopes[1] * places[q / n % n] + slopes[2] * places[q / n / n];
    }
  call.operation.function->evaluate(count, dim, points.data(), values.data());
  const std::span<const double> used = std::span(values).first(count);
  if (!std::ranges::all_of(used, [](double value) { return std::abs(value) < Enclosure::unbounded; }))
    return function_of(call.a + call.b, -infinity, infinity, infinity);

  const auto [lower, upper] = std::ranges::minmax(used);
  const double margin = (upper - lower) / 4;
  Enclosure result = Enclosure::affine((lower + upper) / 2, {}, {margin, margin, margin});
  for (int axis = 0, stride = 1; axis < dim; ++axis, stride *= n)
    for (int q = 0; q < count; ++q)
      if (const double* v = &values[q]; q / stride % n == 0) {
        const double difference =
            std::abs(v[0] - 4 * v[stride] + 6 * v[2 * stride] - 4 * v[3 * stride] + v[4 * stride]);
        if (difference > least_rough_share * (upper - lower) + 1e-12 * result.magnitude())
          result.rough[axis] = std::max(result.rough[axis], std::min(difference, upper - lower));
      }
  result.narrow = result.roughness();
  result.is_singular = true;
  return result;
}

std::map<std::string_view, EnclosureRule> make_rules() {
  std::map<std::string_view, EnclosureRule> rules;
  const auto add = [&](std::initializer_list<std::string_view> names, Enclosure (*enclose)(Call)) {
    for (const std::string_view name : names)
      rules.emplace(name, EnclosureRule{false, enclose});
  };
  add({"+"}, [](Call f) { return f.a + f.b; });
  add({"-"}, [](Call f) { return f.a - f.b; });
  add({"unary -"}, [](Call f) { return -f.a; });
  add({"*"}, [](Call f) { return &f.a == &f.b ? square(f.a) : f.a * f.b; });
  for (auto& [name, rule] : rules)
    rule.is_polynomial = true;

  add({"/"}, [](Call f) { return f.a * reciprocal(f.b); });
  add({"^"}, power);
  add({"exp"}, [](Call f) { return exponential_of(f.a); });
  add({"sinh", "cosh"}, hyperbolic);
  add({"sin"}, wave<1>);
  add({"cos"}, wave<0>);
  add({"tan"}, tangent);
  add({"tanh", "erf", "erfc"}, sigmoid);
  add({"atan", "asinh"}, arctangent_like);
  add({"sqrt", "log", "log2", "log10"}, between_singularities<0>);
  add({"acosh"}, between_singularities<1>);
  add({"asin", "acos", "atanh"}, between_singularities<-1, 1>);

  add({"atan2"}, angle);
  add({"<", "<=", ">", ">="}, comparison);
  add({"!="}, inequality<false>);
  add({"=="}, inequality<true>);
  add({"?:"}, [](Call f) { return choice(f.a, f.b, f.c); });
  add({"&&"}, [](Call f) { return choice(f.a, truth_of(f.b), Enclosure::constant(0)); });
  add({"||"}, [](Call f) { return choice(f.a, Enclosure::constant(1), truth_of(f.b)); });
  add({"abs"}, [](Call f) { return absolute(f, f.a); });
  add({"max"}, [](Call f) { return maximum(f, f.a, f.b); });
  add({"min"}, [](Call f) { return -maximum(f, -f.a, -f.b); });
  add({"sign"}, sign);
  add({"floor", "ceil"}, rounding<0>);
  add({"rint", "int"}, rounding<1>);
  return rules;
}

} // namespace

const EnclosureRule& enclosure_rule_of(const Operation& operation) {
  static const std::map<std::string_view, EnclosureRule> rules = make_rules();
  static constexpr EnclosureRule of_app{false, sampled};
  return operation.function != nullptr ? of_app : rules.at(operation.name);
}

} // namespace ashlar::formula
