#include "base/catalog.h"

#include <ashlar/driver/commands.h>

namespace ashlar {
namespace {

/// For a cell of a Markdown table. What is between backticks is code already.
std::string markdown_cell(std::string_view text) {
  std::string cell;
  bool is_code = false;
  for (const char c : text) {
    is_code = is_code != (c == '`');
    if (c == '|' || (!is_code && std::string_view("\\*_<[").find(c) != std::string_view::npos))
      cell += '\\';
    cell += c == '\n' ? ' ' : c;
  }
  return cell;
}

std::string values_of(const ParameterBase& parameter) {
  std::string text = markdown_cell("Values: " + parameter.describe_range() + '.');
  for (const Choice& choice : parameter.choices())
    if (!choice.meaning.empty())
      text += "<br>" + markdown_cell(fmt::format("`{}`: {}", choice.name, choice.meaning));
  return text;
}

} // namespace

std::string parameter_reference() {
  std::string text = "# Parameter reference\n\n"
                     "Every parameter of a [.prm file](parameters.md). This page is made from their "
                     "declarations, and a test\nkeeps it current:\n\n"
                     "```\nbuild/release/bin/ashlar parameters --markdown >docs/reference.md\n```\n";
  std::string_view section;
  for (const ParameterBase* parameter : catalog::all()) {
    if (const std::string_view parent = catalog::parent_of(parameter->key()); parent != section) {
      section = parent;
      text += fmt::format("\n## {}\n\n| key | default | meaning |\n|---|---|---|\n", section);
    }
    const std::string& value = parameter->default_text();
    text += fmt::format("| `{}` | {} | {}<br>{} |\n", catalog::name_of(parameter->key()),
                        value.empty() ? "empty" : markdown_cell('`' + value + '`'),
                        markdown_cell(parameter->meaning()), values_of(*parameter));
  }
  return text;
}

} // namespace ashlar
