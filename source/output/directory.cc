#include "output/directory.h"

#include "base/collective.h"
#include "base/parameter.h"
#include "partition/exchange.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <iostream>
#include <system_error>
#include <thread>

namespace ashlar {
namespace {

// Empty by default, since any path in a saved .prm would be relative to that file.
const Parameter<std::filesystem::path> output_directory(
    "Output/Directory", "", range::path(),
    "The folder for the results, created if need be. If empty, `output` in the working directory.");
const Parameter<std::string> earlier_results_parameter(
    "Output/Earlier results", "keep",
    range::one_of({{"keep", "move them to a subfolder: earlier-001, earlier-002, and so on"},
                   {"delete", "delete them"}}),
    "What a new run does with the files of an earlier one in its folder.");

std::filesystem::path subfolder_of(const std::string& name) {
  return std::filesystem::path(name).parent_path();
}

/// What is in `folder`, and in the subfolders that `names` lie in.
std::vector<std::string> names_in(const std::filesystem::path& folder,
                                  const std::vector<std::string>& names = {}) {
  std::set<std::filesystem::path> subfolders{""};
  for (const std::string& name : names)
    subfolders.insert(subfolder_of(name));
  std::vector<std::string> found;
  for (const std::filesystem::path& subfolder : subfolders)
    if (is_directory(symlink_status(folder / subfolder)))
      for (const auto& entry : std::filesystem::directory_iterator(folder / subfolder))
        found.push_back(subfolder / entry.path().filename());
  return found;
}

/// Ashlar writes only plain files in plain folders, so a link with a listed name is the user's.
bool is_plain_file(const std::filesystem::path& folder, const std::string& name) {
  return is_directory(symlink_status(folder / subfolder_of(name))) &&
         is_regular_file(symlink_status(folder / name));
}

void expect_not_foreign(const std::filesystem::path& folder, const std::string& name, const FileList& list) {
  if (const auto status = symlink_status(folder / subfolder_of(name));
      exists(status) && !is_directory(status))
    refuse_foreign_file(folder / subfolder_of(name));
  if (exists(symlink_status(folder / name)) && !(list.has(name) && is_plain_file(folder, name)))
    refuse_foreign_file(folder / name);
}

/// Numbered after all that are there, so that the numbers keep the order of the runs.
std::filesystem::path make_earlier_folder(const std::filesystem::path& parent) {
  constexpr std::string_view stem = "earlier-";
  std::uint64_t last = 0;
  for (const std::string& name : names_in(parent))
    if (pattern_of(name) == fmt::format("{}#", stem)) {
      std::uint32_t number = 0;
      std::from_chars(name.data() + stem.size(), name.data() + name.size(), number);
      last = std::max<std::uint64_t>(last, number);
    }
  while (true)
    if (auto folder = parent / fmt::format("{}{:03}", stem, ++last); create_directory(folder))
      return folder;
}

} // namespace

std::filesystem::path output_path(const Parameters& parameters) {
  const std::filesystem::path path = output_directory(parameters);
  return path.empty() ? std::filesystem::absolute("output") : path;
}

std::string pattern_of(std::string_view name) {
  std::string pattern;
  for (const char c : name)
    if (c < '0' || c > '9')
      pattern += c;
    else if (!pattern.ends_with('#'))
      pattern += '#';
  return pattern;
}

OutputDirectory::OutputDirectory(const Parameters& parameters, MPI_Comm communicator)
    : path_(output_path(parameters)), communicator_(communicator), place_(output_directory.place(parameters)),
      keeps_earlier_(earlier_results_parameter(parameters) == "keep") {
  at_folder([&] {
    std::filesystem::create_directories(path_);
    if (faccessat(AT_FDCWD, path_.c_str(), W_OK | X_OK, AT_EACCESS) != 0)
      throw std::system_error(errno, std::generic_category());
  });
}

void OutputDirectory::lock() {
  at_folder([&] {
    lock_ = std::make_unique<DiskFile>(path_, O_RDONLY | O_DIRECTORY);
    // The ranks of a killed mpirun outlive it for a moment.
    for (int attempt = 0; !lock_->try_lock(); ++attempt) {
      if (attempt == 30)
        throw ComputationError(
            fmt::format("{}: another run is writing to the folder '{}'", place_, path_.string()));
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
    const FileList list(path_);
    for (const std::string& name : names_in(path_, list.files()))
      if (const std::optional<std::string> file = file_of_draft(name);
          file && (list.has(*file) || *file == FileList::name))
        std::filesystem::remove(path_ / name);
  });
}

bool OutputDirectory::is_claimed(const std::string& name) const {
  int has = 0;
  at_folder([&] { has = FileList(path_).has(name) ? 1 : 0; });
  MPI_Bcast(&has, 1, MPI_INT, 0, communicator_);
  return has != 0;
}

void OutputDirectory::continue_run_of(const std::string& name) {
  at_folder([&] {
    FileList list = list_of_others();
    own_.merge(list.take_group_of(name));
    own_.insert(name);
    list.add(own_);
    list.save();
  });
}

void OutputDirectory::expect_free(const std::vector<std::string>& patterns) const {
  at_folder([&] {
    const FileList list(path_);
    for (const std::string& name : names_in(path_, patterns))
      if (std::ranges::count(patterns, pattern_of(name)) > 0)
        expect_not_foreign(path_, name, list);
  });
}

void OutputDirectory::claim(const std::vector<std::string>& names) const {
  at_folder([&] {
    const auto is_own = [&](const std::string& name) { return own_.contains(name); };
    if (std::ranges::all_of(names, is_own))
      return;
    FileList list = list_of_others();
    FileList::Group added(names.begin(), names.end());
    std::erase_if(added, is_own);
    for (const std::string& name : added)
      expect_not_foreign(path_, name, list);
    for (const std::string& name : added)
      retire(list.take_group_of(name));
    for (const std::string& name : added)
      create_directories((path_ / name).parent_path());
    added.insert(own_.begin(), own_.end());
    list.add(added);
    list.save();
    own_ = std::move(added);
  });
}

void OutputDirectory::claim_folder(const std::string& name) const {
  at_folder([&] {
    if (!create_directory(path_ / name))
      return;
    FileList list = list_of_others();
    own_.insert(name + '/');
    list.add(own_);
    list.save();
  });
}

void OutputDirectory::write(const std::string& name, std::string_view content) const {
  claim({name});
  on_first_rank(communicator_, [&] { write_atomically(path_ / name, content); });
}

void OutputDirectory::write_in_parts(const std::string& name, std::string_view part) const {
  claim({name});
  const FileExtent extent{static_cast<std::uint64_t>(sum_before(std::ssize(part), communicator_)), part};
  write_atomically(path_ / name, {&extent, 1}, communicator_);
}

void OutputDirectory::discard(const std::function<bool(const std::string&)>& is_outdated) const {
  at_folder([&] {
    if (std::ranges::none_of(own_, is_outdated))
      return;
    FileList list = list_of_others();
    for (const std::string& name : own_)
      if (is_outdated(name) && is_plain_file(path_, name))
        std::filesystem::remove(path_ / name);
    std::erase_if(own_, is_outdated);
    list.add(own_);
    list.save();
  });
}

/// On the first rank.
void OutputDirectory::at_folder(const std::function<void()>& work) const {
  on_first_rank(communicator_, [&] {
    try {
      work();
    } catch (const std::system_error& failure) {
      throw ComputationError(fmt::format("{}: cannot write to the folder '{}': {}", place_, path_.string(),
                                         failure.code().message()));
    }
  });
}

/// Read anew each time, since another command may have added to it.
FileList OutputDirectory::list_of_others() const {
  FileList list(path_);
  FileList::Group listed;
  for (const std::string& name : own_)
    listed.merge(list.take_group_of(name));
  own_.merge(listed);
  return list;
}

void OutputDirectory::retire(const FileList::Group& group) const {
  FileList::Group files = group;
  std::erase_if(files, [&](const std::string& name) {
    return name.ends_with('/') ? !keeps_earlier_ || !is_directory(symlink_status(path_ / subfolder_of(name)))
                               : !is_plain_file(path_, name);
  });
  if (files.empty())
    return;
  const std::filesystem::path folder = keeps_earlier_ ? make_earlier_folder(path_) : "";
  if (keeps_earlier_) { // with a list of its own, the run can be resumed there
    FileList list(folder);
    list.add(files);
    list.save();
  }
  for (const std::string& name : files) {
    if (name.ends_with('/')) {
      std::filesystem::rename(path_ / subfolder_of(name), folder / subfolder_of(name));
      continue;
    }
    if (keeps_earlier_) {
      create_directories((folder / name).parent_path());
      std::filesystem::rename(path_ / name, folder / name);
    } else {
      std::filesystem::remove(path_ / name);
    }
    if (!subfolder_of(name).empty() && std::filesystem::is_empty(path_ / subfolder_of(name)))
      std::filesystem::remove(path_ / subfolder_of(name));
  }
  std::cerr << (keeps_earlier_
                    ? fmt::format("note: the earlier results are now in '{}'\n", folder.string())
                    : fmt::format(
                          "note: the earlier results in '{}' are deleted, as Output/Earlier results asks\n",
                          path_.string()));
}

} // namespace ashlar
