#pragma once

#include <tao/pegtl.hpp>

#include <string_view>

/// Each rule consumes the blanks after it. No rule backtracks over an action: one token decides, and what
/// must follow it is `Expect`ed.
namespace ashlar::formula::grammar {

namespace peg = tao::pegtl;

struct Blanks : peg::star<peg::space> {};

template <char... characters>
struct Symbol : peg::seq<peg::string<characters...>, Blanks> {};

/// Ends the parse with a message, in which `Rule::expected` says what should stand here.
template <typename Rule>
struct Missing : peg::success {};
template <typename Rule>
struct Expect : peg::sor<Rule, Missing<Rule>> {};

struct Descend : peg::success {};
struct Ascend : peg::success {};
/// All recursion passes through here, where its depth is limited.
template <typename Rule>
struct Nested : peg::seq<Descend, Expect<Rule>, Ascend> {};

/// Starts a run of values whose number is not known beforehand.
struct Mark : peg::success {};

struct StartsWithValue {
  static constexpr std::string_view expected = "a number, a name or '('";
};
struct CloseGroup : Symbol<')'> {
  static constexpr std::string_view expected = "an operator or ')'";
};
struct CloseCall : Symbol<')'> {
  static constexpr std::string_view expected = "an operator, ',' or ')'";
};
struct CloseList : Symbol<']'> {
  static constexpr std::string_view expected = "',' or ']'";
};
struct Otherwise : Symbol<':'> {
  static constexpr std::string_view expected = "the ':' that belongs to '?'";
};
struct Equals : Symbol<'='> {
  static constexpr std::string_view expected = "the '=' of 'name = expression'";
};
struct End : peg::eof {
  static constexpr std::string_view expected = "an operator or the end";
};
struct EndOfDefinition : peg::sor<peg::plus<Symbol<';'>>, peg::eof> {
  static constexpr std::string_view expected = "an operator or ';'";
};

struct Formula;
struct Factor;

struct Digits : peg::plus<peg::digit> {};
struct Mantissa
    : peg::sor<peg::seq<Digits, peg::opt<peg::one<'.'>, peg::opt<Digits>>>, peg::seq<peg::one<'.'>, Digits>> {
};
struct Number : peg::seq<Mantissa, peg::opt<peg::one<'e', 'E'>, peg::opt<peg::one<'+', '-'>>, Digits>> {};
struct Name : peg::identifier {};

struct Entries : peg::seq<Mark, Nested<Formula>, peg::star<Symbol<','>, Nested<Formula>>> {};
struct Call : peg::seq<peg::identifier, Blanks, Symbol<'('>, Entries, Expect<CloseCall>> {};
struct Group : peg::seq<Symbol<'('>, Nested<Formula>, Expect<CloseGroup>> {};
struct Primary : peg::seq<peg::sor<Number, Call, Name, Group>, Blanks> {};

/// An operator and its right operand. The symbol is the operation's name in the table.
template <typename Operand, char... symbol>
struct Infix : peg::seq<Symbol<symbol...>, Operand> {};

struct Power : peg::seq<Primary, peg::opt<Infix<Nested<Factor>, '^'>>> {};
struct Negation : peg::seq<Symbol<'-'>, Nested<Factor>> {};
struct Factor : peg::sor<Power, Negation, peg::seq<Symbol<'+'>, Nested<Factor>>>, StartsWithValue {};

/// One level of left-associative operators.
template <typename Operand, typename... Infixes>
struct Level : peg::seq<Operand, peg::star<peg::sor<Infixes...>>>, StartsWithValue {};
template <typename Operand, char... symbol>
using Then = Infix<Expect<Operand>, symbol...>;

struct Product : Level<Factor, Then<Factor, '*'>, Then<Factor, '/'>> {};
struct Sum : Level<Product, Then<Product, '+'>, Then<Product, '-'>> {};
struct Comparison : Level<Sum, Then<Sum, '<', '='>, Then<Sum, '>', '='>, Then<Sum, '=', '='>,
                          Then<Sum, '!', '='>, Then<Sum, '<'>, Then<Sum, '>'>> {};
struct Conjunction : Level<Comparison, Then<Comparison, '&', '&'>, Then<Comparison, '&'>> {};
struct Disjunction : Level<Conjunction, Then<Conjunction, '|', '|'>, Then<Conjunction, '|'>> {};

/// `c ? a : d ? b : ...` is read as a flat list, so that a long table of cases does not count as nesting.
struct Formula : peg::seq<Mark, Disjunction,
                          peg::star<Symbol<'?'>, Nested<Formula>, Expect<Otherwise>, Expect<Disjunction>>>,
                 StartsWithValue {};

struct List : peg::seq<Symbol<'['>, Entries, Expect<CloseList>> {
  static constexpr std::string_view expected = "a list in '[' and ']'";
};
struct Matrix : peg::seq<Symbol<'['>, List, peg::star<Symbol<','>, Expect<List>>, Expect<CloseList>> {};
struct Array : peg::sor<Matrix, List, Formula>, StartsWithValue {};

struct NewName : peg::identifier {
  static constexpr std::string_view expected = "a definition 'name = expression'";
};
struct Definition : peg::seq<Expect<NewName>, Blanks, Expect<Equals>, Expect<Formula>> {};
struct Definitions
    : peg::seq<Blanks, peg::star<Symbol<';'>>, peg::until<peg::eof, Definition, Expect<EndOfDefinition>>> {};

template <typename Rule>
struct Whole : peg::seq<Blanks, Expect<Rule>, Expect<End>> {};

} // namespace ashlar::formula::grammar
