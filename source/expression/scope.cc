#include "expression/builder.h"
#include "expression/grammar.h"
#include "expression/messages.h"

#include <type_traits>

namespace ashlar {

namespace formula::grammar {
namespace {

/// Hands the text that a rule matched to a member of the builder, if that member wants it.
template <auto member>
struct Calls {
  static void apply(const auto& match, Builder& builder, Names* /*defined*/) {
    if constexpr (std::is_invocable_v<decltype(member), Builder&>)
      (builder.*member)();
    else
      (builder.*member)(match.string_view());
  }
};

// clang-format off
template <typename Rule> struct Action : peg::nothing<Rule> {};
template <> struct Action<Number> : Calls<&Builder::push_number> {};
template <> struct Action<Name> : Calls<&Builder::push_name> {};
template <> struct Action<Descend> : Calls<&Builder::descend> {};
template <> struct Action<Ascend> : Calls<&Builder::ascend> {};
template <> struct Action<Mark> : Calls<&Builder::mark> {};
template <> struct Action<Formula> : Calls<&Builder::close_cases> {};
template <> struct Action<Call> : Calls<&Builder::close_call> {};
template <> struct Action<List> : Calls<&Builder::close_list> {};
template <> struct Action<Matrix> : Calls<&Builder::close_matrix> {};
template <> struct Action<NewName> : Calls<&Builder::check_new_name> {};
// clang-format on

template <>
struct Action<Negation> {
  static void apply0(Builder& builder, Names* /*defined*/) { builder.apply_operator("unary -"); }
};

template <typename Operand, char... symbol>
struct Action<Infix<Operand, symbol...>> {
  static void apply0(Builder& builder, Names* /*defined*/) {
    constexpr std::array name{symbol...};
    builder.apply_operator({name.data(), name.size()});
  }
};

template <>
struct Action<Definition> {
  static void apply(const auto& match, Builder& builder, Names* defined) {
    defined->insert(builder.take_definition(match.string_view()));
  }
};

template <typename Rule>
struct Action<Missing<Rule>> {
  static void apply(const auto& match, Builder& builder, Names* /*defined*/) {
    refuse_syntax(builder.text(), match.string_view(), Rule::expected);
  }
};

/// Definitions in the text go to `defined`.
template <typename Rule>
ExpressionArray read(Builder builder, Names* defined = nullptr) {
  peg::memory_input<peg::tracking_mode::lazy, peg::eol::lf_crlf, const char*> input(
      builder.text().data(), builder.text().size(), "");
  peg::parse<Rule, Action>(input, builder, defined);
  return builder.result();
}

} // namespace
} // namespace formula::grammar

namespace grammar = formula::grammar;

Scope::Scope(int dimension, std::string_view definitions)
    : dimension_(dimension), names_(formula::built_in_names(dimension)) {
  grammar::read<grammar::Definitions>({definitions, dimension_, names_}, &names_);
}

Expression Scope::parse(std::string_view text) const {
  return grammar::read<grammar::Whole<grammar::Formula>>({text, dimension_, names_}).entries.front();
}

ExpressionArray Scope::parse_array(std::string_view text) const {
  return grammar::read<grammar::Whole<grammar::Array>>({text, dimension_, names_, dimension_});
}

std::vector<Expression> Scope::parse_list(std::string_view text, int size) const {
  return grammar::read<grammar::Whole<grammar::List>>({text, dimension_, names_, size}).entries;
}

} // namespace ashlar
