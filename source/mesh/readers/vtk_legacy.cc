// VTK's legacy format up to version 5.1, as text and in binary, with any of its five kinds of data set.

#include "base/strings.h"
#include "mesh/readers/reader.h"
#include "mesh/readers/vtk_legacy_input.h"

#include <fmt/core.h>

#include <set>

namespace ashlar {
namespace {

constexpr std::string_view vtk_signature = "# vtk datafile version";

/// The points and cells of a structured data set.
struct VtkLattice {
  std::array<std::size_t, 3> sizes{}; ///< in points
  Vertex origin{};
  Vertex spacing{1, 1, 1};
  std::array<VtkArray, 3> coordinates; ///< of a rectilinear grid

  std::size_t points() const { return sizes[0] * sizes[1] * sizes[2]; }

  void add_points(VtkPiece& piece) const {
    for (std::size_t point = 0; point < points(); ++point)
      for (std::size_t axis = 0, rest = point; axis < 3; rest /= sizes[axis++]) {
        const std::size_t i = rest % sizes[axis];
        piece.coordinates.push_back(coordinates[axis].empty() ? origin[axis] + i * spacing[axis]
                                                              : coordinates[axis][i]);
      }
  }

  void add_cells(VtkPiece& piece) const {
    constexpr std::array<double, 4> vertex_line_pixel_voxel{1, 3, 8, 11};
    std::vector<std::size_t> corners{0};
    for (std::size_t axis = 0, stride = 1; axis < 3; stride *= sizes[axis++])
      for (std::size_t i = 0, old = corners.size(); i < old && sizes[axis] > 1; ++i)
        corners.push_back(corners[i] + stride);
    for (std::size_t point = 0; point < points(); ++point) {
      bool starts_cell = true;
      for (std::size_t axis = 0, rest = point; axis < 3; rest /= sizes[axis++])
        starts_cell = starts_cell && (sizes[axis] == 1 || rest % sizes[axis] + 1 < sizes[axis]);
      if (!starts_cell)
        continue;
      for (const std::size_t corner : corners)
        piece.connectivity.push_back(point + corner);
      piece.ends.push_back(piece.connectivity.size());
      piece.types.push_back(vertex_line_pixel_voxel.at(std::countr_zero(corners.size())));
    }
  }
};

class VtkLegacyFile {
public:
  VtkLegacyFile(VtkLegacyInput input, double version, FileMesh& file)
      : in_(input), has_offsets_(version >= 5), file_(file) {}

  void read() {
    if (in_.keyword() != "dataset")
      in_.text().refuse("expected DATASET; the file is truncated, or holds no mesh");
    const bool needs_points =
        !std::set<std::string>{"structured_points", "rectilinear_grid"}.contains(in_.keyword());
    for (std::string keyword = in_.keyword(); !keyword.empty(); keyword = in_.keyword())
      if (!read_geometry(keyword) && !read_data(keyword))
        in_.text().refuse(fmt::format("expected a keyword, such as POINTS or CELL_DATA, but found {}",
                                      strings::excerpt(keyword)));
    if (lattice_.points() > 0)
      expand_lattice(needs_points);
    if (cells_with_data_.value_or(piece_.ends.size()) != piece_.ends.size())
      file_.mesh.refuse(
          fmt::format("CELL_DATA is for {} cells, but there are {}", *cells_with_data_, piece_.ends.size()));
    VtkAssembler(file_, !has_offsets_).add(piece_);
  }

private:
  bool read_geometry(const std::string& keyword) {
    // The lists of polygonal data, each with the type of its cells.
    static const std::map<std::string, double> lists{
        {"vertices", 2}, {"lines", 4}, {"triangle_strips", 6}, {"polygons", 7}};
    Scanner& text = in_.text();
    if (keyword == "points") {
      const std::size_t points = text.count("points", 3);
      piece_.coordinates = in_.read(points, 3, text.word("a type"));
    } else if (keyword == "cells" || lists.contains(keyword)) {
      read_cells();
      if (keyword != "cells")
        piece_.types.resize(piece_.ends.size(), lists.at(keyword));
    } else if (keyword == "cell_types") {
      piece_.types = in_.read(text.count("cell types", 2), 1, "int");
      // Cut short, a type such as 22 would be 2, and its cell be dropped as a set of points.
      if (Scanner end = text; end.at_end() && end.position() == text.position() && !piece_.types.empty() &&
                              piece_.types.back() == 2)
        text.refuse("the last cell's type is 2, and its line does not end; the file is truncated");
    } else if (keyword == "dimensions") {
      read_dimensions();
    } else if (keyword == "origin" || keyword == "spacing" || keyword == "aspect_ratio") {
      for (double& value : keyword == "origin" ? lattice_.origin : lattice_.spacing)
        value = text.real("a number");
    } else if (keyword.size() > 1 && keyword.substr(1) == "_coordinates" && keyword[0] >= 'x' &&
               keyword[0] <= 'z') {
      const std::size_t size = text.count("coordinates", 1);
      lattice_.coordinates.at(keyword[0] - 'x') = in_.read(size, 1, text.word("a type"));
    } else {
      return false;
    }
    return true;
  }

