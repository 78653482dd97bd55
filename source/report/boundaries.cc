#include "report/boundaries.h"

#include "base/by_dimension.h"
#include "base/text_file.h"

namespace ashlar {
namespace {

constexpr std::array condition_names{"Dirichlet", "Neumann", "Robin", "periodic"};
constexpr std::size_t periodic_condition = 3;

/// Whether each condition holds somewhere on a label, label by label.
template <int dim>
std::vector<std::int64_t> conditions_in_use(const Problem<dim>& problem) {
  const Skeleton<dim>& skeleton = problem.space().skeleton();
  const Labels& labels = skeleton.domain().boundaries();
  const BoundaryClauses<dim>& clauses = problem.equation().boundary().clauses();
  std::vector<std::int64_t> in_use(labels.all.size() * condition_names.size());
  on_all_ranks(skeleton.communicator(), [&] {
    for (const Face& face : skeleton.faces()) {
      if (!face.at_boundary())
        continue;
      const BoundaryKind kind = clauses.all()[clauses.at_center(skeleton.cell(face.both[0].cell), face)].kind;
      for (const int label : labels.regions[face.region])
        in_use[label * condition_names.size() + static_cast<std::size_t>(kind)] = 1;
    }
  });
  for (const std::array<int, 2>& pair : skeleton.domain().periodic_pairs())
    for (const int label : pair)
      in_use[label * condition_names.size() + periodic_condition] = 1;
  reduce_each(in_use, MPI_MAX, skeleton.communicator());
  return in_use;
}

/// The edges of the coarse cell's section that lie in this face of it.
template <int dim>
std::string lines_of(const Domain<dim>& domain, const BoundaryFace& face, const Plane& plane) {
  const CellMap<dim> map = domain.map(face.cell);
  const Section<dim> section(map, plane);
  const auto corners = section.corners();
  const auto is_on_face = [&](std::size_t k) {
    return corners[k % corners.size()].unit[face.face / 2] == face.face % 2;
  };
  std::string text;
  for (std::size_t k = 0; k < corners.size(); ++k)
    if (is_on_face(k) && is_on_face(k + 1)) {
      append_rounded(text, section.edge(k, section.pieces()), section.resolution());
      text.back() = ';';
    }
  return text;
}

template <int dim>
std::vector<std::string> lines_by_label(const Domain<dim>& domain, const Plane& plane) {
  constexpr std::size_t most_bytes = 400000;
  const Labels& labels = domain.boundaries();
  std::vector<std::string> lines(labels.all.size());
  std::size_t bytes = 0;
  for (const BoundaryFace& face : domain.description().boundary) {
    const std::string text = lines_of(domain, face, plane);
    for (const int label : labels.regions[domain.boundary_id(face)]) {
      lines[label] += text;
      bytes += text.size();
    }
    if (bytes > most_bytes)
      return std::vector<std::string>(lines.size());
  }
  return lines;
}

} // namespace

template <int dim>
Json describe_boundaries(const Problem<dim>& problem, const Plane& plane) {
  const std::vector<std::int64_t> in_use = conditions_in_use(problem);
  Json boundaries = Json::array();
  if (rank_in(problem.space().communicator()) > 0 || problem.kind() != EquationKind::built_in)
    return boundaries;
  const Domain<dim>& domain = problem.space().skeleton().domain();
  const std::vector<std::string> lines = lines_by_label(domain, plane);
  for (std::size_t label = 0; label < lines.size(); ++label) {
    Json conditions = Json::array();
    for (std::size_t k = 0; k < condition_names.size(); ++k)
      if (in_use[label * condition_names.size() + k] > 0)
        conditions.push_back(condition_names[k]);
    boundaries.push_back({{"name", as_utf8(domain.boundaries().all[label].title())},
                          {"conditions", conditions},
                          {"lines", lines[label]}});
  }
  return boundaries;
}

#define ASHLAR_INSTANTIATE(dim) template Json describe_boundaries(const Problem<dim>&, const Plane&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
