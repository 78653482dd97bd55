#pragma once

#include "output/disk_file.h"

#include <mpi.h>

#include <optional>
#include <string>

/// Replacing a file in one step: whenever the program is stopped, it holds either its old content or the new.
/// The new content goes to a hidden draft first.
namespace ashlar {

/// Throws ComputationError on this rank alone.
void write_atomically(const std::filesystem::path& file, std::string_view content);

/// Each rank writes its own extents. The old file becomes `backup`, if that is given, once the new one is on
/// the disk. Collective, and throws ComputationError on all ranks.
void write_atomically(const std::filesystem::path& file, std::span<const FileExtent> extents,
                      MPI_Comm communicator, const std::filesystem::path& backup = {});

/// If `path` is that of a draft: the path of its file.
std::optional<std::string> file_of_draft(std::string_view path);

} // namespace ashlar
