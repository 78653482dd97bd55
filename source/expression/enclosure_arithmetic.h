#pragma once

#include "expression/enclosure.h"

/// The steps from which enclosure_rules.cc makes the rule of each operation.
namespace ashlar::formula {

Enclosure operator+(const Enclosure& a, const Enclosure& b);
Enclosure operator-(const Enclosure& a);
Enclosure operator*(const Enclosure& a, const Enclosure& b);
inline Enclosure operator-(const Enclosure& a, const Enclosure& b) {
  return a + -b;
}
Enclosure square(const Enclosure& a);

/// Cuts the bounds to a range that is known otherwise.
Enclosure within(double lower, double upper, Enclosure a);

/// A smooth function of `a` that has this range. Its `difficulty` is the width of `a` over the widest that a
/// few Gauss points resolve; above 1, all of its variation counts as rough.
Enclosure function_of(const Enclosure& a, double lower, double upper, double difficulty);
/// Gives that result the slope of a secant, from the function's values a quarter of the way from each end.
void linearize(Enclosure& result, const Enclosure& a, const std::array<double, 4>& ends_and_quarters);

/// A function that steps from one value to another where `level` is zero.
Enclosure step_at(const Enclosure& level, double lower, double upper);
/// The first of two values where an undecided `step` is high, and else the second.
Enclosure at_switch(const Enclosure& step, const Enclosure& a, const Enclosure& b);
/// Of a value that changes sign.
Enclosure absolute_value(const Enclosure& a);

} // namespace ashlar::formula
