#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ashlar {

/// A name that users can give to a parameter, and what it stands for.
struct Choice {
  std::string name;
  std::string meaning;
};

/// The named plug-ins of one kind. One line at namespace scope adds one:
///
///     const Registry<Shape>::Entry ball("ball", "the unit ball", Shape{...});
template <typename Plugin>
class Registry {
public:
  struct Entry {
    Entry(std::string name, std::string meaning, Plugin plugin) {
      items().push_back({{std::move(name), std::move(meaning)}, std::move(plugin)});
    }
  };

  static std::vector<Choice> choices() {
    std::vector<Choice> all;
    for (const Item& item : items())
      all.push_back(item.choice);
    return all;
  }

  static const Plugin& get(std::string_view name) {
    const auto found =
        std::ranges::find_if(items(), [&](const Item& item) { return item.choice.name == name; });
    if (found == items().end())
      throw std::out_of_range("no plug-in is registered as " + std::string(name));
    return found->plugin;
  }

private:
  struct Item {
    Choice choice;
    Plugin plugin;
  };

  static std::vector<Item>& items() {
    static std::vector<Item> registered;
    return registered;
  }
};

} // namespace ashlar
