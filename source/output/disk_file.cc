#include "output/disk_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace ashlar {
namespace {

void require_success(bool succeeded) {
  if (!succeeded)
    throw std::system_error(errno, std::generic_category());
}

/// One call may move fewer bytes than it was asked to.
template <typename Call>
void move_all(std::size_t size, const Call& move_from) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t moved = move_from(done);
    if (moved == 0)
      throw std::system_error(std::make_error_code(std::errc::io_error));
    require_success(moved > 0 || errno == EINTR);
    done += moved > 0 ? moved : 0;
  }
}

} // namespace

DiskFile::DiskFile(const std::filesystem::path& path, int flags)
    : descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  require_success(descriptor_ >= 0);
}

DiskFile::~DiskFile() {
  close(descriptor_);
}

std::uint64_t DiskFile::size() const {
  struct stat status {};
  require_success(fstat(descriptor_, &status) == 0);
  return status.st_size;
}

void DiskFile::read(std::uint64_t offset, std::span<char> bytes) const {
  move_all(bytes.size(), [&](std::size_t done) {
    return pread(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
  });
}

void DiskFile::write(const FileExtent& extent) const {
  move_all(extent.bytes.size(), [&](std::size_t done) {
    return pwrite(descriptor_, extent.bytes.data() + done, extent.bytes.size() - done,
                  static_cast<off_t>(extent.offset + done));
  });
}

void DiskFile::flush() const {
  require_success(fsync(descriptor_) == 0 || errno == EINVAL); // not every file system can
}

bool DiskFile::try_lock() const {
  return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

} // namespace ashlar
