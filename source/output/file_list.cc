#include "output/file_list.h"

#include "base/strings.h"
#include "base/text_file.h"
#include "output/atomic_write.h"

#include <ashlar/base/errors.h>

#include <fmt/core.h>

#include <algorithm>

namespace ashlar {
namespace {

constexpr std::string_view list_heading =
    "# Ashlar wrote these files, a paragraph for each run. It leaves all others alone.";

/// Nothing outside the folder and its own subfolders is Ashlar's, whatever the list says.
bool is_listable(std::string_view line) {
  return line.find_first_of("#./") != 0 && line != FileList::name && std::ranges::count(line, '/') <= 1 &&
         line.find("/.") == std::string_view::npos && line.find('\0') == std::string_view::npos;
}

} // namespace

FileList::FileList(std::filesystem::path folder) : folder_(std::move(folder)) {
  const std::filesystem::path file = folder_ / name;
  const std::filesystem::file_status status = std::filesystem::symlink_status(file);
  if (!exists(status))
    return;
  constexpr std::uintmax_t longest = 1U << 30U;
  const std::string text = is_regular_file(status) ? read_bytes(file, longest) : "";
  if (!text.starts_with(list_heading))
    refuse_foreign_file(file);

  Group group;
  for (const std::string_view line : strings::split(text, '\n'))
    if (line.empty())
      add(std::exchange(group, {}));
    else if (is_listable(line))
      group.emplace(line);
  add(std::move(group));
}

bool FileList::has(const std::string& file) const {
  return std::ranges::any_of(groups_, [&](const Group& group) { return group.contains(file); });
}

std::vector<std::string> FileList::files() const {
  std::vector<std::string> all;
  for (const Group& group : groups_)
    all.insert(all.end(), group.begin(), group.end());
  return all;
}

FileList::Group FileList::take_group_of(const std::string& file) {
  const auto found = std::ranges::find_if(groups_, [&](const Group& group) { return group.contains(file); });
  if (found == groups_.end())
    return {};
  Group group = std::move(*found);
  groups_.erase(found);
  return group;
}

void FileList::add(Group group) {
  if (!group.empty())
    groups_.push_back(std::move(group));
}

void FileList::save() const {
  std::string text = std::string(list_heading) + '\n';
  for (const Group& group : groups_) {
    text += '\n';
    for (const std::string& file : group)
      text += file + '\n';
  }
  write_atomically(folder_ / name, text);
}

void refuse_foreign_file(const std::filesystem::path& file) {
  throw ComputationError(fmt::format("cannot write '{}': it exists, and Ashlar has no record of writing it. "
                                     "Move it away, or choose another folder with --output",
                                     file.string()));
}

} // namespace ashlar
