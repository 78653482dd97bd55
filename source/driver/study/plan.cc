#include "driver/study/plan.h"

#include "base/catalog.h"
#include "base/text_file.h"

#include <fmt/format.h>
#include <zlib.h>

#include <set>

namespace ashlar {
namespace {

/// Runs `parse`, and begins an InputError from it with the option's name.
template <typename Parse>
void parsing_option(std::string_view option, const Parse& parse) {
  try {
    parse();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", option, error.what()));
  }
}

void refuse_repeats(const std::vector<std::string>& items, std::string_view kind) {
  std::set<std::string_view> seen;
  for (const std::string& item : items)
    if (!seen.insert(item).second)
      throw InputError(fmt::format("the {} {} is given twice", kind, strings::excerpt(item)));
}

std::vector<int> parse_ranks(std::string_view list) {
  const Range<long> allowed = range::integer(1, 1 << 20);
  std::vector<int> ranks;
  for (const std::string& value : parse_values(list)) {
    try {
      ranks.push_back(static_cast<int>(allowed.parse(value)));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}\n  Expected: {}", error.what(), allowed.describe()));
    }
    if (std::ranges::count(ranks, ranks.back()) > 1)
      throw InputError(fmt::format("{} is given twice", ranks.back()));
  }
  return ranks;
}

/// What every file system keeps apart.
std::string plain_name(std::string_view text) {
  std::string name = strings::folded(text);
  std::ranges::replace_if(
      name, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '.'; }, '-');
  return name;
}

} // namespace

StudyPlan::StudyPlan(Parameters base, const StudyRequest& request) : base_(std::move(base)) {
  parsing_option("--vary", [&] {
    for (const std::string& text : request.vary) {
      refuse_repeats(varied_.emplace_back(parse_variation(text)).values, "value");
      size_ = std::min(size_ * varied_.back().values.size(), most_study_runs + 1);
    }
  });
  parsing_option("--ranks", [&] {
    if (request.ranks) {
      ranks_ = parse_ranks(*request.ranks);
      size_ *= ranks_.size();
    }
  });
  parsing_option("--weak", [&] {
    for (const std::string& text : request.weak)
      if (const std::size_t count = weak_.emplace_back(parse_variation(text)).values.size();
          count != ranks_.size())
        throw InputError(fmt::format("{} needs one value for each of --ranks: it has {}, for {}",
                                     weak_.back().key, count, ranks_.size()));
  });
  if (varied_.empty() && ranks_.empty())
    throw InputError("a study needs --vary 'Section/Key=a,b,c' or --ranks 1,2");
  if (size_ > most_study_runs)
    throw InputError(fmt::format("--vary: a study can have at most {} runs", most_study_runs));

  std::vector<std::string> keys;
  for (const auto& [key, value] : settings(0))
    keys.push_back(key);
  parsing_option("--vary", [&] { refuse_repeats(keys, "key"); });
}

std::size_t StudyPlan::stride(std::size_t variation) const {
  std::size_t stride = std::max<std::size_t>(1, ranks_.size());
  for (std::size_t later = variation + 1; later < varied_.size(); ++later)
    stride *= varied_[later].values.size();
  return stride;
}

std::vector<std::pair<std::string, std::string>> StudyPlan::settings(std::size_t run) const {
  std::vector<std::pair<std::string, std::string>> settings;
  settings.reserve(varied_.size());
  for (std::size_t k = 0; k < varied_.size(); ++k)
    settings.emplace_back(varied_[k].key, varied_[k].values[run / stride(k) % varied_[k].values.size()]);
  for (const Variation& variation : weak_)
    settings.emplace_back(variation.key, variation.values[run % ranks_.size()]);
  return settings;
}

Parameters StudyPlan::parameters(std::size_t run) const {
  Parameters parameters = base_;
  for (const auto& [key, value] : settings(run))
    parameters.set(key, value);
  return parameters;
}

std::optional<int> StudyPlan::ranks(std::size_t run) const {
  return ranks_.empty() ? std::nullopt : std::optional(ranks_[run % ranks_.size()]);
}

std::string StudyPlan::short_name(const std::string& key) const {
  const std::string_view name = catalog::name_of(key);
  const auto namesakes = std::ranges::count(
      settings(0), name, [](const auto& setting) { return catalog::name_of(setting.first); });
  return namesakes > 1 ? key : std::string(name);
}

std::string StudyPlan::title(std::size_t run) const {
  std::vector<std::string> parts;
  for (const auto& [key, value] : settings(run))
    parts.push_back(fmt::format("{} = {}", short_name(key), strings::printable(as_utf8(value))));
  if (const std::optional<int> count = ranks(run))
    parts.push_back(fmt::format("{} rank{}", *count, *count > 1 ? "s" : ""));
  return strings::joined(parts);
}

std::string StudyPlan::folder_name(std::size_t run) const {
  constexpr std::size_t longest = 120;
  std::vector<std::string> parts;
  std::string exact;
  bool is_exact = true;
  for (const auto& [key, value] : settings(run)) {
    parts.push_back(fmt::format("{}={}", plain_name(short_name(key)), plain_name(value)));
    exact += value + '\n';
    is_exact = is_exact && plain_name(value) == value;
  }
  std::string name = strings::joined(parts, "_");
  if (!is_exact || name.size() > longest)
    name = fmt::format("{}_{:08x}", name.substr(0, longest),
                       crc32_z(0, reinterpret_cast<const Bytef*>(exact.data()), exact.size()));
  if (const std::optional<int> count = ranks(run))
    name += fmt::format("{}ranks={}", name.empty() ? "" : "_", *count);
  return name;
}

std::optional<std::size_t> StudyPlan::before(std::size_t run, std::size_t variation) const {
  if (run / stride(variation) % varied_[variation].values.size() == 0)
    return {};
  return run - stride(variation);
}

} // namespace ashlar
