#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>

namespace ashlar {

/// Bytes, and their place in a file.
struct FileExtent {
  std::uint64_t offset = 0;
  std::string_view bytes;
};

/// An open file or folder, which other ranks may have open too. Failures throw std::system_error. MPI-IO
/// would not name their cause, and leaves lock files in the folder.
class DiskFile {
public:
  /// `flags` are those of open(2).
  DiskFile(const std::filesystem::path& path, int flags);
  ~DiskFile();
  DiskFile(const DiskFile&) = delete;
  DiskFile& operator=(const DiskFile&) = delete;

  std::uint64_t size() const;
  void read(std::uint64_t offset, std::span<char> bytes) const;
  void write(const FileExtent& extent) const;
  /// Returns once all is on the disk.
  void flush() const;
  /// Holds until this is closed, or the process ends. False only if another holds it: a file system without
  /// locks grants all.
  bool try_lock() const;

private:
  int descriptor_;
};

} // namespace ashlar
