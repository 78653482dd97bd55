#include "mesh/readers/vtk_piece.h"

#include "base/strings.h"
#include "base/text_file.h"
#include "mesh/readers/scanner.h"

#include <fmt/core.h>

#include <cmath>

namespace ashlar {
namespace {

template <typename Number>
constexpr VtkNumberType vtk_number{
    sizeof(Number), std::is_integral_v<Number>,
    [](const char* data, std::endian order) { return static_cast<double>(from_bytes<Number>(data, order)); }};

constexpr ElementKind vtk_pixel(Figure::quadrilateral, "0 1 3 2");
constexpr ElementKind vtk_voxel(Figure::hexahedron, "0 1 3 2 4 5 7 6");
constexpr ElementKind vtk_hexahedron_27(Figure::hexahedron,
                                        "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37 "
                                        "0347 1256 0145 2367 0123 4567 01234567");
constexpr ElementKind old_lagrange_hexahedron(Figure::hexahedron,
                                              "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 37 26 "
                                              "0347 1256 0145 2367 0123 4567 01234567");

constexpr double vtk_empty_cell = 0;
constexpr double vtk_poly_vertex = 2;
constexpr double vtk_poly_line = 4;
constexpr double vtk_lagrange_hexahedron = 72;

/// A type may stand for several kinds, which differ in their number of nodes.
const std::multimap<double, const ElementKind*>& vtk_kinds() {
  using namespace kinds;
  static const std::multimap<double, const ElementKind*> known{{1, &point},
                                                               {3, &line_2},
                                                               {5, &triangle_3},
                                                               {7, &triangle_3},
                                                               {7, &quadrilateral_4},
                                                               {8, &vtk_pixel},
                                                               {9, &quadrilateral_4},
                                                               {10, &tetrahedron_4},
                                                               {11, &vtk_voxel},
                                                               {12, &hexahedron_8},
                                                               {21, &line_3},
                                                               {22, &triangle_6},
                                                               {23, &quadrilateral_8},
                                                               {24, &tetrahedron_10},
                                                               {25, &hexahedron_20},
                                                               {28, &quadrilateral_9},
                                                               {29, &vtk_hexahedron_27},
                                                               {68, &line_2},
                                                               {68, &line_3},
                                                               {69, &triangle_3},
                                                               {69, &triangle_6},
                                                               {70, &quadrilateral_4},
                                                               {70, &quadrilateral_9},
                                                               {71, &tetrahedron_4},
                                                               {71, &tetrahedron_10},
                                                               {72, &hexahedron_8},
                                                               {72, &vtk_hexahedron_27}};
  return known;
}

std::string describe_vtk_type(double type, std::size_t points) {
  const std::map<double, std::string_view> shapes{
      {6, "a triangle strip"}, {7, "a polygon"},  {13, "a prism"}, {14, "a pyramid"},
      {26, "a prism"},         {27, "a pyramid"}, {32, "a prism"}, {42, "a polyhedron"}};
  return fmt::format("has VTK's type {} with {} nodes{}", type, points,
                     shapes.contains(type) ? fmt::format(" ({})", shapes.at(type)) : "");
}

bool is_whole(double value) {
  return std::abs(value) < 1e15 && value == std::floor(value);
}

/// The first array whose name holds the earliest of these words.
const VtkCellData* named_like(const std::vector<VtkCellData>& arrays,
                              std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words)
    for (const VtkCellData& array : arrays)
      if (strings::folded(array.name).find(word) != std::string::npos)
        return &array;
  return nullptr;
}

/// VTK has no place for tags, so each program has its own name for them.
const VtkCellData* material_array(const std::vector<VtkCellData>& arrays) {
  if (const VtkCellData* named =
          named_like(arrays, {"physical", "material", "cellentityids", "attribute", "region", "medit:ref",
                              "cell_tags", "marker", "blockid", "objectid"}))
    return named;
  const auto may_be_tags = [](const VtkCellData& array) {
    return array.is_integer && !array.name.starts_with("vtk") &&
           named_like({array}, {"boundary", "manifold", "geometrical"}) == nullptr;
  };
  return std::ranges::count_if(arrays, may_be_tags) == 1 ? &*std::ranges::find_if(arrays, may_be_tags)
                                                         : nullptr;
}

} // namespace

const VtkNumberType* VtkNumberType::find(std::string_view name) {
  static const std::vector<std::pair<std::string_view, VtkNumberType>> types{
      {" int8 char signed_char ", vtk_number<std::int8_t>},
      {" uint8 unsigned_char ", vtk_number<std::uint8_t>},
      {" int16 short ", vtk_number<std::int16_t>},
      {" uint16 unsigned_short ", vtk_number<std::uint16_t>},
      {" int32 int vtkidtype ", vtk_number<std::int32_t>},
      {" uint32 unsigned_int ", vtk_number<std::uint32_t>},
      {" int64 long ", vtk_number<std::int64_t>},
      {" uint64 unsigned_long ", vtk_number<std::uint64_t>},
      {" float32 float ", vtk_number<float>},
      {" float64 double ", vtk_number<double>}};
  const std::string word = ' ' + strings::replaced(strings::folded(name), "vtktype", "") + ' ';
  for (const auto& [names, type] : types)
    if (names.find(word) != std::string_view::npos)
      return &type;
  return nullptr;
}

