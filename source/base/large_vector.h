#pragma once

#include <sys/mman.h>

#include <memory>
#include <vector>

namespace ashlar {

/// Zeros, on huge pages where the system gives them on request. Touching small pages for the first time can
/// take a fifth of a whole solve.
template <typename Number>
std::vector<Number> large_vector(std::size_t size) {
  std::vector<Number> vector;
  vector.reserve(size);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = 2U << 20U;
  void* start = vector.data();
  if (std::size_t bytes = size * sizeof(Number); std::align(huge_page, huge_page, start, bytes) != nullptr)
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  vector.resize(size);
  return vector;
}

} // namespace ashlar
