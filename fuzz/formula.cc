// Whatever the text, it is refused with an InputError, or can be differentiated twice and evaluated.
// The first line holds clauses of formulas, and the rest holds definitions.

#include "expression/clauses.h"
#include "expression/expression.h"

#include <ashlar/base/errors.h>

#include <array>
#include <cstdint>

namespace {

void exercise(const ashlar::Expression& formula) {
  const ashlar::Evaluator evaluator(3, {formula, formula.derivative(0), formula.derivative(1).derivative(2)});
  constexpr std::array<double, 6> points{0, 0, 0, 0.3, -1e300, 2};
  std::array<double, 6> values{};
  evaluator.evaluate(points, values);
}

} // namespace

int fuzz_formula(const std::uint8_t* data, std::size_t size) asm("LLVMFuzzerTestOneInput");

int fuzz_formula(const std::uint8_t* data, std::size_t size) {
  using namespace ashlar;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  const std::string_view first_line = text.substr(0, text.find('\n'));
  try {
    const Scope scope(3, text.substr(first_line.size()));
    for (const Clause& clause : split_clauses(first_line)) {
      for (const Selector& selector : clause.selectors)
        if (selector.kind == Selector::Kind::condition)
          exercise(scope.parse(selector.text));
      for (const Expression& entry : scope.parse_array(clause.value).entries)
        exercise(entry);
    }
  } catch (const InputError&) {
    // as it should be
  }
  return 0;
}
