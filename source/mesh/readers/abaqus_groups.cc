#include "mesh/readers/abaqus_groups.h"

#include "base/strings.h"
#include "mesh/readers/abaqus_deck.h"

#include <fmt/core.h>

#include <charconv>
#include <utility>

namespace ashlar {
namespace {

/// Abaqus has only names. Their ids stay clear of those that a mesher gave, so that a parameter file written
/// for those is refused, not misread.
constexpr long first_abaqus_id = 1001;

/// Gmsh calls a group without a name after its id.
std::optional<long> gmsh_id_in(std::string_view folded_name) {
  for (const std::string_view prefix : {"physicalpoint", "physicalline", "physicalsurface", "physicalvolume"})
    if (long id = 0; folded_name.starts_with(prefix))
      if (const char* end = folded_name.data() + folded_name.size();
          std::from_chars(folded_name.data() + prefix.size(), end, id).ptr == end && id > 0)
        return id;
  return std::nullopt;
}

template <typename Item>
void sort_uniquely(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

} // namespace

AbaqusGroups::Group& AbaqusGroups::group(Kind kind, const std::string& name, bool is_internal) {
  const auto [entry, is_new] =
      groups_.try_emplace({kind, strings::folded(name)}, Group{kind, name, is_internal});
  if (is_new)
    in_order_.push_back(&entry->second);
  return entry->second;
}

const AbaqusGroups::Group* AbaqusGroups::find(Kind kind, std::string_view name) const {
  const auto found = groups_.find({kind, strings::folded(name)});
  return found == groups_.end() ? nullptr : &found->second;
}

void AbaqusGroups::add(Group& group, std::vector<unsigned> members) {
  members_ += members.size();
  if (const std::size_t limit = 1'000'000 + 100 * file_.mesh.vertices.size(); members_ > limit)
    file_.mesh.refuse(
        fmt::format("with {}, the sets have more than {} members in all; the limit is a million, "
                    "and 100 for each node",
                    strings::excerpt(group.name), limit));
  group.members.insert(group.members.end(), members.begin(), members.end());
}

std::vector<unsigned> AbaqusGroups::corners_of_face(const FileElement& element, unsigned face) const {
  const std::array<unsigned, 8> corners = file_.corners_of(element);
  std::vector<unsigned> vertices;
  for (const char digit : abaqus_faces(element.kind->figure()).at(face))
    vertices.push_back(corners[element.kind->own_corner(digit - '0')]);
  return vertices;
}

unsigned AbaqusGroups::add_face(unsigned element, unsigned face) {
  constexpr std::array by_corners{&kinds::point, &kinds::line_2, &kinds::triangle_3, &kinds::quadrilateral_4};
  const std::vector<unsigned> vertices = corners_of_face(file_.elements[element], face);
  auto next = vertices.begin();
  file_.add(*by_corners.at(vertices.size() - 1), file_.elements[element].number, 0, [&] { return *next++; });
  return file_.elements.size() - 1;
}

/// Not if it only repeats a surface or a region of the same name.
bool AbaqusGroups::marks_boundary(const Group& node_set, int dimension) const {
  if (node_set.is_internal || node_set.members.size() == file_.mesh.vertices.size() ||
      find(Kind::surface, node_set.name) != nullptr)
    return false;
  const Group* namesake = find(Kind::element_set, node_set.name);
  if (namesake == nullptr || namesake->members.empty())
    return true;
  // Abaqus/CAE pairs the nodes of a side with the cells that touch it.
  return std::ranges::any_of(namesake->members, [&](unsigned element) {
    return file_.elements[element].kind->dimension() == dimension &&
           std::ranges::any_of(file_.nodes_of(file_.elements[element]), [&](unsigned node) {
             return !std::ranges::binary_search(node_set.members, node);
           });
  });
}

/// A face is in a node set if all its corners are.
void AbaqusGroups::add_faces_of_node_sets(int dimension) {
  std::vector<const Group*> sets;
  std::vector<std::vector<unsigned>> sets_of_vertex(file_.mesh.vertices.size());
  for (const Group* candidate : in_order_)
    if (candidate->kind == Kind::node_set && marks_boundary(*candidate, dimension)) {
      for (const unsigned vertex : candidate->members)
        sets_of_vertex[vertex].push_back(sets.size());
      sets.push_back(candidate);
    }

  const std::size_t elements = sets.empty() ? 0 : file_.elements.size();
  for (unsigned element = 0; element < elements; ++element) {
    const ElementKind& kind = *file_.elements[element].kind;
    for (unsigned face = 0; kind.dimension() == dimension && face < abaqus_faces(kind.figure()).size();
         ++face) {
      const std::vector<unsigned> vertices = corners_of_face(file_.elements[element], face);
      std::optional<unsigned> added;
      const auto sets_at = [&](unsigned vertex) { return sets_of_vertex[vertex].size(); };
      for (const unsigned set : sets_of_vertex[std::ranges::min(vertices, {}, sets_at)])
        if (std::ranges::all_of(
                vertices, [&](unsigned v) { return std::ranges::binary_search(sets_of_vertex[v], set); })) {
          added = added ? added : add_face(element, face);
          add(group(Kind::surface, sets[set]->name), {*added});
        }
    }
  }
}

void AbaqusGroups::label_mesh() {
  for (Group* each : in_order_)
    sort_uniquely(each->members);
  add_faces_of_node_sets(dimension_of(file_.elements));
  std::erase_if(in_order_,
                [](const Group* each) { return each->is_internal || each->kind == Kind::node_set; });
  std::ranges::stable_sort(in_order_, {}, &Group::kind);

  std::map<std::string, long> ids;
  long next_id = first_abaqus_id;
  for (const Group* each : in_order_)
    if (const std::optional<long> id = gmsh_id_in(strings::folded(each->name)); id && *id < 1'000'000'000) {
      ids[strings::folded(each->name)] = *id;
      next_id = std::max(next_id, *id + 1);
    }

  std::vector<std::pair<unsigned, long>> ids_of_elements;
  for (const Group* each : in_order_) {
    const auto [entry, is_new] = ids.try_emplace(strings::folded(each->name), next_id);
    next_id += is_new ? 1 : 0;
    for (const unsigned element : each->members) {
      ids_of_elements.emplace_back(element, entry->second);
      file_.names.at(file_.elements[element].kind->dimension()).try_emplace(entry->second, each->name);
    }
  }
  sort_uniquely(ids_of_elements);
  std::vector<long> own;
  for (std::size_t i = 0; i < ids_of_elements.size(); ++i) {
    const auto [element, id] = ids_of_elements[i];
    own.push_back(id);
    if (i + 1 == ids_of_elements.size() || ids_of_elements[i + 1].first != element)
      file_.elements[element].tags = file_.mesh.tag_set(std::exchange(own, {}));
  }
}

} // namespace ashlar
