// Gmsh's ASCII formats 2.2 and 4.1.

#include "base/strings.h"
#include "base/text_file.h"
#include "mesh/readers/reader.h"
#include "mesh/readers/scanner.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <unordered_map>

namespace ashlar {
namespace {

constexpr std::string_view what_is_read =
    "ASCII Gmsh files of version 2.2 or 4.1, as written by 'gmsh FILE -save -format msh41 -o new.msh'";

/// Gmsh's types of the point, line, quadrilateral and hexahedron, by dimension.
constexpr std::array<long, 4> gmsh_types{15, 1, 3, 5};
/// Gmsh goes round a quadrilateral, where our corners go row by row.
constexpr std::array<unsigned, 8> corner_of_gmsh_node{0, 1, 3, 2, 4, 5, 7, 6};

std::string why_unsupported(long type) {
  const std::map<long, std::string_view> other_shapes{
      {2, "a triangle"}, {4, "a tetrahedron"}, {6, "a prism"}, {7, "a pyramid"}};
  constexpr std::string_view supported = "Ashlar reads first-order lines, quadrilaterals and hexahedra";
  if (other_shapes.contains(type))
    return fmt::format("is {}; {}. In Gmsh, set Mesh.SubdivisionAlgorithm = 1 for quadrilaterals, or 2 to "
                       "split tetrahedra into hexahedra",
                       other_shapes.at(type), supported);
  const bool is_second_order = type >= 8 && type <= 19;
  return fmt::format("has Gmsh's type {}{}; {}. In Gmsh, set Mesh.ElementOrder = 1", type,
                     is_second_order ? ", which is of second order" : "", supported);
}

class GmshFile {
public:
  GmshFile(std::string_view text, MeshDescription& mesh) : in_(text, mesh.source), mesh_(mesh) {}

  void read() {
    bool has_elements = false;
    while (!in_.at_end()) {
      const std::string_view heading = in_.word("a section");
      if (!heading.starts_with('$'))
        in_.refuse(
            fmt::format("expected a section, such as $Nodes, but found {}", strings::excerpt(heading)));
      const std::string closing = "$End" + strings::printable(heading.substr(1, 60));
      has_elements = has_elements || heading == "$Elements";
      if (read_section(heading))
        in_.expect(closing);
      else
        while (in_.word(closing) != closing)
          in_.rest_of_line();
    }
    if (!has_elements)
      in_.refuse("the file ends without $Elements; it is truncated, or was saved before meshing");

    // The highest dimension gives the cells; points and lines below the faces are strays.
    int dimension = 3;
    while (dimension > 1 && elements_[dimension].size() == 0)
      --dimension;
    mesh_.dimension = dimension;
    mesh_.cells = std::move(elements_[dimension]);
    mesh_.faces = std::move(elements_[dimension - 1]);
    mesh_.material_names = std::move(names_[dimension]);
    mesh_.boundary_names = std::move(names_[dimension - 1]);
  }

private:
  bool read_section(std::string_view heading) {
    if (heading == "$MeshFormat")
      read_format();
    else if (heading == "$PhysicalNames")
      read_names();
    else if (heading == "$Entities" && has_blocks_)
      read_entities(false);
    else if (heading == "$PartitionedEntities" && has_blocks_)
      read_entities(true);
    else if (heading == "$Nodes")
      has_blocks_ ? read_node_blocks() : read_node_list();
    else if (heading == "$Elements")
      has_blocks_ ? read_element_blocks() : read_element_list();
    else
      return false;
    return true;
  }

  void read_format() {
    const double version = in_.real("the format's version");
    has_blocks_ = version == 4.1;
    if (const bool has_lists = version >= 2 && version <= 2.2; !has_lists && !has_blocks_)
      in_.refuse(fmt::format("the format's version is {}; Ashlar reads {}", version, what_is_read));
    if (in_.integer("the file type") != 0)
      in_.refuse(fmt::format("the file is binary; Ashlar reads {}", what_is_read));
    in_.integer("the size of a number");
  }

  void read_names() {
    for (std::size_t left = in_.count("names", 3); left > 0; --left) {
      const int dimension = read_dimension();
      const long id = in_.integer("a physical tag");
      std::string_view name = in_.rest_of_line();
      if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      names_[dimension][id] = as_utf8(std::string(strings::trimmed(name)));
    }
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      in_.integer("the number of partitions");
      skip(2 * in_.count("ghost entities", 2));
    }
    std::array<std::size_t, 4> counts{};
    for (std::size_t& count : counts)
      count = in_.count("entities", 5);
    for (int dimension = 0; dimension <= 3; ++dimension)
      for (std::size_t left = counts[dimension]; left > 0; --left) {
        const long entity = in_.integer("an entity's tag");
        if (partitioned) {
          skip(2); // its parent
          skip(in_.count("partitions", 1));
        }
        skip(dimension == 0 ? 3 : 6); // its position or bounding box
        std::vector<long> ids(in_.count("physical tags", 1));
        std::ranges::generate(ids, [&] { return read_physical_tag(); });
        entity_tags_[dimension][entity] = mesh_.tag_set(std::move(ids));
        if (dimension > 0)
          skip(in_.count("bounding entities", 1));
      }
  }

