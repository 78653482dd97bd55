#include "base/catalog.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <stdexcept>
#include <tuple>

namespace ashlar::catalog {
namespace {

using Paths = std::vector<std::string>;

/// Made on first use, since parameters are constructed before `main` in no fixed order.
std::vector<const ParameterBase*>& declared() {
  static std::vector<const ParameterBase*> parameters;
  return parameters;
}

Paths folded_parts(std::string_view path) {
  Paths parts;
  for (const std::string_view part : strings::split(path, '/'))
    parts.push_back(strings::folded(part));
  return parts;
}

const ParameterBase* declaration_of(std::string_view key) {
  const auto found = std::ranges::find(declared(), folded_parts(key),
                                       [](const ParameterBase* other) { return folded_parts(other->key()); });
  return found == declared().end() ? nullptr : *found;
}

auto position_in_manual(const ParameterBase* parameter) {
  static constexpr std::array<std::string_view, 9> order{"Mesh",           "Equation", "Boundary",
                                                         "Discretization", "Solver",   "Adaptation",
                                                         "Partition",      "Parallel", "Output"};
  const std::string_view key = parameter->key();
  return std::tuple(std::ranges::find(order, key.substr(0, key.find('/'))) - order.begin(),
                    strings::split(parent_of(key), '/'));
}

Paths all_keys() {
  Paths keys;
  for (const ParameterBase* parameter : all())
    keys.push_back(parameter->key());
  return keys;
}

Paths all_sections() {
  Paths sections;
  for (const std::string& key : all_keys())
    for (std::size_t slash = key.find('/'); slash != std::string::npos; slash = key.find('/', slash + 1))
      if (std::string section = key.substr(0, slash); std::ranges::count(sections, section) == 0)
        sections.push_back(std::move(section));
  return sections;
}

Paths names_in(std::string_view section, const Paths& paths) {
  Paths names;
  for (const std::string& path : paths)
    if (parent_of(path) == section)
      names.emplace_back(name_of(path));
  return names;
}

/// What `name` may stand for: the nearest name in its own section, or else the nearest elsewhere.
std::string suggestion(std::string_view section, std::string_view name, const Paths& paths) {
  Paths names = names_in(section, paths);
  const std::size_t own = names.size();
  for (const std::string& path : paths)
    names.emplace_back(name_of(path));
  const std::optional<std::string> guess = strings::nearest(name, names);
  if (!guess)
    return {};
  if (std::count(names.begin(), names.begin() + own, *guess) > 0)
    return fmt::format("; did you mean '{}'?", *guess);
  Paths elsewhere;
  for (const std::string& path : paths)
    if (name_of(path) == *guess)
      elsewhere.push_back(path);
  return fmt::format("; did you mean '{}'?", strings::joined(elsewhere, "' or '"));
}

[[noreturn]] void refuse_unknown(std::string_view kind, std::string_view path, const Paths& paths) {
  const std::string section = parent_of(path).empty() ? "" : find_section(parent_of(path));
  const std::string_view name = strings::trimmed(name_of(path));
  std::string message = fmt::format("unknown {} {}", kind, strings::excerpt(name));
  if (!section.empty())
    message += " in section " + section;
  else if (kind == "key")
    message += " outside any section";
  message += suggestion(section, name, paths);

  if (const Paths keys = names_in(section, all_keys()); !keys.empty())
    message += fmt::format("\n  Keys of {}: {}", section, strings::joined(keys));
  if (const Paths sections = names_in(section, all_sections()); !sections.empty())
    message +=
        fmt::format("\n  {}: {}", section.empty() ? "Sections" : "Subsections", strings::joined(sections));
  throw InputError(message);
}

} // namespace

void add(const ParameterBase& parameter) {
  if (declaration_of(parameter.key()) != nullptr)
    throw std::logic_error(fmt::format("the parameter {} is declared twice", parameter.key()));
  declared().push_back(&parameter);
}

void remove(const ParameterBase& parameter) {
  std::erase(declared(), &parameter);
}

std::vector<const ParameterBase*> all() {
  std::multimap<decltype(position_in_manual(nullptr)), const ParameterBase*> by_position;
  for (const ParameterBase* parameter : declared())
    by_position.emplace(position_in_manual(parameter), parameter);
  std::vector<const ParameterBase*> parameters;
  parameters.reserve(by_position.size());
  for (const auto& [position, parameter] : by_position)
    parameters.push_back(parameter);
  return parameters;
}

const ParameterBase& find(std::string_view key) {
  if (const ParameterBase* parameter = declaration_of(key))
    return *parameter;
  refuse_unknown("key", key, all_keys());
}

std::string find_section(std::string_view path) {
  constexpr std::size_t longest_path = 1000; // bounds the recursion through the parents of an unknown section
  path = path.substr(0, longest_path);
  const Paths sections = all_sections();
  if (const auto found = std::ranges::find(sections, folded_parts(path), folded_parts);
      found != sections.end())
    return *found;
  refuse_unknown("section", path, sections);
}

std::string_view parent_of(std::string_view path) {
  const std::size_t slash = path.rfind('/');
  return path.substr(0, slash == std::string_view::npos ? 0 : slash);
}

std::string_view name_of(std::string_view path) {
  const std::size_t slash = path.rfind('/');
  return path.substr(slash == std::string_view::npos ? 0 : slash + 1);
}

} // namespace ashlar::catalog
