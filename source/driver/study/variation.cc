#include "driver/study/variation.h"

#include "base/catalog.h"

#include <charconv>

namespace ashlar {
namespace {

/// At the commas that are not within brackets or double quotes.
std::vector<std::string_view> split_values(std::string_view list) {
  std::vector<std::string_view> items;
  int depth = 0;
  bool is_quoted = false;
  std::size_t start = 0;
  for (std::size_t at = 0; at < list.size() && depth >= 0; ++at)
    if (list[at] == '"')
      is_quoted = !is_quoted;
    else if (is_quoted)
      continue;
    else if (list[at] == '(' || list[at] == '[')
      ++depth;
    else if (list[at] == ')' || list[at] == ']')
      --depth;
    else if (list[at] == ',' && depth == 0) {
      items.push_back(strings::trimmed(list.substr(start, at - start)));
      start = at + 1;
    }
  if (depth != 0 || is_quoted)
    throw InputError(
        fmt::format("{} has an unmatched {}", strings::excerpt(list), is_quoted ? "quote" : "bracket"));
  items.push_back(strings::trimmed(list.substr(start)));
  return items;
}

std::optional<long> whole_number(std::string_view text) {
  text = strings::trimmed(text);
  int number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional<long>(number)
                                                                  : std::nullopt;
}

/// Unlike a path such as `../a.msh`.
bool looks_like_range(std::string_view item) {
  return item.find("..") != std::string_view::npos &&
         item.find_first_not_of("0123456789.+-*:eE ") == std::string_view::npos;
}

/// `1..8`, `8..1`, `2..10+2` or `1..64*2`.
std::vector<std::string> expand_range(std::string_view item) {
  const std::size_t dots = item.find("..");
  const std::string_view rest = item.substr(dots + 2);
  const std::size_t sign = rest.find_first_of("+*");
  const bool has_step = sign != std::string_view::npos;
  const bool multiplies = has_step && rest[sign] == '*';
  const std::optional<long> first = whole_number(item.substr(0, dots));
  const std::optional<long> last = whole_number(rest.substr(0, sign));
  const std::optional<long> step = has_step ? whole_number(rest.substr(sign + 1)) : 1;
  if (!first || !last || !step || *step < 1 || (has_step && *last < *first) ||
      (multiplies && (*step < 2 || *first < 1)))
    throw InputError(fmt::format("{} is not a range of whole numbers, such as 1..8, 2..10+2 or 1..64*2",
                                 strings::excerpt(item)));

  std::vector<std::string> values;
  const long direction = *last < *first ? -1 : 1;
  for (long value = *first; direction * (*last - value) >= 0 && values.size() <= most_study_runs;
       value = multiplies ? value * *step : value + direction * *step)
    values.push_back(std::to_string(value));
  return values;
}

} // namespace

std::vector<std::string> parse_values(std::string_view list) {
  std::vector<std::string> values;
  for (const std::string_view item : split_values(list)) {
    if (item.empty())
      throw InputError(fmt::format("{} lacks a value; write \"\" for an empty one", strings::excerpt(list)));
    if (item.size() > 1 && item.starts_with('"') && item.ends_with('"'))
      values.emplace_back(strings::trimmed(item.substr(1, item.size() - 2)));
    else if (looks_like_range(item))
      std::ranges::move(expand_range(item), std::back_inserter(values));
    else
      values.emplace_back(item);
    if (values.size() > most_study_runs)
      throw InputError(fmt::format("a study can have at most {} runs", most_study_runs));
  }
  return values;
}

Variation parse_variation(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos)
    throw InputError(fmt::format("{} is not of the form 'Section/Key=a,b,c'", strings::excerpt(text)));
  const ParameterBase& parameter = catalog::find(text.substr(0, equals));
  if (parameter.key() == "Output/Directory")
    throw InputError("Output/Directory cannot be varied: each run gets a folder of its own");
  Variation variation{parameter.key(), parse_values(text.substr(equals + 1))};
  for (const std::string& value : variation.values)
    Parameters().set(variation.key, value);
  return variation;
}

} // namespace ashlar
