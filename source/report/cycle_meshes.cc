#include "report/cycle_meshes.h"

#include "base/strings.h"

#include <bit>
#include <numeric>
#include <sstream>
#include <unordered_map>

namespace ashlar {
namespace {

/// The last cycle, the first, and then those that halve the gaps: any beginning of it is evenly spread.
std::vector<std::size_t> by_importance(std::size_t cycles) {
  std::vector<std::size_t> order(cycles);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [&](std::size_t cycle) {
    return cycle + 1 == cycles ? std::numeric_limits<int>::max() : std::countr_zero(cycle);
  });
  return order;
}

/// Most cells outlast many cycles, so the page has each outline once.
class OutlineTable {
public:
  /// The numbers of these outlines.
  std::string add(const std::string& outlines) {
    std::string numbers;
    for (const std::string_view outline : strings::split(outlines, ';')) {
      if (outline.empty())
        continue;
      const auto [entry, is_new] = numbers_.try_emplace(std::string(outline), numbers_.size());
      if (is_new)
        text_.append(outline).append(";");
      numbers.append(std::to_string(entry->second)).append(" ");
    }
    return numbers;
  }
  const std::string& text() const { return text_; }

private:
  std::unordered_map<std::string, std::size_t> numbers_;
  std::string text_;
};

} // namespace

CycleMeshes::CycleMeshes(const Json& saved) {
  try {
    const std::string table = saved.at("outlines");
    const std::vector<std::string_view> outlines = strings::split(table, ';');
    for (Json cycle : saved.at("cycles")) {
      if (!cycle.is_null()) {
        std::istringstream numbers(cycle.at("mesh").at("outlines").get<std::string>());
        std::string text;
        for (std::size_t number = 0; numbers >> number;)
          text.append(outlines.at(number)).append(";");
        cycle["mesh"]["outlines"] = text;
      }
      cycles_.push_back(std::move(cycle));
    }
  } catch (const std::exception&) {
    cycles_.clear();
  }
}

Json& CycleMeshes::newest(std::size_t cycle) {
  cycles_.resize(cycle + 1);
  return cycles_.back();
}

Json CycleMeshes::thin_out() {
  constexpr std::size_t most_bytes = 2000000;
  OutlineTable outlines;
  Json cycles(cycles_.size(), nullptr);
  std::size_t bytes = 0;
  for (const std::size_t cycle : by_importance(cycles_.size())) {
    if (bytes + outlines.text().size() > most_bytes)
      cycles_[cycle] = nullptr;
    if (cycles_[cycle].is_null())
      continue;
    Json& picture = cycles[cycle] = cycles_[cycle];
    picture["mesh"]["outlines"] = outlines.add(picture["mesh"]["outlines"]);
    bytes += picture.dump().size();
  }
  return {{"cycles", std::move(cycles)}, {"outlines", outlines.text()}};
}

} // namespace ashlar
