#include "output/progress_line.h"

#include "base/strings.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <ostream>

namespace ashlar {
namespace {

constexpr std::string_view clear_line = "\r\x1B[K";

/// Open MPI gives each rank a pseudo-terminal wherever its own output goes, so ask the launcher. Behind a
/// wrapper or on another host there is no telling, and a clean log matters more.
bool launcher_writes_to_terminal() {
  const std::filesystem::path launcher = fmt::format("/proc/{}", getppid());
  std::error_code unknown;
  const std::string program = std::filesystem::read_symlink(launcher / "exe", unknown).filename();
  const std::string output = std::filesystem::read_symlink(launcher / "fd/1", unknown);
  return (program == "orterun" || program == "prte") &&
         (output.starts_with("/dev/pts/") || output.starts_with("/dev/tty"));
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

} // namespace

bool output_reaches_terminal() {
  const char* kind = std::getenv("TERM");
  if (isatty(STDOUT_FILENO) == 0 || kind == nullptr || std::string_view(kind) == "dumb")
    return false;
  return std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr || launcher_writes_to_terminal();
}

void ProgressLine::show(std::string_view text, Clock::time_point now) {
  if (now < quiet_until_)
    return;
  // A line that wraps could not be erased.
  terminal_ << clear_line << fmt::format("{:.{}}", strings::printable(text), terminal_width() - 1)
            << std::flush;
  visible_ = true;
  quiet_until_ = now + std::chrono::milliseconds(250);
}

void ProgressLine::erase() {
  if (visible_)
    terminal_ << clear_line << std::flush;
  visible_ = false;
  quiet_until_ = Clock::now() + std::chrono::seconds(1);
}

} // namespace ashlar
