// Abaqus's input files: nodes, elements, sets, surfaces and sections, flat or in parts and instances.

#include "base/strings.h"
#include "base/text_file.h"
#include "mesh/readers/abaqus_groups.h"
#include "mesh/readers/abaqus_model.h"
#include "mesh/readers/numbering.h"
#include "mesh/readers/reader.h"

#include <fmt/core.h>

#include <set>
#include <utility>

namespace ashlar {
namespace {

class AbaqusFile {
public:
  explicit AbaqusFile(FileMesh& file) : file_(file), groups_(file) {}

  void read(std::span<const AbaqusBlock> blocks) {
    const std::vector<AbaqusInstance> instances = abaqus_instances(blocks, file_);
    // With a single instance, its sets keep their bare names.
    has_prefixes_ = instances.size() > 2;
    for (const AbaqusInstance& instance : instances)
      read_instance(instance);
    groups_.label_mesh();
  }

private:
  using Kind = AbaqusGroups::Kind;

  struct Scope {
    std::string prefix;
    Numbering nodes{"node"};
    Numbering elements{"element"};
  };

  void read_instance(const AbaqusInstance& instance) {
    Scope& scope = scopes_[strings::folded(instance.name)];
    scope.prefix = has_prefixes_ && !instance.name.empty() ? instance.name + '.' : "";
    // A block may refer to what a later one defines.
    const auto for_each = [&](const auto& is_wanted, auto read_block) {
      for (const AbaqusBlock* block : instance.blocks)
        if (is_wanted(block->keyword))
          (this->*read_block)(*block, scope);
    };
    const auto is = [](std::string_view wanted) {
      return [=](std::string_view keyword) { return keyword == wanted; };
    };
    const std::size_t first_vertex = file_.mesh.vertices.size();
    for_each(is("node"), &AbaqusFile::read_nodes);
    if (instance.placement != nullptr)
      place_instance(*instance.placement, std::span(file_.mesh.vertices).subspan(first_vertex));
    for_each(is("element"), &AbaqusFile::read_elements);
    for_each(is("elset"), &AbaqusFile::read_set);
    for_each(is("nset"), &AbaqusFile::read_set);
    for_each(is("surface"), &AbaqusFile::read_surface);
    for_each([](std::string_view keyword) { return keyword.ends_with("section"); },
             &AbaqusFile::read_section);
  }

  void read_nodes(const AbaqusBlock& block, Scope& scope) {
    if (const std::string system = strings::folded(block.option("system")); !system.empty() && system != "r")
      block.data.refuse("only rectangular coordinates are supported");
    std::vector<unsigned> members;
    for (AbaqusLines lines = block.lines(); lines.next();) {
      const auto& [fields, place] = std::tie(lines.fields(), lines.place());
      const long number = place.as_integer(fields[0], "a node number");
      if (fields.size() < 2)
        place.refuse(fmt::format("node {} has no coordinates; the file is truncated or damaged", number));
      members.push_back(file_.mesh.vertices.size());
      scope.nodes.define(number, members.back(), place);
      Vertex& vertex = file_.mesh.vertices.emplace_back();
      for (std::size_t axis = 0; axis < 3 && axis + 1 < fields.size(); ++axis)
        vertex[axis] = fields[axis + 1].empty() ? 0 : place.as_real(fields[axis + 1], "a coordinate");
    }
    if (!block.option("nset").empty())
      groups_.add(groups_.group(Kind::node_set, scope.prefix + block.option("nset")), std::move(members));
  }

