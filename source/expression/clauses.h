#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ashlar {

/// One item of the list before a colon.
struct Selector {
  enum class Kind {
    label,     ///< an id or a name from the mesh, without quotes
    condition, ///< `where(text)`
    rest
  };
  Kind kind;
  std::string text;
};

/// `selector, selector: value`.
struct Clause {
  std::vector<Selector> selectors;
  std::string value;
};

/// Splits `where: value; where: value`. A value without a `where` applies to the rest. A colon that closes a
/// `?` belongs to the expression. Mistakes throw InputError with the bare cause.
std::vector<Clause> split_clauses(std::string_view text);

} // namespace ashlar
