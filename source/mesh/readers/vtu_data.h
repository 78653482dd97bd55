#pragma once

#include "mesh/readers/vtk_piece.h"

namespace ashlar {

/// How the binary arrays of a VTU file are written.
struct VtuEncoding {
  std::endian order = std::endian::little;
  const VtkNumberType* header = nullptr; ///< of the sizes before the data
  bool is_compressed = false;
};

/// The `size` bytes of the array that `data` begin with. Throws InputError with the bare cause.
std::string decode_vtu_array(std::string_view data, bool is_base64, const VtuEncoding& encoding,
                             std::size_t size);

} // namespace ashlar
