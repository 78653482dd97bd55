// AVS UCD as text: the classic form, and the first step of AVS/Express's series.

#include "base/strings.h"
#include "mesh/readers/numbering.h"
#include "mesh/readers/reader.h"

#include <fmt/core.h>

namespace ashlar {
namespace {

constexpr ElementKind ucd_tetrahedron_10(Figure::tetrahedron, "0 1 2 3 01 02 03 12 23 31");

const ElementKind& ucd_kind(std::string_view type, long number, const Scanner& place) {
  static const std::map<std::string, const ElementKind*> known{{"pt", &kinds::point},
                                                               {"line", &kinds::line_2},
                                                               {"line2", &kinds::line_3},
                                                               {"tri", &kinds::triangle_3},
                                                               {"tri2", &kinds::triangle_6},
                                                               {"quad", &kinds::quadrilateral_4},
                                                               {"quad2", &kinds::quadrilateral_8},
                                                               {"tet", &kinds::tetrahedron_4},
                                                               {"tet2", &ucd_tetrahedron_10},
                                                               {"hex", &kinds::hexahedron_8},
                                                               {"hex2", &kinds::hexahedron_20}};
  const auto found = known.find(strings::folded(type));
  if (found == known.end())
    place.refuse(fmt::format("element {} has the type {}, which is not supported; {}", number,
                             strings::excerpt(type), kinds_that_are_read));
  return *found->second;
}

void skip_ucd_comments(Scanner& in) {
  while (in.peek().starts_with('#')) {
    in.word("a comment");
    in.skip_line();
  }
}

/// The word after the number of steps, if the file is a series.
bool is_ucd_cycle(std::string_view word) {
  return word == "data" || word == "geom" || word == "data_geom";
}

void end_ucd_line(Scanner& in, std::string_view noun, long number) {
  if (const std::string_view rest = in.rest_of_line(); !rest.empty() && !rest.starts_with('#'))
    in.refuse(fmt::format("{} {} should end before {}", noun, number, strings::excerpt(rest)));
  skip_ucd_comments(in);
}

/// The data that may follow the mesh have no word in the third place of their first line.
bool is_at_ucd_element(Scanner in) {
  if (in.peek().starts_with("step"))
    return false;
  for (int place = 0; place < 2 && !in.at_line_end(); ++place)
    in.word("a count");
  return !in.at_line_end() && in.peek().front() >= 'A';
}

void read_ucd(std::string_view bytes, FileMesh& file) {
  file.mesh.file.format = "AVS UCD";
  Scanner in(bytes, file.mesh.source);
  skip_ucd_comments(in);
  if (Scanner series = in; series.integer("a count") > 0 && is_ucd_cycle(series.peek())) {
    in = series;
    in.word("the kind of series");
    in.word("a step");
    in.skip_line();
  }
  const std::size_t nodes = in.count("nodes", 4);
  const std::size_t elements = in.count("elements", 8);
  file.expect_room(elements);
  in.skip_line(); // the counts of data, which follow the mesh
  skip_ucd_comments(in);

  Numbering numbering("node");
  for (std::size_t node = 0; node < nodes; ++node) {
    const long number = in.integer("a node number");
    numbering.define(number, node, in);
    Vertex& vertex = file.mesh.vertices.emplace_back();
    for (int axis = 0; axis < 3 && (axis == 0 || !in.at_line_end()); ++axis)
      vertex[axis] = in.real("a coordinate");
    end_ucd_line(in, "node", number);
  }
  for (std::size_t element = 0; element < elements; ++element) {
    const long number = in.integer("an element number");
    const long id = in.integer("a material");
    const ElementKind& kind = ucd_kind(in.word("an element type"), number, in);
    file.add(kind, number, file.mesh.tag_set({id}), [&] {
      if (in.at_line_end())
        in.refuse(fmt::format("element {} has too few nodes for a {}; the file is truncated or damaged",
                              number, kind.name()));
      return numbering.used_by(number, in.integer("a node number"), in);
    });
    end_ucd_line(in, "element", number);
  }

  if (!in.at_end() && is_at_ucd_element(in))
    in.refuse(fmt::format("there are more elements than the {} that are declared", elements));
}

/// After any comments, a line of counts.
bool is_ucd(std::string_view bytes) {
  Scanner in(bytes, "");
  skip_ucd_comments(in);
  const auto is_count = [](std::string_view word) {
    return !word.empty() && word.find_first_not_of("0123456789") == std::string_view::npos;
  };
  int counts = 0;
  for (; is_count(in.peek()) && (counts == 0 || !in.at_line_end()); ++counts)
    in.word("a count");
  return counts == 5 || (counts == 1 && is_ucd_cycle(in.peek()));
}

const Registry<MeshReader>::Entry ucd_reader("ucd", "AVS UCD", {is_ucd, read_ucd});

} // namespace
} // namespace ashlar
