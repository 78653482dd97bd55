#include "expression/enclosure_arithmetic.h"

#include <numbers>

namespace ashlar::formula {
namespace {

using Fronts = Enclosure::Fronts;

constexpr double unbounded = Enclosure::unbounded;
/// A level set counts as plane if the level's curvature is below this share of its slope. It then has one
/// branch in the box, so the samples on its two sides tell all.
constexpr double most_curvature = 0.25;

PerAxis variation_of(const Enclosure& a) {
  return {std::abs(a.slopes[0]) + a.errors[0], std::abs(a.slopes[1]) + a.errors[1],
          std::abs(a.slopes[2]) + a.errors[2]};
}

/// `total`, in these proportions.
PerAxis shared_out(double total, PerAxis shares) {
  const double sum = sum_of(shares);
  for (double& share : shares)
    share = sum > 0 ? share / sum * total : total / 3;
  return shares;
}

void add(PerAxis& sum, double factor, const PerAxis& terms) {
  for (int axis = 0; axis < 3; ++axis)
    sum[axis] += factor * terms[axis];
}

void forget_slopes(Enclosure& a, const PerAxis& variation) {
  a.center = (a.lower + a.upper) / 2;
  a.slopes = {};
  a.errors = shared_out(a.width() / 2, variation);
}

/// Adds the rough part of an operand, which the result changes with at most at that rate.
void inherit(Enclosure& result, double rate, const Enclosure& operand) {
  if (rate == 0 || operand.roughness() == 0)
    return;
  rate = std::min(rate, unbounded);
  add(result.rough, rate, operand.rough);
  result.narrow += rate * operand.narrow;
  result.jumps |= operand.jumps;
  result.is_singular |= operand.is_singular;
  if (operand.fronts == Fronts::none)
    return;
  if (result.fronts != Fronts::none && std::abs(result.signature - operand.signature) > 1e-9) {
    result.fronts = Fronts::tangled;
    result.narrow = result.roughness(); // two fronts can be as close as they like
  }
  result.fronts = std::max(result.fronts, operand.fronts);
  result.signature = operand.signature;
}

/// Lets the two kinds of bounds tighten each other, and keeps all of them finite.
Enclosure settled(Enclosure a) {
  a.lower = a.lower > -unbounded ? std::min(a.lower, unbounded) : -unbounded;
  a.upper = a.upper < unbounded ? std::max(a.upper, -unbounded) : unbounded;
  if (const double radius = a.radius(); std::abs(a.center) + radius < unbounded) {
    // The slack keeps round-off in the affine form from cutting into a true range.
    const double reach = radius + 1e-14 * (std::abs(a.center) + radius);
    a.lower = std::clamp(a.center - reach, a.lower, a.upper);
    a.upper = std::clamp(a.center + reach, a.lower, a.upper);
  } else {
    forget_slopes(a, a.rough);
  }
  if (a.width() == 0)
    return Enclosure::constant(a.lower);
  if (const double roughness = a.roughness(); roughness > a.width()) {
    a.narrow = a.width() * std::min(a.narrow / roughness, 1.);
    a.rough = shared_out(a.width(), a.rough);
  }
  return a;
}

/// As the result of a comparison does.
bool only_steps(const Enclosure& a) {
  return a.jumps && a.slopes == PerAxis{} && a.roughness() >= a.width() / 2;
}

/// The same for any multiple of the level.
double signature_of(const Enclosure& level) {
  const PerAxis& slopes = level.slopes;
  const double steepest = std::ranges::max(slopes, {}, [](double slope) { return std::abs(slope); });
  return (level.center + slopes[0] + std::numbers::egamma * slopes[1] + std::numbers::inv_pi * slopes[2]) /
         (steepest != 0 ? steepest : level.radius());
}

} // namespace

Enclosure operator+(const Enclosure& a, const Enclosure& b) {
  Enclosure sum{a.lower + b.lower, a.upper + b.upper, a.center + b.center, a.slopes, a.errors};
  add(sum.slopes, 1, b.slopes);
  add(sum.errors, 1, b.errors);
  inherit(sum, 1, a);
  inherit(sum, 1, b);
  return settled(sum);
}

Enclosure operator-(const Enclosure& a) {
  Enclosure result = a;
  result.lower = -a.upper;
  result.upper = -a.lower;
  result.center = -a.center;
  result.slopes = {-a.slopes[0], -a.slopes[1], -a.slopes[2]};
  return result;
}

Enclosure operator*(const Enclosure& a, const Enclosure& b) {
  const auto [lower, upper] =
      std::minmax({a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper});
  Enclosure product{lower, upper, a.center * b.center};
  for (const auto& [factor, other] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    add(product.slopes, other->center, factor->slopes);
    add(product.errors, std::abs(other->center), factor->errors);
    add(product.errors, other->radius() / 2, variation_of(*factor));
    inherit(product, other->magnitude(), *factor);
  }
  return settled(product);
}

Enclosure square(const Enclosure& a) {
  // The square of the deviation lies between 0 and that of the radius.
  Enclosure result{a.mignitude() * a.mignitude(), a.magnitude() * a.magnitude(),
                   a.center * a.center + a.radius() * a.radius() / 2};
  add(result.slopes, 2 * a.center, a.slopes);
  add(result.errors, 2 * std::abs(a.center), a.errors);
  add(result.errors, a.radius() / 2, variation_of(a));
  inherit(result, 2 * a.magnitude(), a);
  return settled(result);
}

Enclosure within(double lower, double upper, Enclosure a) {
  a.lower = std::clamp(a.lower, lower, upper);
  a.upper = std::clamp(a.upper, lower, upper);
  return settled(a);
}

Enclosure function_of(const Enclosure& a, double lower, double upper, double difficulty) {
  // Where a function is resolved, its steepest slope is at most a few times its mean one.
  constexpr double steepest_over_mean = 6;
  Enclosure result{lower > -unbounded ? std::min(lower, unbounded) : -unbounded,
                   upper < unbounded ? std::max(upper, -unbounded) : unbounded};
  forget_slopes(result, variation_of(a));
  if (a.width() > 0)
    inherit(result, steepest_over_mean * result.width() / a.width(), a);
  if (!(difficulty <= 1) && !only_steps(a)) {
    result.rough = shared_out(result.width(), variation_of(a));
    result.narrow = result.width();
    result.is_singular |= !std::isfinite(difficulty);
  }
  return settled(result);
}

void linearize(Enclosure& result, const Enclosure& a, const std::array<double, 4>& ends_and_quarters) {
  const auto [first, early, late, last] = ends_and_quarters;
  const double slope = (last - first) / a.width();
  const double deviation = 2 * std::max(std::abs(early - std::lerp(first, last, 0.25)),
                                        std::abs(late - std::lerp(first, last, 0.75)));
  if (!(std::abs(slope) + deviation < unbounded) || only_steps(a))
    return;
  result.center = first + slope * (a.center - a.lower);
  result.slopes = {};
  add(result.slopes, slope, a.slopes);
  result.errors = shared_out(deviation, variation_of(a));
  add(result.errors, std::abs(slope), a.errors);
}

Enclosure step_at(const Enclosure& level, double lower, double upper) {
  Enclosure step{lower, upper};
  forget_slopes(step, variation_of(level));
  step.rough = shared_out(step.width(), variation_of(level));
  step.jumps = true;
  const double curvature = sum_of(level.errors);
  const bool is_plane = curvature < most_curvature * (level.radius() - curvature);
  const bool is_inherited = only_steps(level) && (level.narrow == 0 || level.fronts == Fronts::curved);
  step.fronts = is_inherited            ? level.fronts
                : level.roughness() > 0 ? Fronts::tangled
                : is_plane              ? Fronts::plane
                                        : Fronts::curved;
  step.signature = is_inherited ? level.signature : signature_of(level);
  step.narrow = step.fronts == Fronts::plane ? 0 : step.width();
  return step;
}

Enclosure at_switch(const Enclosure& step, const Enclosure& a, const Enclosure& b) {
  Enclosure result{std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
  const double gap = (a - b).magnitude();
  PerAxis variation = shared_out(gap, step.rough);
  add(variation, 1, variation_of(a));
  add(variation, 1, variation_of(b));
  forget_slopes(result, variation);
  inherit(result, gap / step.width(), step);
  inherit(result, 1, a);
  inherit(result, 1, b);
  return settled(result);
}

Enclosure absolute_value(const Enclosure& a) {
  Enclosure result{0, a.magnitude()};
  forget_slopes(result, variation_of(a));
  Enclosure kink = step_at(a, 0, 1);
  kink.jumps = false;
  inherit(result, 2 * std::min(a.upper, -a.lower), kink);
  inherit(result, 1, a);
  return settled(result);
}

} // namespace ashlar::formula
