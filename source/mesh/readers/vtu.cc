// VTK's XML format for unstructured grids, with arrays as text, in base64 or appended, and compressed by
// zlib.

#include "base/strings.h"
#include "mesh/readers/reader.h"
#include "mesh/readers/scanner.h"
#include "mesh/readers/vtu_data.h"

#include <fmt/core.h>
#include <pugixml.hpp>

namespace ashlar {
namespace {

class VtuFile {
public:
  VtuFile(std::string_view bytes, FileMesh& file) : bytes_(bytes), file_(file) {}

  void read() {
    parse();
    const pugi::xml_node root = document_.child("VTKFile");
    const std::string_view type = root.attribute("type").value();
    if (type != "UnstructuredGrid")
      place_of(root).refuse(
          fmt::format("the data set is of the type {}; of VTK's XML files Ashlar reads only "
                      "'UnstructuredGrid', so save it as one .vtu file",
                      strings::excerpt(type)));
    read_encoding(root);
    file_.mesh.file.format = "VTU";
    VtkAssembler assembler(file_, root.attribute("version").as_double() < 2.05);
    for (const pugi::xml_node piece : root.child("UnstructuredGrid").children("Piece"))
      assembler.add(read_piece(piece));
  }

private:
  /// Raw appended data are not XML, so the parser gets only what stands before them.
  void parse() {
    const std::size_t tag = bytes_.find("<AppendedData");
    xml_ = bytes_.substr(0, tag);
    if (tag != std::string_view::npos) {
      const std::size_t end_of_tag = bytes_.find('>', tag);
      const std::size_t mark = bytes_.find('_', end_of_tag);
      if (mark == std::string_view::npos)
        Scanner(bytes_, file_.mesh.source, tag)
            .refuse("no '_' begins the appended data; the file is truncated or damaged");
      xml_.append(bytes_.substr(tag, end_of_tag - tag)).append("/></VTKFile>");
      appended_ = bytes_.substr(mark + 1);
    }
    // With no conversions, each text stays where it is in the file.
    const pugi::xml_parse_result result =
        document_.load_buffer_inplace(xml_.data(), xml_.size(), pugi::parse_cdata, pugi::encoding_utf8);
    if (!result)
      place_at(result.offset)
          .refuse(fmt::format("the XML is truncated or damaged ({})", strings::folded(result.description())));
  }

  void read_encoding(pugi::xml_node root) {
    if (std::string_view(root.attribute("byte_order").value()) == "BigEndian")
      encoding_.order = std::endian::big;
    const std::string_view header = root.attribute("header_type").as_string("UInt32");
    if (header != "UInt32" && header != "UInt64")
      place_of(root).refuse(fmt::format("header_type is {}, not UInt32 or UInt64", strings::excerpt(header)));
    encoding_.header = VtkNumberType::find(header);
    compressor_ = root.attribute("compressor").value();
    encoding_.is_compressed = !compressor_.empty();
    is_appended_raw_ = std::string_view(root.child("AppendedData").attribute("encoding").value()) == "raw";
  }

  VtkPiece read_piece(pugi::xml_node node) {
    const std::size_t points = read_size(node, "NumberOfPoints");
    const std::size_t cells = read_size(node, "NumberOfCells");
    VtkPiece piece;
    if (cells == 0)
      return piece;
    file_.expect_room(1. * file_.elements.size() + cells);

    const auto cell_array = [&](const char* name) {
      return required(node.child("Cells").find_child_by_attribute("DataArray", "Name", name), name, node);
    };
    piece.coordinates =
        read_points(required(node.child("Points").child("DataArray"), "Points", node), points);
    piece.ends = read_array(cell_array("offsets"), cells);
    piece.types = read_array(cell_array("types"), cells);
    piece.connectivity =
        read_array(cell_array("connectivity"), piece.ends.back() > 0 ? piece.ends.back() : 0);
    for (const pugi::xml_node array : node.child("CellData").children("DataArray"))
      if (const VtkNumberType* type = VtkNumberType::find(array.attribute("type").value());
          type != nullptr && array.attribute("NumberOfComponents").as_int(1) <= 1)
        piece.cell_data.push_back({array.attribute("Name").value(), type->is_integer,
                                   [this, array, cells] { return read_array(array, cells); }});
    return piece;
  }

