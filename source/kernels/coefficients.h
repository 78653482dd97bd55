#pragma once

#include <cstddef>

namespace ashlar::kernels {

/// A vector's coefficients, followed by those of the neighbouring ranks' cells, under one numbering.
template <typename Number>
struct Coefficients {
  Number* owned = nullptr;
  std::size_t owned_size = 0;
  Number* ghosts = nullptr;

  bool is_ghost(std::size_t offset) const { return offset >= owned_size; }
  Number* at(std::size_t offset) const {
    return is_ghost(offset) ? ghosts + (offset - owned_size) : owned + offset;
  }
};

} // namespace ashlar::kernels