  void read_elements(const AbaqusBlock& block, Scope& scope) {
    const std::string type = block.required("type");
    const ElementKind* kind = abaqus_kind(type);
    if (strings::folded(type).find("ax") != std::string::npos && !std::exchange(is_axisymmetric_, true))
      file_.mesh.warn(
          fmt::format("the type {} is axisymmetric, but is read as plane", strings::excerpt(type)));
    std::vector<unsigned> members;
    for (AbaqusLines lines = block.lines(); lines.next();) {
      const Scanner& place = lines.place();
      const long number = place.as_integer(lines.fields()[0], "an element number");
      if (kind == nullptr)
        place.refuse(fmt::format("element {} has the type {}, which is not supported; {}", number,
                                 strings::excerpt(type), kinds_that_are_read));
      const auto refuse_count = [&] {
        place.refuse(
            fmt::format("element {} does not have the {} nodes of a {}; the file is truncated or damaged",
                        number, kind->nodes(), strings::printable(type)));
      };
      members.push_back(file_.elements.size());
      scope.elements.define(number, members.back(), place);
      std::size_t field = 1;
      file_.add(*kind, number, 0, [&] {
        if (field == lines.fields().size()) {
          field = 0;
          if (!lines.next())
            refuse_count();
        }
        return scope.nodes.used_by(number, place.as_integer(lines.fields()[field++], "a node number"), place);
      });
      if (field != lines.fields().size())
        refuse_count();
    }
    if (!block.option("elset").empty())
      groups_.add(groups_.group(Kind::element_set, scope.prefix + block.option("elset")), std::move(members));
  }

  void read_set(const AbaqusBlock& block, Scope& home) {
    const Kind kind = block.keyword == "nset" ? Kind::node_set : Kind::element_set;
    AbaqusGroups::Group& group =
        groups_.group(kind, home.prefix + block.required(block.keyword), block.options.contains("internal"));
    const auto named = scopes_.find(strings::folded(block.option("instance")));
    if (block.options.contains("instance") && named == scopes_.end())
      block.data.refuse(
          fmt::format("the file defines no instance {}", strings::excerpt(block.option("instance"))));
    const Scope& scope = block.options.contains("instance") ? named->second : home;

    if (kind == Kind::node_set && block.options.contains("elset"))
      for (const unsigned element : members_of(Kind::element_set, block.option("elset"), scope, block.data)) {
        const std::span<const unsigned> nodes = file_.nodes_of(file_.elements[element]);
        groups_.add(group, {nodes.begin(), nodes.end()});
      }
    for (AbaqusLines lines = block.lines(); lines.next();)
      if (block.options.contains("generate"))
        groups_.add(group, generate(lines, kind == Kind::node_set ? scope.nodes : scope.elements));
      else
        for (const std::string_view field : lines.fields())
          groups_.add(group, members_of(kind, field, scope, lines.place()));
  }

  static std::vector<unsigned> generate(const AbaqusLines& line, const Numbering& numbering) {
    std::array<long, 3> range{-1, -1, 1};
    for (std::size_t i = 0; i < std::min(range.size(), line.fields().size()); ++i)
      range[i] = line.place().as_integer(line.fields()[i], "a number");
    if (range[0] < 0 || range[1] < range[0] || range[2] < 1)
      line.place().refuse("expected the first number, the last, and a step");
    return numbering.find_all(range[0], range[1], range[2]);
  }

  /// What a number or the name of a set stands for; either may have the name of an instance before it. A
  /// number that the mesh lacks is passed over, as sets outlive the elements that users delete.
  std::vector<unsigned> members_of(Kind kind, std::string_view field, const Scope& scope,
                                   const Scanner& place) const {
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    if (field.empty())
      return {};
    if (std::ranges::all_of(field, is_digit)) {
      const Numbering& numbering = kind == Kind::node_set ? scope.nodes : scope.elements;
      const std::optional<unsigned> index = numbering.find(place.as_integer(field, "a number"));
      return index ? std::vector{*index} : std::vector<unsigned>();
    }
    if (const AbaqusGroups::Group* set = groups_.find(kind, scope.prefix + as_utf8(without_quotes(field))))
      return set->members;
    const std::size_t dot = field.find('.');
    const auto instance = scopes_.find(strings::folded(without_quotes(field.substr(0, dot))));
    if (dot == std::string_view::npos || instance == scopes_.end() || &instance->second == &scope ||
        instance->first.empty() || field.find('.', dot + 1) != std::string_view::npos)
      place.refuse(fmt::format("the file defines no set {}", strings::excerpt(field)));
    return members_of(kind, field.substr(dot + 1), instance->second, place);
  }

