#pragma once

#include "mesh/readers/scanner.h"
#include "mesh/readers/vtk_piece.h"

namespace ashlar {

/// The keywords and arrays of a legacy VTK file. An array starts on the line after its heading; in binary, it
/// is big-endian.
class VtkLegacyInput {
public:
  VtkLegacyInput(Scanner text, bool is_binary) : text_(text), is_binary_(is_binary) {}

  Scanner& text() { return text_; }
  /// In lower case, and after the metadata of the last array. Empty at the end.
  std::string keyword();
  /// The same in its own case, such as an array's name.
  std::string_view word();

  VtkArray read(std::size_t tuples, std::size_t components, std::string_view type);
  void skip(std::size_t tuples, std::size_t components, std::string_view type);

private:
  std::size_t begin_array(std::size_t tuples, std::size_t components);
  const VtkNumberType& number_type(std::string_view name) const;
  void skip_string();
  void skip_metadata();

  Scanner text_;
  bool is_binary_;
  std::size_t components_ = 0; ///< of the last array
};

} // namespace ashlar
