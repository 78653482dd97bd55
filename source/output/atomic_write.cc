#include "output/atomic_write.h"

#include "base/collective.h"

#include <ashlar/base/errors.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <system_error>

namespace ashlar {
namespace {

constexpr std::string_view draft_ending = ".partial";

/// Is removed unless it has become its file. Each step names that file if it fails.
class Draft {
public:
  Draft(const std::filesystem::path& file, int process)
      : file_(file),
        path_(file.parent_path() / fmt::format(".{}.{}{}", file.filename().string(), process, draft_ending)) {
  }
  ~Draft() {
    std::error_code ignored;
    if (is_mine_)
      std::filesystem::remove(path_, ignored);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  void create() {
    step([&] {
      std::filesystem::remove(path_); // a killed run may have had the same process id
      const DiskFile created(path_, O_WRONLY | O_CREAT | O_EXCL);
      is_mine_ = true;
    });
  }

  void write(std::span<const FileExtent> extents) const {
    step([&] {
      const DiskFile draft(path_, O_WRONLY);
      for (const FileExtent& extent : extents)
        draft.write(extent);
      draft.flush();
    });
  }

  void publish(const std::filesystem::path& backup) {
    step([&] {
      if (!backup.empty() && std::filesystem::exists(file_))
        std::filesystem::rename(file_, backup);
      std::filesystem::rename(path_, file_);
      is_mine_ = false;
    });
  }

private:
  template <typename Work>
  void step(const Work& work) const {
    try {
      work();
    } catch (const std::system_error& failure) {
      throw ComputationError(fmt::format("cannot write '{}': {}", file_.string(), failure.code().message()));
    }
  }

  std::filesystem::path file_;
  std::filesystem::path path_;
  bool is_mine_ = false;
};

} // namespace

void write_atomically(const std::filesystem::path& file, std::string_view content) {
  const FileExtent whole{0, content};
  Draft draft(file, getpid());
  draft.create();
  draft.write({&whole, 1});
  draft.publish({});
}

void write_atomically(const std::filesystem::path& file, std::span<const FileExtent> extents,
                      MPI_Comm communicator, const std::filesystem::path& backup) {
  int process = getpid();
  MPI_Bcast(&process, 1, MPI_INT, 0, communicator);
  Draft draft(file, process);
  on_first_rank(communicator, [&] { draft.create(); });
  on_all_ranks(communicator, [&] { draft.write(extents); });
  on_first_rank(communicator, [&] { draft.publish(backup); });
}

std::optional<std::string> file_of_draft(std::string_view path) {
  const std::string_view folder = path.substr(0, path.rfind('/') + 1);
  std::string_view name = path.substr(folder.size());
  if (!name.starts_with('.') || !name.ends_with(draft_ending))
    return {};
  name.remove_suffix(draft_ending.size());
  const std::size_t dot = name.find_last_not_of("0123456789");
  if (dot == std::string_view::npos || dot == 0 || dot + 1 == name.size() || name[dot] != '.')
    return {};
  return std::string(folder).append(name.substr(1, dot - 1));
}

} // namespace ashlar
