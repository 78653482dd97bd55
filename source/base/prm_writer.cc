#include "base/catalog.h"

#include <ashlar/base/version.h>

#include <fmt/core.h>

namespace ashlar {
namespace {

/// The text that the reader turns back into `value`.
std::string escape_value(std::string_view value) {
  std::string text;
  std::size_t backslashes = 0;
  for (const char c : value) {
    if (c == '#')
      text.append(backslashes + 1, '\\');
    text += c;
    backslashes = c == '\\' ? backslashes + 1 : 0;
  }
  return text.append(backslashes, '\\');
}

class PrmWriter {
public:
  void write(const ParameterBase& parameter, std::string_view value) {
    move_to(strings::split(catalog::parent_of(parameter.key()), '/'));
    separate();
    comment(parameter.meaning(), 0);
    write_range(parameter);
    if (value != parameter.default_text() && !parameter.default_text().empty())
      comment("Default: " + parameter.default_text(), 2);
    line(
        strings::trimmed(fmt::format("set {} = {}", catalog::name_of(parameter.key()), escape_value(value))));
  }

  std::string finish() {
    move_to({});
    return text_;
  }

private:
  static constexpr std::size_t page_width = 100;

  void write_range(const ParameterBase& parameter) {
    comment("Values: " + parameter.describe_range(), 2);
    const std::vector<Choice> choices = parameter.choices();
    std::size_t width = 0;
    for (const Choice& choice : choices)
      width = std::max(width, choice.name.size());
    for (const Choice& choice : choices)
      if (!choice.meaning.empty())
        comment(choice.meaning, width + 4, fmt::format("  {:{}}  ", choice.name, width));
  }

  void move_to(const std::vector<std::string_view>& sections) {
    const std::size_t shared = std::ranges::mismatch(open_, sections).in1 - open_.begin();
    while (open_.size() > shared) {
      open_.pop_back();
      line("end");
    }
    while (open_.size() < sections.size()) {
      separate();
      line(fmt::format("subsection {}", sections[open_.size()]));
      open_.push_back(sections[open_.size()]);
      at_section_start_ = true;
    }
  }

  /// Wraps `words` after `lead`, indenting further lines by `hanging`.
  void comment(std::string_view words, std::size_t hanging, std::string lead = "") {
    const std::string flowing = strings::replaced(words, "\n", " ");
    for (const std::string_view word : strings::split(flowing, ' ')) {
      if (lead.size() > hanging && 2 * open_.size() + 2 + lead.size() + word.size() > page_width) {
        line(strings::trimmed("# " + lead));
        lead.assign(hanging, ' ');
      }
      lead.append(word).append(" ");
    }
    line(strings::trimmed("# " + lead));
  }

  void separate() {
    if (!at_section_start_)
      text_ += '\n';
  }

  void line(std::string_view content) {
    text_.append(2 * open_.size(), ' ').append(content).append("\n");
    at_section_start_ = false;
  }

  std::string text_ = fmt::format("# Parameters of Ashlar {}\n", version());
  std::vector<std::string_view> open_;
  bool at_section_start_ = false;
};

} // namespace

std::string Parameters::to_prm() const {
  PrmWriter writer;
  for (const ParameterBase* parameter : catalog::all())
    writer.write(*parameter, parameter->text(*this));
  return writer.finish();
}

} // namespace ashlar
