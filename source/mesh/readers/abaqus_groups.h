#pragma once

#include "mesh/import/file_mesh.h"

namespace ashlar {

/// The named things of an Abaqus file, which become the labels of its cells and faces.
class AbaqusGroups {
public:
  /// In the order in which they get their ids.
  enum class Kind { material, surface, element_set, node_set };

  struct Group {
    Kind kind;
    std::string name;
    bool is_internal;
    std::vector<unsigned> members{}; ///< indices of elements, or of vertices
  };

  explicit AbaqusGroups(FileMesh& file) : file_(file) {}

  /// Names are compared in any letter case. The group is made unless it exists.
  Group& group(Kind kind, const std::string& name, bool is_internal = false);
  const Group* find(Kind kind, std::string_view name) const;
  /// Sets of sets can grow beyond measure, so they have a limit in proportion to the mesh.
  void add(Group& group, std::vector<unsigned> members);

  /// Adds the face S(`face` + 1) of an element as an element of its own, and returns its index.
  unsigned add_face(unsigned element, unsigned face);

  /// Tags the elements and names the tags.
  void label_mesh();

private:
  void add_faces_of_node_sets(int dimension);
  bool marks_boundary(const Group& node_set, int dimension) const;
  std::vector<unsigned> corners_of_face(const FileElement& element, unsigned face) const;

  FileMesh& file_;
  std::vector<Group*> in_order_;
  std::map<std::pair<Kind, std::string>, Group> groups_;
  std::size_t members_ = 0;
};

} // namespace ashlar