  void read_cells() {
    const std::size_t cells = in_.text().count("cells", 2);
    const std::size_t size = in_.text().count("entries", 1);
    file_.expect_room(piece_.ends.size() + cells);
    VtkArray& connectivity = piece_.connectivity;
    if (has_offsets_) {
      const VtkArray offsets = read_named("offsets", cells);
      for (std::size_t cell = 1; cell < offsets.size(); ++cell)
        piece_.ends.push_back(connectivity.size() + offsets[cell]);
      const VtkArray points = read_named("connectivity", size);
      connectivity.insert(connectivity.end(), points.begin(), points.end());
      return;
    }
    // Each cell's points follow their count.
    const VtkArray list = in_.read(size, 1, "int");
    auto next = list.begin();
    for (std::size_t cell = 0; cell < cells; ++cell) {
      if (const bool fits = next != list.end() && *next >= 0 && *next < list.end() - next; !fits)
        in_.text().refuse(
            fmt::format("element {} runs past the list of {} entries", piece_.ends.size(), size));
      const auto end = next + 1 + static_cast<std::ptrdiff_t>(*next);
      connectivity.insert(connectivity.end(), next + 1, end);
      piece_.ends.push_back(connectivity.size());
      next = end;
    }
    if (next != list.end())
      in_.text().refuse(
          fmt::format("the list of {} entries holds more than the {} cells declared", size, cells));
  }

  VtkArray read_named(std::string_view name, std::size_t size) {
    if (in_.keyword() != name)
      in_.text().refuse(
          fmt::format("expected the cells' {}; the file is truncated, or older than its version says", name));
    return in_.read(size, 1, in_.text().word("a type"));
  }

  void read_dimensions() {
    double points = 1;
    int dimension = 0;
    for (std::size_t& size : lattice_.sizes) {
      size = std::max(in_.text().integer("a number of points"), 1L);
      points *= size;
      dimension += size > 1 ? 1 : 0;
    }
    file_.expect_room(points, std::max(dimension, 1));
  }

  void expand_lattice(bool needs_points) {
    for (int axis = 0; axis < 3; ++axis)
      if (const std::size_t given = lattice_.coordinates[axis].size();
          given != 0 && given != lattice_.sizes[axis])
        file_.mesh.refuse(fmt::format("there are {} coordinates along {}, but DIMENSIONS gives {}", given,
                                      "xyz"[axis], lattice_.sizes[axis]));
    if (!needs_points)
      lattice_.add_points(piece_);
    if (piece_.coordinates.size() != 3 * lattice_.points())
      file_.mesh.refuse(fmt::format("there are {} points, but DIMENSIONS gives {}",
                                    piece_.coordinates.size() / 3, lattice_.points()));
    lattice_.add_cells(piece_);
  }

