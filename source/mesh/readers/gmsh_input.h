#pragma once

#include "mesh/readers/scanner.h"

namespace ashlar {

/// The numbers in a Gmsh file's sections, as text or in binary.
class GmshInput {
public:
  GmshInput(std::string_view bytes, std::string_view source) : text_(bytes, source) {}

  /// For headings and names, and for version 2's counts, which are text in any file.
  Scanner& text() { return text_; }
  bool is_binary() const { return is_binary_; }

  /// Reads the 1 by which a binary file shows its byte order.
  void turn_binary(long bytes_per_size);
  /// Binary data start on the next line.
  void begin_data();

  /// C's `int`, `size_t` and `double`.
  /// @{
  long integer(std::string_view what);
  long size(std::string_view what);
  double real(std::string_view what);
  /// @}
  /// A size that the rest of the file has room for.
  std::size_t count(std::string_view items, std::size_t numbers_each);
  int dimension();

  void skip_integers(std::size_t count);
  void skip_reals(std::size_t count);

private:
  Scanner text_;
  bool is_binary_ = false;
  bool has_short_sizes_ = false;
  std::endian order_ = std::endian::little;
};

} // namespace ashlar
