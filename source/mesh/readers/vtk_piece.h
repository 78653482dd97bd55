#pragma once

#include "mesh/import/file_mesh.h"

#include <bit>
#include <functional>

/// What VTK's legacy and XML formats share.
namespace ashlar {

/// A double holds every index that a mesh can have, so one type serves all arrays.
using VtkArray = std::vector<double>;

struct VtkNumberType {
  std::size_t bytes;
  bool is_integer;
  double (*decode)(const char* data, std::endian order);

  /// By its name in either format, such as "unsigned_char" or "UInt8".
  static const VtkNumberType* find(std::string_view name);
  VtkArray decode_all(std::string_view data, std::endian order) const;
};

/// Data with one value for each cell, which are read only if they are needed.
struct VtkCellData {
  std::string name;
  bool is_integer;
  std::function<VtkArray()> read;
};

/// An unstructured grid.
struct VtkPiece {
  VtkArray coordinates; ///< three for each point
  VtkArray connectivity;
  VtkArray ends; ///< of each cell's points in the connectivity
  VtkArray types;
  std::vector<VtkCellData> cell_data;
};

/// Adds the pieces of one file to a mesh. Cells are numbered from 0 through all of them, as VTK does.
class VtkAssembler {
public:
  /// VTK 9 exchanged two edges of the Lagrange hexahedron; files tell by their version.
  VtkAssembler(FileMesh& file, bool has_old_lagrange_order)
      : file_(file), has_old_lagrange_order_(has_old_lagrange_order) {}

  void add(const VtkPiece& piece);

private:
  std::vector<unsigned> add_points(const VtkArray& coordinates);
  void add_cell(double type, std::span<const double> points, std::span<const unsigned> vertices);
  /// Empty unless there are data, and they are whole numbers.
  VtkArray read_tags(const VtkCellData* data);

  FileMesh& file_;
  bool has_old_lagrange_order_;
  long next_number_ = 0;
  /// Of the earlier pieces, which share no numbers with later ones, only positions.
  std::map<Vertex, unsigned> vertex_at_;
  std::size_t indexed_vertices_ = 0;
};

} // namespace ashlar
