#include "mesh/readers/reader.h"

#include "base/strings.h"
#include "base/text_file.h"

namespace ashlar {

MeshDescription read_mesh(std::string_view bytes, std::string source, const Capacity& capacity) {
  // Every format begins with lines of text, so these signs cannot mistake a binary file.
  std::optional<std::string> decoded = decode_utf16(bytes);
  if (!decoded && bytes.find('\n') == std::string_view::npos && bytes.find('\0') == std::string_view::npos)
    decoded = strings::replaced(bytes, "\r", "\n");
  if (decoded)
    bytes = *decoded;
  if (constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF"; bytes.starts_with(byte_order_mark))
    bytes.remove_prefix(byte_order_mark.size());

  FileMesh file(std::move(source), capacity);
  std::vector<std::string> formats;
  for (const Choice& format : Registry<MeshReader>::choices()) {
    if (const MeshReader& reader = Registry<MeshReader>::get(format.name); reader.recognizes(bytes)) {
      reader.read(bytes, file);
      return import_mesh(std::move(file));
    }
    formats.push_back(format.meaning);
  }
  std::string cause = strings::trimmed(bytes).empty() ? "the file is empty" : "the format is not known";
  if (bytes.starts_with("\x1F\x8B") || bytes.starts_with("PK\x03\x04"))
    cause = "the file is an archive, so unpack it first";
  else if (file.mesh.source.ends_with(".geo"))
    cause = "this is a geometry, not a mesh: 'gmsh -2 FILE.geo' or 'gmsh -3 FILE.geo' makes one";
  file.mesh.refuse(cause + "\n  Ashlar reads: " + strings::joined(formats, "; "));
}

} // namespace ashlar
