#include "mesh/labels.h"

#include "base/strings.h"

#include <ashlar/base/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace ashlar {

int Labels::find(std::string_view id_or_name, std::string_view noun) const {
  auto found = std::ranges::find(all, id_or_name, &Label::name);
  if (found == all.end() || id_or_name.empty())
    found = std::ranges::find(all, id_or_name, [](const Label& label) { return std::to_string(label.id); });
  // Abaqus pays no heed to the case of names.
  const auto is_alike = [&](const Label& label) {
    return !label.name.empty() && strings::folded(label.name) == strings::folded(id_or_name);
  };
  if (found == all.end() && std::ranges::count_if(all, is_alike) == 1)
    found = std::ranges::find_if(all, is_alike);
  if (found != all.end())
    return static_cast<int>(found - all.begin());

  constexpr std::size_t most_listed = 40;
  std::vector<std::string> choices;
  for (const Label& label : std::span(all).first(std::min(all.size(), most_listed)))
    choices.push_back(label.name.empty() ? label.title()
                                         : fmt::format("{} ({})", strings::printable(label.name), label.id));
  if (all.size() > most_listed)
    choices.push_back(fmt::format("and {} more", all.size() - most_listed));
  throw InputError(fmt::format("the mesh has no {} {}; it has {}", noun, strings::excerpt(id_or_name),
                               strings::joined(choices)));
}

LabelledTags label_tags(const std::vector<std::vector<long>>& tag_sets, std::span<const unsigned> used,
                        const std::map<long, std::string>& names) {
  std::map<unsigned, std::vector<long>> ids_in_use;
  std::set<long> ids;
  for (const unsigned set : used)
    if (const auto [entry, is_new] = ids_in_use.try_emplace(set, tag_sets[set]); is_new) {
      if (entry->second.empty())
        entry->second.push_back(0);
      ids.insert(entry->second.begin(), entry->second.end());
    }

  LabelledTags result;
  auto& [all, regions] = result.labels;
  for (const long id : ids)
    all.push_back({id, names.contains(id) ? names.at(id) : ""});

  result.region_of_tag_set.resize(tag_sets.size());
  for (const auto& [set, members] : ids_in_use) {
    result.region_of_tag_set[set] = regions.size();
    std::vector<int>& region = regions.emplace_back();
    for (const long id : members)
      region.push_back(static_cast<int>(std::ranges::lower_bound(all, id, {}, &Label::id) - all.begin()));
  }
  return result;
}

} // namespace ashlar