  bool read_data(const std::string& keyword) {
    static const std::map<std::string, std::size_t> components{
        {"vectors", 3},    {"normals", 3},      {"tensors", 9},   {"tensors6", 6},
        {"global_ids", 1}, {"pedigree_ids", 1}, {"edge_flags", 1}};
    Scanner& text = in_.text();
    if (keyword == "cell_data" || keyword == "point_data") {
      tuples_ = std::max(text.integer("a count"), 0L);
      is_cell_data_ = keyword == "cell_data";
      if (is_cell_data_)
        cells_with_data_ = tuples_;
    } else if (keyword == "field") {
      read_field();
    } else if (keyword == "scalars") {
      read_scalars();
    } else if (keyword == "lookup_table" || keyword == "color_scalars") {
      text.word("a name");
      const std::size_t size = text.count("colours", 1);
      keyword == "lookup_table" ? in_.skip(size, 4, "char") : in_.skip(tuples_, size, "char");
    } else if (keyword == "texture_coordinates" || components.contains(keyword)) {
      text.word("a name");
      const std::size_t size =
          components.contains(keyword) ? components.at(keyword) : text.count("components", 1);
      in_.skip(tuples_, size, text.word("a type"));
    } else {
      return false;
    }
    return true;
  }

  void read_scalars() {
    Scanner& text = in_.text();
    const std::string_view name = text.word("a name");
    const std::string_view type = text.word("a type");
    const std::size_t components = text.at_line_end() ? 1 : text.count("components", 1);
    if (strings::folded(text.peek().substr(0, 20)) == "lookup_table") {
      text.word("LOOKUP_TABLE");
      text.word("a name");
    }
    note_array(name, tuples_, components, type);
  }

  void read_field() {
    Scanner& text = in_.text();
    text.word("a name");
    for (std::size_t left = text.count("arrays", 8); left > 0; --left)
      if (const std::string_view name = in_.word(); name != "NULL_ARRAY") {
        const std::size_t components = std::max(text.integer("a number of components"), 0L);
        const std::size_t tuples = std::max(text.integer("a number of entries"), 0L);
        note_array(name, tuples, components, text.word("a type"));
      }
  }

  void note_array(std::string_view name, std::size_t tuples, std::size_t components, std::string_view type) {
    const VtkNumberType* number = VtkNumberType::find(type);
    if (is_cell_data_ && tuples == cells_with_data_ && components == 1 && number != nullptr)
      piece_.cell_data.push_back({std::string(name), number->is_integer, [here = in_, tuples, type] {
                                    return VtkLegacyInput(here).read(tuples, 1, type);
                                  }});
    in_.skip(tuples, components, type);
  }

  VtkLegacyInput in_;
  bool has_offsets_;
  FileMesh& file_;
  VtkPiece piece_;
  VtkLattice lattice_;
  std::optional<std::size_t> cells_with_data_;
  // Of the data being read:
  std::size_t tuples_ = 0;
  bool is_cell_data_ = false;
};

bool is_legacy_vtk(std::string_view bytes) {
  return strings::folded(strings::trimmed(bytes).substr(0, 2 * vtk_signature.size()))
      .starts_with(vtk_signature);
}

void read_legacy_vtk(std::string_view bytes, FileMesh& file) {
  Scanner text(bytes, file.mesh.source);
  for (int word = 0; word < 4; ++word)
    text.word("the signature");
  const double version = text.real("the format's version");
  text.skip_line();
  if (const std::string title = strings::folded(Scanner(text).rest_of_line());
      title != "ascii" && title != "binary")
    text.skip_line();
  const std::string encoding = strings::folded(text.word("ASCII or BINARY"));
  if (encoding != "ascii" && encoding != "binary")
    text.refuse(fmt::format("expected ASCII or BINARY, but found {}", strings::excerpt(encoding)));
  file.mesh.file.format =
      fmt::format("legacy VTK {:.1f}, {}", version, encoding == "ascii" ? "ASCII" : encoding);
  VtkLegacyFile({text, encoding == "binary"}, version, file).read();
}

const Registry<MeshReader>::Entry legacy_vtk_reader("vtk", "legacy VTK", {is_legacy_vtk, read_legacy_vtk});

} // namespace
} // namespace ashlar
