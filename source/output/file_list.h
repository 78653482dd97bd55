#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace ashlar {

/// The record, kept in a folder, of the files that Ashlar wrote there. Those of one run or other command form
/// a group. For one rank alone.
class FileList {
public:
  using Group = std::set<std::string>;
  static constexpr std::string_view name = "ashlar-files.txt";

  /// Reads the record, if there is one.
  explicit FileList(std::filesystem::path folder);

  bool has(const std::string& file) const;
  std::vector<std::string> files() const;
  /// Removes the group that has this file, and returns it; an empty one if there is none.
  Group take_group_of(const std::string& file);
  void add(Group group);
  void save() const;

private:
  std::filesystem::path folder_;
  std::vector<Group> groups_;
};

/// Throws ComputationError: the file is in the way.
[[noreturn]] void refuse_foreign_file(const std::filesystem::path& file);

} // namespace ashlar
