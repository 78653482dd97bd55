#include "driver/study/launcher.h"

#include "base/strings.h"
#include "base/text_file.h"
#include "driver/stop_signals.h"

#include <ashlar/base/errors.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <wordexp.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fstream>
#include <set>
#include <thread>

namespace ashlar {
namespace {

/// As the process got it. MPI has added variables since, which would make a child take itself for a part of
/// this program.
std::vector<std::string> original_environment() {
  std::ifstream file("/proc/self/environ");
  std::vector<std::string> variables;
  for (std::string variable; std::getline(file, variable, '\0');)
    variables.push_back(variable);
  return variables;
}

bool was_set(std::string_view name) {
  const std::string start = fmt::format("{}=", name);
  return std::ranges::any_of(original_environment(),
                             [&](const std::string& variable) { return variable.starts_with(start); });
}

bool can_execute(const std::string& program) {
  const auto is_program = [](const std::filesystem::path& file) {
    std::error_code unreadable;
    return is_regular_file(file, unreadable) && access(file.c_str(), X_OK) == 0;
  };
  if (program.find('/') != std::string::npos)
    return is_program(program);
  const char* folders = std::getenv("PATH");
  return std::ranges::any_of(
      strings::split(folders != nullptr ? folders : "/bin:/usr/bin", ':'),
      [&](std::string_view folder) { return is_program(std::filesystem::path(folder) / program); });
}

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  std::ranges::transform(texts, pointers.begin(), [](std::string& text) { return text.data(); });
  return pointers;
}

} // namespace

int available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) != 0)
    return static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
  std::set<std::string> cores;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu)
    if (CPU_ISSET(cpu, &allowed)) {
      std::string siblings = std::to_string(cpu);
      std::ifstream(fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", cpu)) >>
          siblings;
      cores.insert(siblings);
    }
  return static_cast<int>(cores.size());
}

Launcher::Launcher(std::string command) : command_(std::move(command)) {
  if (was_set("OMPI_COMM_WORLD_SIZE") || was_set("PMI_RANK"))
    throw InputError("--ranks: the study launches the MPI runs itself, so start it without mpirun");
  if (command_.find("{ranks}") == std::string::npos)
    throw InputError(
        fmt::format("--launcher: {} lacks {{ranks}}, as in 'srun -n {{ranks}}'", strings::excerpt(command_)));
  if (const std::string program = words(1).front(); !can_execute(program))
    throw InputError(fmt::format("--launcher: there is no program {}", strings::excerpt(program)));
}

std::vector<std::string> Launcher::words(int ranks) const {
  wordexp_t expansion{};
  if (wordexp(strings::replaced(command_, "{ranks}", std::to_string(ranks)).c_str(), &expansion,
              WRDE_NOCMD) != 0)
    throw InputError(
        fmt::format("--launcher: {} is not a program with arguments; put anything more in a script",
                    strings::excerpt(command_)));
  std::vector<std::string> words(expansion.we_wordv, expansion.we_wordv + expansion.we_wordc);
  wordfree(&expansion);
  words.resize(std::max<std::size_t>(words.size(), 1));
  return words;
}

int Launcher::run(int ranks, const std::vector<std::string>& arguments,
                  const std::filesystem::path& log) const {
  std::vector<std::string> command = words(ranks);
  command.insert(command.end(), arguments.begin(), arguments.end());
  std::vector<std::string> environment = original_environment();
  if (ranks > available_cores() && !was_set("OMPI_MCA_rmaps_base_oversubscribe"))
    environment.emplace_back("OMPI_MCA_rmaps_base_oversubscribe=1");
  if (ranks > available_cores() &&
      !was_set("PRTE_MCA_rmaps_default_mapping_policy")) // the same in Open MPI 5
    environment.emplace_back("PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe");
  const std::vector<char*> command_pointers = pointers_to(command);
  const std::vector<char*> environment_pointers = pointers_to(environment);

  const int output = open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (output < 0)
    throw ComputationError(fmt::format("cannot write '{}': {}", log.string(), std::strerror(errno)));
  const pid_t child = fork();
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM); // a study that is killed leaves no run behind
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    execvpe(command_pointers[0], command_pointers.data(), environment_pointers.data());
    _exit(127);
  }
  const int cause = errno;
  close(output);
  if (child < 0)
    throw ComputationError(fmt::format("cannot start '{}': {}", command[0], std::strerror(cause)));

  int status = 0;
  for (bool is_told_to_stop = false;; std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
    const pid_t ended = waitpid(child, &status, WNOHANG);
    if (ended == child)
      break;
    if (ended < 0)
      throw ComputationError(fmt::format("cannot wait for '{}': {}", command[0], std::strerror(errno)));
    if (StopSignals::received(MPI_COMM_SELF) != 0 && !std::exchange(is_told_to_stop, true))
      kill(child, SIGTERM);
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

} // namespace ashlar
