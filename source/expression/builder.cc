#include "expression/builder.h"

#include "expression/given_name.h"
#include "expression/graph.h"
#include "expression/messages.h"
#include "expression/text.h"

#include <ashlar/base/errors.h>

#include <fmt/core.h>

#include <charconv>
#include <numbers>

namespace ashlar::formula {

namespace {

constexpr std::array<std::string_view, 3> coordinate_names{"x", "y", "z"};

bool names_coordinate(std::string_view name) {
  return std::ranges::find(coordinate_names, name) != coordinate_names.end();
}

bool has_definition(std::string_view definitions, std::string_view name) {
  while (!starts_definition(trim(definitions)) || leading_name(trim(definitions)) != name) {
    const std::size_t semicolon = definitions.find(';');
    if (semicolon == std::string_view::npos)
      return false;
    definitions.remove_prefix(semicolon + 1);
  }
  return true;
}

std::string counted(std::size_t count, std::string_view one, std::string_view several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

} // namespace

Names built_in_names(int dimension) {
  if (dimension < 1 || dimension > 3)
    throw std::invalid_argument("formulas have 1, 2 or 3 dimensions");
  using std::numbers::pi;
  Names names{{"pi", pi}, {"Pi", pi}, {"_pi", pi}, {"_e", std::numbers::e}};
  for (int axis = 0; axis < dimension; ++axis)
    names.emplace(coordinate_names[axis], coordinate(axis));
  GivenName::add_all(dimension, names);
  return names;
}

Builder::Builder(std::string_view text, int dimension, const Names& names, int list_size)
    : text_(text), dimension_(dimension), names_(names), list_size_(list_size) {
  if (text.size() > max_length)
    throw InputError(fmt::format("the formula is too long: it has {} characters, and the limit is {}",
                                 text.size(), max_length));
}

void Builder::push_number(std::string_view digits) {
  double value = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc())
    refuse_at(text_, digits,
              fmt::format("the number {} is outside the range of double precision", cite(digits)));
  values_.emplace_back(value);
}

void Builder::push_name(std::string_view name) {
  const auto found = names_.find(name);
  if (found == names_.end())
    refuse_name(name);
  values_.push_back(found->second);
}

void Builder::apply_operator(std::string_view operation) {
  const Operation& applied = operation_named(operation);
  values_.push_back(make(applied, pop(applied.arity)));
}

void Builder::descend(std::string_view here) {
  if (++depth_ > max_nesting)
    refuse_at(text_, here, "the formula is nested too deeply",
              fmt::format("the limit is {} levels, so give its parts names in the definitions", max_nesting));
}

void Builder::close_cases() {
  for (std::size_t cases = close_run() / 2; cases > 0; --cases)
    apply_operator("?:");
}

void Builder::close_call(std::string_view written) {
  const std::string_view name = leading_name(written);
  const Operation* function = find_operation(name);
  if (function == nullptr)
    refuse_function(name);
  const std::size_t count = close_run();
  if (function->arity != any_arity && std::cmp_not_equal(count, function->arity))
    refuse_at(text_, name,
              fmt::format("{} takes {} but has {}", cite(name),
                          counted(function->arity, "argument", "arguments"), count),
              std::cmp_greater(count, function->arity) ? decimal_comma_advice(written) : "");
  values_.push_back(make(*function, pop(count)));
}

void Builder::close_list(std::string_view written) {
  if (const std::size_t count = close_run(); count != list_size_)
    refuse_at(text_, written,
              fmt::format("the list needs {} but has {}", counted(list_size_, "entry", "entries"), count),
              count > list_size_ ? decimal_comma_advice(written) : "");
  rank_ = 1;
}

void Builder::close_matrix(std::string_view written) {
  if (const std::size_t rows = values_.size() / list_size_; rows != list_size_)
    refuse_at(text_, written,
              fmt::format("the matrix needs {} but has {}", counted(list_size_, "row", "rows"), rows));
  rank_ = 2;
}

void Builder::check_new_name(std::string_view name) const {
  if (find_operation(name) != nullptr)
    refuse_at(text_, name, fmt::format("the function {} cannot be redefined", cite(name)));
  if (!names_.contains(name))
    return;
  if (!built_in_names(dimension_).contains(name))
    refuse_at(text_, name, fmt::format("{} is defined twice", cite(name)));
  refuse_at(text_, name,
            fmt::format("the {} {} cannot be redefined", names_coordinate(name) ? "coordinate" : "constant",
                        cite(name)));
}

std::pair<std::string, Expression> Builder::take_definition(std::string_view written) {
  return {std::string(leading_name(written)), pop(1).front()};
}

std::vector<Expression> Builder::pop(std::size_t count) {
  const auto first = values_.end() - static_cast<std::ptrdiff_t>(count);
  std::vector<Expression> popped(first, values_.end());
  values_.erase(first, values_.end());
  return popped;
}

std::size_t Builder::close_run() {
  const std::size_t count = values_.size() - marks_.back();
  marks_.pop_back();
  return count;
}

void Builder::refuse_name(std::string_view name) const {
  if (find_operation(name) != nullptr)
    refuse_at(text_, name, fmt::format("the function {} needs its arguments in parentheses", cite(name)));
  if (has_definition(text_, name))
    refuse_at(text_, name, fmt::format("{} is used before its definition", cite(name)),
              "a definition can use only those before it");

  std::vector<std::string_view> known;
  for (const auto& entry : names_)
    known.push_back(entry.first);
  std::stable_partition(known.begin(), known.end(), names_coordinate);
  refuse_at(text_, name,
            names_coordinate(name) ? fmt::format("there is no coordinate {} in {}D", cite(name), dimension_)
                                   : fmt::format("unknown name {}", cite(name)),
            "the names are " + listing(known));
}

void Builder::refuse_function(std::string_view name) const {
  if (names_.contains(name))
    refuse_at(text_, name, fmt::format("{} is not a function", cite(name)), multiplication_advice);
  refuse_at(text_, name, fmt::format("unknown function {}", cite(name)),
            "the functions are " + listing(function_names()));
}

} // namespace ashlar::formula
