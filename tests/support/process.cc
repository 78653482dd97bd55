#include "support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <system_error>
#include <thread>

namespace ashlar::test {
namespace {

std::vector<char*> c_strings(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  for (std::size_t k = 0; k < texts.size(); ++k)
    pointers[k] = texts[k].data();
  return pointers;
}

} // namespace

Process::Process(std::vector<std::string> command, int ranks) {
  if (ranks > 1)
    command.insert(command.begin(),
                   {"mpirun", "--allow-run-as-root", "--oversubscribe", "-np", std::to_string(ranks)});
  // MPI has left variables in this process that would make the child take itself for a part of it.
  std::vector<std::string> environment{"OMPI_MCA_mpi_yield_when_idle=1"};
  for (const std::string name : {"PATH", "HOME", "LD_LIBRARY_PATH"})
    if (const char* value = std::getenv(name.c_str()))
      environment.push_back(name + '=' + value);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  for (const auto& [stream, name] : {std::pair(STDOUT_FILENO, "output"), std::pair(STDERR_FILENO, "errors")})
    posix_spawn_file_actions_addopen(&files, stream, (scratch_.path() / name).c_str(), O_WRONLY | O_CREAT,
                                     0600);
  // A test in the background would pass on that it ignores SIGINT.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);

  const int error = posix_spawnp(&id_, command.front().c_str(), &files, &attributes,
                                 c_strings(command).data(), c_strings(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0)
    throw std::system_error(error, std::generic_category(), command.front());
}

Process::~Process() {
  send(SIGTERM); // which mpirun passes on
  wait();
}

bool Process::wait_until(const std::function<bool()>& holds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!holds()) {
    if (has_ended() || std::chrono::steady_clock::now() > deadline)
      return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

void Process::send(int signal) {
  if (!has_ended())
    kill(id_, signal);
}

Outcome Process::wait() {
  while (!wait_until([&] { return has_ended(); }))
    send(SIGKILL);
  return {WIFEXITED(status_) ? WEXITSTATUS(status_) : -WTERMSIG(status_),
          content_of(scratch_.path() / "output"), content_of(scratch_.path() / "errors")};
}

bool Process::has_ended() {
  if (id_ != 0 && waitpid(id_, &status_, WNOHANG) != 0)
    id_ = 0;
  return id_ == 0;
}

} // namespace ashlar::test