  void read_surface(const AbaqusBlock& block, Scope& scope) {
    const std::string type = strings::folded(block.option("type"));
    if (!type.empty() && type != "element" && type != "node")
      return; // an analytical surface, which is no part of the mesh
    AbaqusGroups::Group& group =
        groups_.group(type == "node" ? Kind::node_set : Kind::surface, scope.prefix + block.required("name"),
                      block.options.contains("internal"));
    if (block.options.contains("combine") || block.options.contains("crop"))
      return file_.mesh.warn(
          fmt::format("the surface {} is made from others, and is not read", strings::excerpt(group.name)));
    for (AbaqusLines lines = block.lines(); lines.next();) {
      const std::vector<unsigned> members = members_of(type == "node" ? Kind::node_set : Kind::element_set,
                                                       lines.fields()[0], scope, lines.place());
      if (type == "node") {
        groups_.add(group, members);
        continue;
      }
      const std::string side = lines.fields().size() > 1 ? strings::folded(lines.fields()[1]) : "";
      for (const unsigned element : members)
        add_side(group, element, side, lines.place());
    }
  }

  /// With no side named, all that are on the boundary. SPOS and SNEG are the element itself.
  void add_side(AbaqusGroups::Group& surface, unsigned element, const std::string& side,
                const Scanner& place) {
    const std::size_t faces = abaqus_faces(file_.elements[element].kind->figure()).size();
    if (side == "spos" || side == "sneg")
      return groups_.add(surface, {element});
    const std::size_t before = surface.members.size();
    for (unsigned face = 0; face < faces; ++face)
      if (const std::string number = std::to_string(face + 1);
          side.empty() || side == "s" + number || side == "e" + number || side == "end" + number)
        groups_.add(surface, {groups_.add_face(element, face)});
    if (surface.members.size() == before)
      place.refuse(
          fmt::format("element {} has no face {}", file_.elements[element].number, strings::excerpt(side)));
  }

  void read_section(const AbaqusBlock& block, Scope& scope) {
    if (!block.option("elset").empty() && !block.option("material").empty())
      groups_.add(groups_.group(Kind::material, block.option("material")),
                  members_of(Kind::element_set, block.option("elset"), scope, block.data));
  }

  FileMesh& file_;
  AbaqusGroups groups_;
  std::map<std::string, Scope> scopes_; ///< by the folded name of the instance
  bool has_prefixes_ = false;
  bool is_axisymmetric_ = false;
};

/// What would change the mesh must not be passed over in silence.
void check_unread_blocks(std::span<const AbaqusBlock> blocks, FileMesh& file) {
  static const std::set<std::string> generators{"ngen",  "nfill",  "ncopy", "nmap",
                                                "elgen", "elcopy", "system"};
  const bool has_elements = std::ranges::count(blocks, "element", &AbaqusBlock::keyword) > 0;
  const bool has_nodes = std::ranges::count(blocks, "node", &AbaqusBlock::keyword) > 0;
  for (const AbaqusBlock& block : blocks) {
    if (generators.contains(block.keyword) && block.lines().next())
      block.data.refuse(fmt::format(
          "*{} is not supported; export the mesh with every node and element listed", block.keyword));
    const std::string other = strings::excerpt(block.option("input"));
    const bool is_mesh = block.keyword == "node" || block.keyword == "element";
    if (block.options.contains("input") && (is_mesh || !has_elements || !has_nodes))
      block.data.refuse(fmt::format(
          "the mesh is in {}, but other files are not read; give that file, or join them", other));
    if (block.keyword == "include")
      file.mesh.warn(fmt::format("the included file {} is not read", other));
  }
}

void read_abaqus(std::string_view bytes, FileMesh& file) {
  file.mesh.file.format = "Abaqus";
  const std::vector<AbaqusBlock> blocks = abaqus_blocks(Scanner(bytes, file.mesh.source));
  check_unread_blocks(blocks, file);
  AbaqusFile(file).read(blocks);

  // The format has no mark at its end.
  if (!blocks.empty() && blocks.back().keyword == "element" && !bytes.ends_with('\n') &&
      std::set(file.nodes.begin(), file.nodes.end()).size() < file.mesh.vertices.size())
    file.mesh.warn("the file ends within a line of elements, and leaves nodes unused; it may be truncated");
}

bool is_abaqus(std::string_view bytes) {
  return strings::trimmed(bytes).starts_with('*');
}

const Registry<MeshReader>::Entry abaqus_reader("abaqus", "Abaqus", {is_abaqus, read_abaqus});

} // namespace
} // namespace ashlar
