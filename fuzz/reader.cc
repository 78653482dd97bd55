// Whatever the bytes, the reader of ASHLAR_FORMAT gives a valid mesh or an InputError that names the file.

#include "mesh/readers/reader.h"

#include <cstdlib>

int fuzz_reader(const std::uint8_t* data, std::size_t size) asm("LLVMFuzzerTestOneInput");

int fuzz_reader(const std::uint8_t* data, std::size_t size) {
  using namespace ashlar;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (!Registry<MeshReader>::get(ASHLAR_FORMAT).recognizes(bytes))
    return 0;
  try {
    // With so little memory, a file that gets round a limit shows quickly.
    const MeshDescription mesh = read_mesh(bytes, "input", Capacity(1, 1e7));
    const auto is_vertex = [&](unsigned index) { return index < mesh.vertices.size(); };
    if (mesh.boundary.empty() || !std::ranges::all_of(mesh.cells.vertices, is_vertex))
      std::abort();
  } catch (const InputError& error) {
    if (!std::string_view(error.what()).starts_with("input:"))
      std::abort();
  }
  return 0;
}
