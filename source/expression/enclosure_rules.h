#pragma once

#include "expression/enclosure.h"
#include "expression/operations.h"

#include <cstdint>

namespace ashlar::formula {

/// One operation to be enclosed.
struct EnclosedCall {
  const Operation& operation;
  const Enclosure& a;
  const Enclosure& b;
  const Enclosure& c;
  /// A hash of the way that each switch went, to which the rule adds its own.
  std::uint64_t& branches;
};

struct EnclosureRule {
  bool is_polynomial;
  Enclosure (*enclose)(const EnclosedCall&);
};

/// Each operation that is no shorthand has one, and so have apps' functions.
const EnclosureRule& enclosure_rule_of(const Operation& operation);

} // namespace ashlar::formula