VtkArray VtkNumberType::decode_all(std::string_view data, std::endian order) const {
  VtkArray values(data.size() / bytes);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = decode(&data[i * bytes], order);
  return values;
}

void VtkAssembler::add(const VtkPiece& piece) {
  const std::size_t cells = piece.ends.size();
  if (piece.types.size() != cells)
    file_.mesh.refuse(fmt::format("there are {} cells, but {} cell types; the file is truncated or damaged",
                                  cells, piece.types.size()));
  const std::vector<unsigned> vertices = add_points(piece.coordinates);
  const VtkArray materials = read_tags(material_array(piece.cell_data));
  const VtkArray boundaries = read_tags(named_like(piece.cell_data, {"boundaryid", "boundary_id"}));
  const VtkCellData* ghost_data = named_like(piece.cell_data, {"vtkghosttype"});
  const VtkArray ghosts = ghost_data != nullptr ? ghost_data->read() : VtkArray(cells);
  const std::size_t first_element = file_.elements.size();

  double start = 0;
  for (std::size_t cell = 0; cell < cells; start = piece.ends[cell++], ++next_number_) {
    const double end = piece.ends[cell];
    if (!is_whole(end) || end < start || end > piece.connectivity.size())
      file_.mesh.refuse(fmt::format("element {} has its nodes from the offset {} to {}, in a list of {}",
                                    next_number_, start, end, piece.connectivity.size()));
    if (const bool is_copy = std::fmod(ghosts.at(cell), 2) == 1; !is_copy)
      add_cell(piece.types[cell], std::span(piece.connectivity).subspan(start, end - start), vertices);
  }

  const int dimension = dimension_of(std::span(file_.elements).subspan(first_element));
  for (FileElement& element : std::span(file_.elements).subspan(first_element)) {
    const VtkArray& tags =
        element.kind->dimension() < dimension && !boundaries.empty() ? boundaries : materials;
    // Gmsh and deal.II write -1 for none.
    if (const std::size_t cell = cells - (next_number_ - element.number); !tags.empty() && tags.at(cell) > 0)
      element.tags = file_.mesh.tag_set({std::lround(tags[cell])});
  }
}

std::vector<unsigned> VtkAssembler::add_points(const VtkArray& coordinates) {
  std::vector<Vertex>& all = file_.mesh.vertices;
  const auto has_order = [](const Vertex& vertex) { return !std::isnan(vertex[0] + vertex[1] + vertex[2]); };
  for (; indexed_vertices_ < all.size(); ++indexed_vertices_)
    if (has_order(all[indexed_vertices_]))
      vertex_at_.emplace(all[indexed_vertices_], indexed_vertices_);

  std::vector<unsigned> vertices;
  for (std::size_t i = 0; i + 2 < coordinates.size(); i += 3) {
    const Vertex vertex{coordinates[i], coordinates[i + 1], coordinates[i + 2]};
    const auto earlier = has_order(vertex) ? vertex_at_.find(vertex) : vertex_at_.end();
    vertices.push_back(earlier == vertex_at_.end() ? all.size() : earlier->second);
    if (earlier == vertex_at_.end())
      all.push_back(vertex);
  }
  return vertices;
}

void VtkAssembler::add_cell(double type, std::span<const double> points, std::span<const unsigned> vertices) {
  const auto add_from = [&](const ElementKind& kind, std::size_t next) {
    file_.add(kind, next_number_, 0, [&] {
      const double point = points[next++];
      if (!is_whole(point) || point < 0 || point >= vertices.size())
        file_.mesh.refuse(
            fmt::format("element {} uses node {}, which the file does not define", next_number_, point));
      return vertices[static_cast<std::size_t>(point)];
    });
  };

  for (std::size_t first = 0; type == vtk_poly_line && first + 1 < points.size(); ++first)
    add_from(kinds::line_2, first);
  if (type == vtk_poly_line || type == vtk_empty_cell || type == vtk_poly_vertex)
    return;
  if (type == vtk_lagrange_hexahedron && has_old_lagrange_order_ &&
      points.size() == old_lagrange_hexahedron.nodes())
    return add_from(old_lagrange_hexahedron, 0);
  if (is_whole(type))
    for (auto [entry, end] = vtk_kinds().equal_range(type); entry != end; ++entry)
      if (entry->second->nodes() == points.size())
        return add_from(*entry->second, 0);
  file_.mesh.refuse(fmt::format("element {} {}, which is not supported; {}", next_number_,
                                describe_vtk_type(is_whole(type) ? type : -1, points.size()),
                                kinds_that_are_read));
}

VtkArray VtkAssembler::read_tags(const VtkCellData* data) {
  if (data == nullptr)
    return {};
  VtkArray tags = data->read();
  if (!std::ranges::all_of(tags, is_whole))
    return {};
  if (next_number_ == 0)
    file_.mesh.file.format += fmt::format(", tags from {}", strings::excerpt(as_utf8(data->name)));
  return tags;
}

} // namespace ashlar
