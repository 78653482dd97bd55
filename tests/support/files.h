#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace ashlar::test {

std::filesystem::path project_root();
std::filesystem::path program();

/// A new folder, the same on all ranks, that is removed with this object. Collective.
class Scratch {
public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& name, std::string_view content) const;

private:
  std::filesystem::path path_;
};

std::string content_of(const std::filesystem::path& file);

} // namespace ashlar::test
