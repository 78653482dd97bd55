#include "support/command.h"

#include "base/strings.h"
#include "support/files.h"

#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdlib>

namespace ashlar::test {
namespace {

std::string shell_word(const std::string& text) {
  return '\'' + strings::replaced(text, "'", R"('\'')") + '\'';
}

} // namespace

Outcome call_ashlar(const std::vector<std::string>& arguments, int ranks) {
  // MPI has left variables in this process that would make the child take itself for a part of it.
  std::string command = R"(env -i PATH="$PATH" HOME="$HOME" LD_LIBRARY_PATH="$LD_LIBRARY_PATH" )";
  if (ranks > 1)
    command += fmt::format("mpirun --allow-run-as-root --oversubscribe --mca btl ^tcp -np {} ", ranks);
  command += shell_word(program());
  for (const std::string& argument : arguments)
    command += ' ' + shell_word(argument);

  const Scratch scratch;
  const std::filesystem::path output = scratch.path() / "output";
  const std::filesystem::path errors = scratch.path() / "errors";
  command += fmt::format(" </dev/null >{} 2>{}", shell_word(output), shell_word(errors));
  const int status = std::system(command.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, content_of(output), content_of(errors)};
}

} // namespace ashlar::test
