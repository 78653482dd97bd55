#pragma once

#include <cstdint>

namespace ashlar {

/// SplitMix64's output (Steele, Lea and Flood, OOPSLA 2014). Sums of these tell sets of numbers apart, but
/// for a chance of about 2⁻⁶⁴.
constexpr std::uint64_t scrambled(std::uint64_t number) {
  number += 0x9e3779b97f4a7c15;
  number = (number ^ number >> 30U) * 0xbf58476d1ce4e5b9;
  number = (number ^ number >> 27U) * 0x94d049bb133111eb;
  return number ^ number >> 31U;
}

} // namespace ashlar
