#pragma once

#include "mesh/readers/scanner.h"

#include <map>
#include <optional>
#include <vector>

namespace ashlar {

/// From a file's own numbers of nodes or elements, with any gaps and in any order, to our indices.
class Numbering {
public:
  /// `noun` is "node" or "element".
  explicit Numbering(std::string_view noun) : noun_(noun) {}

  /// Refuses a number that is defined already.
  void define(long number, unsigned index, const Scanner& place);
  std::optional<unsigned> find(long number) const;
  /// Refuses a number that is not defined, naming the element that uses it.
  unsigned used_by(long element, long number, const Scanner& place) const;
  /// The indices of those numbers from `first` to `last` in steps of `step` that are defined. None of the
  /// three may be negative.
  std::vector<unsigned> find_all(long first, long last, long step) const;

private:
  std::string_view noun_;
  std::size_t size_ = 0;
  std::vector<unsigned> dense_; ///< the index plus one, for numbers that are not far above their count
  std::map<long, unsigned> sparse_;
};

} // namespace ashlar
