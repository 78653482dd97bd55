// Gmsh's formats 2.0 to 2.2, 4.0 and 4.1, as text and in binary.

#include "base/strings.h"
#include "base/text_file.h"
#include "mesh/readers/gmsh_input.h"
#include "mesh/readers/gmsh_types.h"
#include "mesh/readers/numbering.h"
#include "mesh/readers/reader.h"

#include <fmt/core.h>

#include <limits>

namespace ashlar {
namespace {

class GmshFile {
public:
  GmshFile(std::string_view bytes, FileMesh& file) : in_(bytes, file.mesh.source), file_(file) {}

  void read() {
    Scanner& text = in_.text();
    bool has_elements = false;
    while (!text.at_end()) {
      const std::string_view heading = text.word("a section");
      if (!heading.starts_with('$'))
        text.refuse(
            fmt::format("expected a section, such as $Nodes, but found {}", strings::excerpt(heading)));
      const std::string closing = "$End" + strings::printable(heading.substr(1, 60));
      has_elements = has_elements || heading == "$Elements";
      if (read_section(heading))
        text.expect(closing);
      else
        text.skip_past(closing);
    }
    if (!has_elements)
      text.refuse("the file ends without $Elements; it is truncated, or was saved before meshing");
  }

private:
  enum class Version { two, four_zero, four_one };

  bool read_section(std::string_view heading) {
    const bool has_blocks = version_ != Version::two;
    if (heading == "$MeshFormat")
      read_format();
    else if (heading == "$NOD")
      refuse_version(1);
    else if (heading == "$PhysicalNames")
      read_names();
    else if ((heading == "$Entities" || heading == "$PartitionedEntities") && has_blocks)
      read_entities(heading != "$Entities");
    else if (heading == "$Nodes" || heading == "$ParametricNodes")
      has_blocks ? read_node_blocks() : read_node_list(heading != "$Nodes");
    else if (heading == "$Elements")
      has_blocks ? read_element_blocks() : read_element_list();
    else
      return false;
    return true;
  }

  [[noreturn]] void refuse_version(double version) {
    in_.text().refuse(fmt::format("the format's version is {}; Ashlar reads 2.2, 4.0 and 4.1, as written by "
                                  "'gmsh FILE -save -format msh41 -o new.msh'",
                                  version));
  }

  void read_format() {
    const double version = in_.text().real("the format's version");
    if (version == 4 || version == 4.1)
      version_ = version == 4 ? Version::four_zero : Version::four_one;
    else if (const bool is_two = version >= 2 && version <= 2.2; !is_two)
      refuse_version(version);
    const bool is_binary = in_.text().integer("the file type") != 0;
    const long size = in_.text().integer("the size of a number");
    if (is_binary)
      in_.turn_binary(size);
    file_.repeats_cells = version_ == Version::two;
    file_.mesh.file.format = fmt::format("Gmsh {:.1f}, {}", version, is_binary ? "binary" : "ASCII");
  }

  void read_names() {
    Scanner& text = in_.text();
    for (std::size_t left = text.count("names", 6); left > 0; --left) {
      // Version 2.0 gives no dimension, and others write -1 if they know none.
      const long first = text.integer("a dimension");
      const bool has_dimension = !text.peek().starts_with('"');
      const long id = has_dimension ? text.integer("a physical tag") : first;
      std::string_view name = text.rest_of_line();
      if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      for (int dimension = 0; dimension <= 3; ++dimension)
        if (!has_dimension || first < 0 || first == dimension)
          file_.names[dimension][id] = as_utf8(strings::trimmed(name));
    }
  }

  void read_entities(bool partitioned) {
    in_.begin_data();
    if (partitioned) {
      in_.size("the number of partitions");
      in_.skip_integers(2 * in_.count("ghost entities", 2));
    }
    std::array<std::size_t, 4> counts{};
    for (std::size_t& count : counts)
      count = in_.count("entities", 5);
    for (int dimension = 0; dimension <= 3; ++dimension)
      for (std::size_t left = counts[dimension]; left > 0; --left) {
        const long entity = in_.integer("an entity's tag");
        // What lies between partitions has the groups of the entity that it cuts through.
        bool is_cut = false;
        if (partitioned) {
          is_cut = in_.integer("the parent's dimension") != dimension;
          in_.skip_integers(1);
          in_.skip_integers(in_.count("partitions", 1));
        }
        in_.skip_reals(dimension == 0 && version_ == Version::four_one ? 3 : 6); // its position or bounds
        std::vector<long> ids(in_.count("physical tags", 1));
        std::ranges::generate(ids, [&] { return read_physical_tag(); });
        entity_tags_[dimension][entity] = is_cut ? 0 : file_.mesh.tag_set(std::move(ids));
        if (dimension > 0)
          in_.skip_integers(in_.count("bounding entities", 1));
      }
  }

