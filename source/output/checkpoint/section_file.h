#pragma once

#include "output/directory.h"

#include <ashlar/base/errors.h>

#include <map>

/// A file of named sections with checksums, which all ranks write and read together. docs/checkpoints.md
/// gives its bytes. All is collective.
namespace ashlar {

inline constexpr std::uint32_t checkpoint_format_version = 1;

/// The CRC-32 of zlib.
std::uint32_t checksum_of(std::string_view bytes, std::uint32_t of_bytes_before = 0);

template <typename Item>
std::string_view bytes_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

/// This rank's part of each section, by name. A section holds the ranks' parts in turn.
using SectionParts = std::map<std::string, std::string_view>;

/// As write_atomically.
void write_sections(const std::filesystem::path& file, const SectionParts& parts, MPI_Comm communicator,
                    const std::filesystem::path& backup = {});

/// The file is sound, but of a format that this version does not know.
class LaterFormat : public InputError {
public:
  using InputError::InputError;
};

/// What is wrong with the file throws InputError, with the bare cause.
class SectionReader {
public:
  SectionReader(std::filesystem::path file, MPI_Comm communicator);

  std::vector<std::string> names() const;
  std::uint64_t size(const std::string& name) const { return find(name).size; }

  /// Each rank's items follow those of the rank before. Together they must be the whole section.
  template <typename Item>
  std::vector<Item> read(const std::string& name, std::uint64_t count) const {
    std::vector<Item> items;
    read(name, count * sizeof(Item), [&] {
      items.resize(count);
      return reinterpret_cast<char*>(items.data());
    });
    return items;
  }

  /// The whole section, on every rank.
  std::string read_whole(const std::string& name) const;

private:
  struct Place {
    std::uint64_t offset;
    std::uint64_t size;
    std::uint32_t checksum;
  };

  const Place& find(const std::string& name) const;
  void read(const std::string& name, std::uint64_t size, const std::function<char*()>& allocate) const;

  std::filesystem::path file_;
  MPI_Comm communicator_;
  std::map<std::string, Place> sections_;
};

} // namespace ashlar
