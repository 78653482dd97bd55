#include "expression/clauses.h"

#include "expression/messages.h"
#include "expression/text.h"

namespace ashlar {

namespace formula {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Works on views into the whole text, so that each message can tell its position.
class ClauseSplitter {
public:
  explicit ClauseSplitter(std::string_view text) : text_(text) {}

  std::vector<Clause> clauses() const {
    std::vector<Clause> all;
    for (std::string_view remaining = text_; !remaining.empty();) {
      const std::size_t end = std::min(find_separator(remaining, ';'), remaining.size());
      if (const std::string_view written = trim(remaining.substr(0, end)); !written.empty())
        all.push_back(clause(written));
      remaining.remove_prefix(std::min(end + 1, remaining.size()));
    }
    return all;
  }

private:
  Clause clause(std::string_view written) const {
    const std::size_t colon = find_separator(written, ':');
    if (colon == nowhere)
      return {{{Selector::Kind::rest, "rest"}}, std::string(written)};

    const std::string_view value = trim(written.substr(colon + 1));
    if (value.empty())
      refuse_at(text_, written.substr(colon), "a value is missing after the ':'");
    if (const std::size_t stray = find_separator(value, ':'); stray != nowhere)
      refuse_at(text_, value.substr(stray), "a second ':' in one clause",
                "separate clauses with ';', and put a name that holds ':' in double quotes");
    return {selectors(written.substr(0, colon)), std::string(value)};
  }

  std::vector<Selector> selectors(std::string_view list) const {
    std::vector<Selector> all;
    while (true) {
      all.push_back(take_selector(list));
      list = trim(list);
      if (list.empty())
        return all;
      if (!list.starts_with(','))
        refuse_at(text_, list, "expected ',' or ':'");
      list.remove_prefix(1);
    }
  }

  Selector take_selector(std::string_view& list) const {
    list = trim(list);
    if (list.starts_with('"'))
      return {Selector::Kind::label, take_enclosed(list, closing_quote(list))};
    if (leading_name(list) == "where") {
      if (const std::string_view group = trim(list.substr(leading_name(list).size()));
          group.starts_with('(')) {
        list = group;
        return {Selector::Kind::condition, std::string(trim(take_enclosed(list, closing_parenthesis(list))))};
      }
    }

    const std::string_view name = trim(list.substr(0, list.find(',')));
    if (name.empty())
      refuse_at(text_, list, "expected an id, a name, where(...) or rest");
    list.remove_prefix(name.size());
    return {name == "rest" ? Selector::Kind::rest : Selector::Kind::label, std::string(name)};
  }

  std::string take_enclosed(std::string_view& list, std::size_t closing) const {
    const std::string_view inside = list.substr(1, closing - 1);
    if (trim(inside).empty())
      refuse_at(text_, list, "nothing stands inside " + cite(list.substr(0, closing + 1)));
    list.remove_prefix(closing + 1);
    return std::string(inside);
  }

  std::size_t closing_quote(std::string_view quoted) const {
    const std::size_t closing = quoted.find('"', 1);
    if (closing == nowhere)
      refuse_at(text_, quoted, "a double quote is never closed");
    return closing;
  }

  std::size_t closing_parenthesis(std::string_view group) const {
    std::size_t depth = 0;
    for (std::size_t i = 0; i < group.size(); ++i) {
      if (group[i] == '(')
        ++depth;
      else if (group[i] == ')' && --depth == 0)
        return i;
    }
    refuse_at(text_, group, "the '(' of where is never closed");
  }

  /// The first `separator` that is neither quoted nor the colon of a `?`. A quote opens only at the start of
  /// an item, so that a name such as `2" pipe` needs no escape.
  std::size_t find_separator(std::string_view part, char separator) const {
    std::size_t open_questions = 0;
    bool starts_item = true;
    for (std::size_t i = 0; i < part.size(); ++i) {
      const char c = part[i];
      if (c == '"' && starts_item)
        i += closing_quote(part.substr(i));
      else if (c == '?')
        ++open_questions;
      else if (c == ':' && open_questions > 0)
        --open_questions;
      else if (c == separator)
        return i;
      starts_item = c == ',' || (starts_item && is_blank(c));
    }
    return nowhere;
  }

  std::string_view text_;
};

} // namespace
} // namespace formula

std::vector<Clause> split_clauses(std::string_view text) {
  return formula::ClauseSplitter(text).clauses();
}

} // namespace ashlar
