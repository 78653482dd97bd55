#include "mesh/readers/reader.h"

#include "base/strings.h"

namespace ashlar {

MeshDescription read_mesh(std::string_view bytes, std::string source) {
  if (constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF"; bytes.starts_with(byte_order_mark))
    bytes.remove_prefix(byte_order_mark.size());
  MeshDescription mesh;
  mesh.source = std::move(source);

  std::vector<std::string> formats;
  for (const Choice& format : Registry<MeshReader>::choices()) {
    if (const MeshReader& reader = Registry<MeshReader>::get(format.name); reader.recognizes(bytes)) {
      reader.read(bytes, mesh);
      validate(mesh);
      mesh.file.format = "Gmsh";
      mesh.file.cells[std::array{"line", "quadrilateral", "hexahedron"}.at(mesh.dimension - 1)] =
          mesh.cells.size();
      return mesh;
    }
    formats.push_back(format.meaning);
  }
  mesh.refuse(std::string(bytes.empty() ? "the file is empty" : "the format is not known") +
              "; Ashlar reads " + strings::joined(formats, "; "));
}

} // namespace ashlar
