#pragma once

#define HWY_COMPILE_ONLY_STATIC // for the one instruction set that the compiler was given
// A Pack must have a size, which SVE's and RISC-V's vectors lack. On ARM, NEON serves instead.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstddef>

namespace ashlar::kernels {

namespace highway = hwy::HWY_NAMESPACE;

/// One number for each cell or face of a batch, in the widest SIMD register that the build allows.
template <typename Number>
struct Pack {
  using Tag = highway::ScalableTag<Number>;
  static constexpr int lanes = static_cast<int>(highway::MaxLanes(Tag{}));

  highway::Vec<Tag> vector;

  Pack() = default;
  Pack(Number value) : vector(highway::Set(Tag{}, value)) {}
  explicit Pack(highway::Vec<Tag> values) : vector(values) {}

  Number& operator[](int lane) { return reinterpret_cast<Number*>(&vector)[lane]; }
  Number operator[](int lane) const { return reinterpret_cast<const Number*>(&vector)[lane]; }
  void set(int lane, double value) { (*this)[lane] = static_cast<Number>(value); }

  friend Pack operator+(Pack a, Pack b) { return Pack(highway::Add(a.vector, b.vector)); }
  friend Pack operator-(Pack a, Pack b) { return Pack(highway::Sub(a.vector, b.vector)); }
  friend Pack operator*(Pack a, Pack b) { return Pack(highway::Mul(a.vector, b.vector)); }
  friend Pack operator/(Pack a, Pack b) { return Pack(highway::Div(a.vector, b.vector)); }
  friend Pack operator-(Pack a) { return Pack(highway::Neg(a.vector)); }
  Pack& operator+=(Pack other) { return *this = *this + other; }
  Pack& operator-=(Pack other) { return *this = *this - other; }
};

/// Something for each lane.
template <typename T, typename Number>
using PerLane = std::array<T, Pack<Number>::lanes>;

/// Transposes a square of lanes × lanes numbers by repeated unshuffling.
template <typename Number>
HWY_INLINE void transpose([[maybe_unused]] PerLane<Pack<Number>, Number>& rows) {
#if HWY_TARGET != HWY_SCALAR
  constexpr int lanes = Pack<Number>::lanes;
  const typename Pack<Number>::Tag tag;
#pragma GCC unroll 4
  for (int pass = 1; pass < lanes; pass *= 2) {
    PerLane<Pack<Number>, Number> next;
#pragma GCC unroll 8
    for (int i = 0; i < lanes / 2; ++i) {
      next[i].vector = highway::ConcatEven(tag, rows[2 * i + 1].vector, rows[2 * i].vector);
      next[i + lanes / 2].vector = highway::ConcatOdd(tag, rows[2 * i + 1].vector, rows[2 * i].vector);
    }
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i)
      rows[i].vector = next[i].vector;
  }
#endif
}

/// `packs[i][lane] = sources[lane][start + i]` for i below `count`.
template <typename Number>
inline void interleave(const PerLane<const Number*, Number>& sources, int start, int count,
                       Pack<Number>* packs) {
  constexpr int lanes = Pack<Number>::lanes;
  if (count < lanes) {
    for (int lane = 0; lane < lanes; ++lane)
      for (int i = 0; i < count; ++i)
        packs[i][lane] = sources[lane][start + i];
    return;
  }
  for (int next = 0; next < count; next += lanes) {
    const int first = std::min(next, count - lanes); // the last square overlaps the one before
    PerLane<Pack<Number>, Number> square;
#pragma GCC unroll 16
    for (int lane = 0; lane < lanes; ++lane)
      square[lane].vector = highway::LoadU(typename Pack<Number>::Tag{}, sources[lane] + start + first);
    transpose<Number>(square);
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i)
      packs[first + i].vector = square[i].vector;
  }
}

/// `targets[lane][i] = packs[i][lane]` for the first `filled` lanes.
template <typename Number>
inline void deinterleave(const Pack<Number>* packs, int count, const PerLane<Number*, Number>& targets,
                         int filled) {
  constexpr int lanes = Pack<Number>::lanes;
  if (count < lanes) {
    for (int lane = 0; lane < filled; ++lane)
      for (int i = 0; i < count; ++i)
        targets[lane][i] = packs[i][lane];
    return;
  }
  for (int next = 0; next < count; next += lanes) {
    const int first = std::min(next, count - lanes);
    PerLane<Pack<Number>, Number> square;
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i)
      square[i].vector = packs[first + i].vector;
    transpose<Number>(square);
#pragma GCC unroll 16
    for (int lane = 0; lane < lanes; ++lane)
      if (lane < filled)
        highway::StoreU(square[lane].vector, typename Pack<Number>::Tag{}, targets[lane] + first);
  }
}

} // namespace ashlar::kernels
