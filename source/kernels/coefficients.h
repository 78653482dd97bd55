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
  /// With which a cell's offset leads that much further into the cell.
  Coefficients shifted(int shift) const {
    return {owned + shift, owned_size, ghosts == nullptr ? nullptr : ghosts + shift};
  }
};

} // namespace ashlar::kernels
