#include "support/files.h"

#include "base/collective.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace ashlar::test {

std::filesystem::path project_root() {
  return ASHLAR_SOURCE_DIR;
}

std::filesystem::path program() {
  return ASHLAR_PROGRAM;
}

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "ashlar-test-XXXXXX";
  on_first_rank(MPI_COMM_WORLD, [&] {
    if (mkdtemp(name.data()) == nullptr)
      throw std::runtime_error("cannot create " + name);
  });
  broadcast(name, 0, MPI_COMM_WORLD);
  path_ = name;
}

Scratch::~Scratch() {
  MPI_Barrier(MPI_COMM_WORLD);
  std::error_code ignored;
  if (rank_in(MPI_COMM_WORLD) == 0)
    std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::string& name, std::string_view content) const {
  MPI_Barrier(MPI_COMM_WORLD);
  on_first_rank(MPI_COMM_WORLD, [&] { std::ofstream(path_ / name, std::ios::binary) << content; });
  return path_ / name;
}

std::string content_of(const std::filesystem::path& file) {
  std::ostringstream content;
  content << std::ifstream(file, std::ios::binary).rdbuf();
  return content.str();
}

} // namespace ashlar::test