  void read_node_list() {
    for (std::size_t left = in_.count("nodes", 4); left > 0; --left) {
      read_node_number();
      read_position();
    }
  }

  void read_node_blocks() {
    for (std::size_t blocks = read_block_count("nodes", 4); blocks > 0; --blocks) {
      const int dimension = read_dimension();
      in_.integer("an entity's tag");
      const bool is_parametric = in_.integer("0 or 1") != 0;
      const std::size_t nodes = in_.count("nodes", 4);
      for (std::size_t i = 0; i < nodes; ++i)
        read_node_number();
      for (std::size_t i = 0; i < nodes; ++i) {
        read_position();
        skip(is_parametric ? dimension : 0);
      }
    }
  }

  void read_element_list() {
    for (std::size_t left = in_.count("elements", 4); left > 0; --left) {
      const long number = in_.integer("an element number");
      const long type = in_.integer("an element type");
      const std::size_t tags = in_.count("tags", 1);
      const long id = tags > 0 ? read_physical_tag() : 0;
      skip(tags > 0 ? tags - 1 : 0);
      read_element(number, type, id == 0 ? 0 : mesh_.tag_set({id}));
    }
  }

  void read_element_blocks() {
    for (std::size_t blocks = read_block_count("elements", 2); blocks > 0; --blocks) {
      const int dimension = read_dimension();
      const unsigned tags = entity_tags_[dimension][in_.integer("an entity's tag")];
      const long type = in_.integer("an element type");
      for (std::size_t left = in_.count("elements", 2); left > 0; --left)
        read_element(in_.integer("an element number"), type, tags);
    }
  }

  std::size_t read_block_count(std::string_view items, std::size_t words_each) {
    const std::size_t blocks = in_.count("blocks", 4);
    in_.count(items, words_each);
    skip(2); // the range of their numbers
    return blocks;
  }

  void read_node_number() {
    const long number = in_.integer("a node number");
    if (!vertex_of_node_.try_emplace(number, vertex_of_node_.size()).second)
      in_.refuse(fmt::format("node {} is defined twice", number));
  }

  void read_position() {
    for (double& coordinate : mesh_.vertices.emplace_back())
      coordinate = in_.real("a coordinate");
  }

  void read_element(long number, long type, unsigned tags) {
    const auto dimension = std::ranges::find(gmsh_types, type) - gmsh_types.begin();
    if (dimension == std::ssize(gmsh_types))
      in_.refuse(fmt::format("element {} {}", number, why_unsupported(type)));
    std::array<unsigned, 8> corners{};
    const std::size_t nodes = 1U << dimension;
    for (const unsigned corner : std::span(corner_of_gmsh_node).first(nodes)) {
      const long node = in_.integer("a node number");
      const auto vertex = vertex_of_node_.find(node);
      if (vertex == vertex_of_node_.end())
        in_.refuse(fmt::format("element {} uses node {}, which the file does not define", number, node));
      corners[corner] = vertex->second;
    }
    elements_[dimension].add(std::span(corners).first(nodes), number, tags);
  }

  int read_dimension() {
    const long dimension = in_.integer("a dimension");
    if (dimension < 0 || dimension > 3)
      in_.refuse(fmt::format("expected a dimension from 0 to 3, but found {}", dimension));
    return static_cast<int>(dimension);
  }

  /// A minus sign only says that the entity runs against its group.
  long read_physical_tag() {
    return std::abs(std::max(in_.integer("a physical tag"), -std::numeric_limits<long>::max()));
  }

  void skip(std::size_t numbers) {
    for (; numbers > 0; --numbers)
      if (const std::string_view word = in_.word("a number"); word.starts_with('$'))
        in_.refuse(fmt::format("expected a number, but found {}", strings::excerpt(word)));
  }

  Scanner in_;
  MeshDescription& mesh_;
  bool has_blocks_ = false; ///< as version 4.1 does
  std::unordered_map<long, unsigned> vertex_of_node_;
  // By dimension:
  std::array<Elements, 4> elements_;
  std::array<std::map<long, std::string>, 4> names_;
  std::array<std::map<long, unsigned>, 4> entity_tags_;
};

bool is_gmsh(std::string_view bytes) {
  const std::string_view start = strings::trimmed(bytes);
  return start.starts_with('$') && start.find("$MeshFormat") != std::string_view::npos;
}

const Registry<MeshReader>::Entry gmsh_reader("gmsh", std::string(what_is_read),
                                              {is_gmsh, [](std::string_view bytes, MeshDescription& mesh) {
                                                 GmshFile(bytes, mesh).read();
                                               }});

} // namespace
} // namespace ashlar
