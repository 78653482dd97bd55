#pragma once

#include "mesh/import/element_kind.h"
#include "mesh/readers/scanner.h"

#include <map>
#include <string>
#include <vector>

/// The syntax of Abaqus's input files, which CalculiX shares.
namespace ashlar {

/// The lines of comma-separated fields under a keyword.
class AbaqusLines {
public:
  explicit AbaqusLines(Scanner text) : text_(text) {}

  /// Moves to the next line that is no comment, if there is one.
  bool next();
  /// Trimmed, and without the empty ones at the end.
  const std::vector<std::string_view>& fields() const { return fields_; }
  const Scanner& place() const { return text_; }

private:
  Scanner text_;
  std::vector<std::string_view> fields_;
};

/// A keyword's line with its data.
struct AbaqusBlock {
  /// Keywords and the names of options are in lower case, without blanks.
  std::string keyword;
  std::map<std::string, std::string> options;
  Scanner data; ///< from the end of the keyword's line
  std::size_t bytes = 0;

  /// Empty if it is not given.
  std::string option(const std::string& name) const;
  /// Refuses the file if it is not given.
  std::string required(const std::string& name) const;
  AbaqusLines lines() const { return AbaqusLines(data); }
};

std::vector<AbaqusBlock> abaqus_blocks(Scanner text);

std::string_view without_quotes(std::string_view name);

/// The kind of an element type, such as C3D8R; none if it is not supported.
const ElementKind* abaqus_kind(std::string_view type);

/// The faces S1, S2 and so on of a figure, each as the digits of its corners.
const std::vector<std::string_view>& abaqus_faces(Figure figure);

} // namespace ashlar