  VtkArray read_points(pugi::xml_node array, std::size_t points) {
    const int components = std::clamp(array.attribute("NumberOfComponents").as_int(3), 1, 3);
    const VtkArray given = read_array(array, 1. * components * points);
    VtkArray coordinates(3 * points);
    for (std::size_t i = 0; i < given.size(); ++i)
      coordinates[i / components * 3 + i % components] = given[i];
    return coordinates;
  }

  VtkArray read_array(pugi::xml_node array, double declared) {
    file_.expand_by(declared * sizeof(double));
    const auto size = static_cast<std::size_t>(declared);
    const std::string_view format = array.attribute("format").as_string("ascii");
    if (format == "ascii")
      return read_text(array, size);
    const std::size_t offset = format == "appended" ? read_size(array, "offset") : 0;
    try {
      const VtkNumberType* type = VtkNumberType::find(array.attribute("type").value());
      if (type == nullptr || (format != "binary" && format != "appended"))
        throw InputError("its type or format is not known");
      if (encoding_.is_compressed && compressor_ != "vtkZLibDataCompressor")
        throw InputError(
            fmt::format("it is compressed by {}; save the file with zlib, or with no compression",
                        strings::excerpt(compressor_)));
      const std::string_view data =
          format == "binary" ? array.child_value() : appended_.substr(std::min(offset, appended_.size()));
      return type->decode_all(
          decode_vtu_array(data, format == "binary" || !is_appended_raw_, encoding_, size * type->bytes),
          encoding_.order);
    } catch (const InputError& error) {
      refuse_array(array, error.what());
    }
  }

  VtkArray read_text(pugi::xml_node array, std::size_t size) const {
    VtkArray values;
    for (const pugi::xml_node child : array.children())
      if (const std::string_view text = child.value(); !text.empty())
        for (Scanner in = place_of(child).up_to(child.offset_debug() + text.size()); !in.at_end();)
          values.push_back(in.real("a number"));
    if (values.size() != size)
      refuse_array(array, fmt::format("it has {} values, but the counts of points and cells call for {}",
                                      values.size(), size));
    return values;
  }

  std::size_t read_size(pugi::xml_node node, const char* name) const {
    const Scanner place = place_of(node);
    const long size = place.as_integer(strings::trimmed(node.attribute(name).value()), name);
    if (size < 0)
      place.refuse(fmt::format("{} is negative", name));
    return size;
  }

  pugi::xml_node required(pugi::xml_node array, std::string_view name, pugi::xml_node piece) const {
    if (array.empty())
      place_of(piece).refuse(fmt::format("the piece lacks the array '{}'", name));
    return array;
  }

  [[noreturn]] void refuse_array(pugi::xml_node array, std::string_view cause) const {
    place_of(array).refuse(
        fmt::format("the array {}: {}",
                    strings::excerpt(array.attribute("Name").as_string(array.parent().name())), cause));
  }

  Scanner place_at(std::ptrdiff_t offset) const {
    return {bytes_, file_.mesh.source,
            static_cast<std::size_t>(std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(bytes_)))};
  }
  Scanner place_of(pugi::xml_node node) const { return place_at(node.offset_debug()); }

  std::string_view bytes_;
  FileMesh& file_;
  std::string xml_;
  pugi::xml_document document_;
  std::string_view appended_;
  bool is_appended_raw_ = false;
  std::string_view compressor_;
  VtuEncoding encoding_;
};

bool is_vtk_xml(std::string_view bytes) {
  return strings::trimmed(bytes).starts_with('<') && bytes.find("<VTKFile") != std::string_view::npos;
}

const Registry<MeshReader>::Entry
    vtu_reader("vtu", "VTU",
               {is_vtk_xml, [](std::string_view bytes, FileMesh& file) { VtuFile(bytes, file).read(); }});

} // namespace
} // namespace ashlar