  void read_node_list(bool is_parametric) {
    const std::size_t nodes = in_.text().count("nodes", 8);
    in_.begin_data();
    for (std::size_t i = 0; i < nodes; ++i) {
      nodes_.define(read_number("a node number"), file_.mesh.vertices.size(), in_.text());
      read_position();
      if (is_parametric) {
        const int dimension = in_.dimension();
        in_.skip_integers(1);
        in_.skip_reals(dimension % 3);
      }
    }
  }

  void read_node_blocks() {
    for (std::size_t blocks = read_block_count("nodes", 4); blocks > 0; --blocks) {
      const int dimension = read_entity().first;
      const int parameters = in_.integer("0 or 1") != 0 ? dimension : 0;
      const std::size_t nodes = in_.count("nodes", 4);
      const std::size_t first = file_.mesh.vertices.size();
      const auto read_node_number = [&](std::size_t i) {
        nodes_.define(read_number("a node number"), first + i, in_.text());
      };
      for (std::size_t i = 0; i < nodes && version_ == Version::four_one; ++i)
        read_node_number(i);
      for (std::size_t i = 0; i < nodes; ++i) {
        if (version_ == Version::four_zero)
          read_node_number(i);
        read_position();
        in_.skip_reals(parameters);
      }
    }
  }

  void read_element_list() {
    Scanner& text = in_.text();
    std::size_t left = text.count("elements", 8);
    file_.expect_room(left);
    in_.begin_data();
    // A binary file gives the type and the number of tags once for a run of elements.
    long type = 0;
    std::size_t tags = 0;
    for (std::size_t left_in_run = 0; left > 0; --left, --left_in_run) {
      while (in_.is_binary() && left_in_run == 0) {
        type = in_.integer("an element type");
        left_in_run = text.as_count(in_.integer("a count"), "elements", 8);
        tags = text.as_count(in_.integer("a count"), "tags", 4);
      }
      const long number = in_.integer("an element number");
      if (!in_.is_binary()) {
        type = in_.integer("an element type");
        tags = in_.count("tags", 1);
      }
      const long id = tags > 0 ? read_physical_tag() : 0;
      in_.skip_integers(tags > 0 ? tags - 1 : 0);
      read_element(number, type, id == 0 ? 0 : file_.mesh.tag_set({id}));
    }
  }

  void read_element_blocks() {
    for (std::size_t blocks = read_block_count("elements", 2); blocks > 0; --blocks) {
      const auto [dimension, entity] = read_entity();
      const unsigned tags = entity_tags_[dimension][entity];
      const long type = in_.integer("an element type");
      const std::size_t elements = in_.count("elements", 2);
      file_.expect_room(file_.elements.size() + elements);
      for (std::size_t i = 0; i < elements; ++i)
        read_element(read_number("an element number"), type, tags);
    }
  }

  std::size_t read_block_count(std::string_view items, std::size_t numbers_each) {
    in_.begin_data();
    const std::size_t blocks = in_.count("blocks", 4);
    in_.count(items, numbers_each);
    for (int end = 0; end < 2 && version_ == Version::four_one; ++end)
      in_.size("the range of their numbers");
    return blocks;
  }

  /// Its dimension and tag.
  std::pair<int, long> read_entity() {
    if (version_ == Version::four_one) {
      const int dimension = in_.dimension();
      return {dimension, in_.integer("an entity's tag")};
    }
    const long tag = in_.integer("an entity's tag");
    return {in_.dimension(), tag};
  }

  long read_number(std::string_view what) {
    return version_ == Version::four_one ? in_.size(what) : in_.integer(what);
  }

  void read_position() {
    for (double& coordinate : file_.mesh.vertices.emplace_back())
      coordinate = in_.real("a coordinate");
  }

  void read_element(long number, long type, unsigned tags) {
    file_.add(gmsh_kind(type, number, in_.text()), number, tags,
              [&] { return nodes_.used_by(number, read_number("a node number"), in_.text()); });
  }

  /// A minus sign only says that the entity runs against its group.
  long read_physical_tag() {
    return std::abs(std::max(in_.integer("a physical tag"), -std::numeric_limits<long>::max()));
  }

  GmshInput in_;
  FileMesh& file_;
  Version version_ = Version::two;
  Numbering nodes_{"node"};
  std::array<std::map<long, unsigned>, 4> entity_tags_; ///< by dimension
};

bool is_gmsh(std::string_view bytes) {
  const std::string_view start = strings::trimmed(bytes);
  return start.starts_with("$NOD") ||
         (start.starts_with('$') && start.find("$MeshFormat") != std::string_view::npos);
}

const Registry<MeshReader>::Entry
    gmsh_reader("gmsh", "Gmsh 2.2, 4.0 and 4.1",
                {is_gmsh, [](std::string_view bytes, FileMesh& file) { GmshFile(bytes, file).read(); }});

} // namespace
} // namespace ashlar
