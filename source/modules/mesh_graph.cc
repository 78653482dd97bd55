#include "modules/mesh_graph.h"

#include "base/collective.h"
#include "kernels/tensor_product.h"
#include "mesh/dealii_versions.h"
#include "modules/cell_faces.h"

#include <ashlar/partition/partitioning.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/distributed/tria_base.h>
#include <deal.II/dofs/dof_accessor.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

template <int dim>
class GraphBuilder {
public:
  using Cell = typename dealii::Triangulation<dim>::active_cell_iterator;

  GraphBuilder(const dealii::Triangulation<dim>& triangulation, const LoadSource<dim>& loads, bool takes_all)
      : triangulation_(triangulation), loads_(loads), takes_all_(takes_all) {}

  MeshGraph build() const {
    expect_mpi();
    MeshGraph result;
    CellGraph& graph = result.graph;
    graph.dim = dim;
    graph.communicator = takes_all_ ? MPI_COMM_SELF : communicator_of(triangulation_);
    on_all_ranks(graph.communicator, [&] {
      expect_valid_source();
      std::vector<Cell> cells;
      for (const Cell& cell : triangulation_.active_cell_iterators())
        if (takes_all_ || cell->is_locally_owned())
          cells.push_back(cell);
      std::ranges::sort(cells, {}, [&](const Cell& cell) { return number_of(cell); });
      for (const Cell& cell : cells) {
        add(cell, graph);
        result.active_indices.push_back(cell->active_cell_index());
      }
    });
    return result;
  }

private:
  struct Element {
    int degree = 1;
    int dofs = kernels::power(2, dim);
    int components = 1;
  };

  void expect_valid_source() const {
    if (loads_.dof_handler != nullptr && (loads_.dof_handler->get_fe_collection().size() == 0 ||
                                          &loads_.dof_handler->get_triangulation() != &triangulation_))
      throw InputError(
          "the DoFHandler must have its DoFs distributed, on the triangulation that is partitioned");
    if (loads_.errors.size() != triangulation_.n_active_cells() &&
        (loads_.errors.size() > 0 || loads_.name == "error"))
      throw InputError(fmt::format("{} active cells need as many errors, not {}",
                                   triangulation_.n_active_cells(), loads_.errors.size()));
  }

  std::int64_t number_of(const Cell& cell) const {
    return takes_all_ ? cell->active_cell_index() : cell->global_active_cell_index();
  }

  Element element_of(const Cell& cell) const {
    if (loads_.dof_handler == nullptr)
      return {};
    const dealii::FiniteElement<dim>& element =
        typename dealii::DoFHandler<dim>::active_cell_iterator(&triangulation_, cell->level(), cell->index(),
                                                               loads_.dof_handler)
            ->get_fe();
    return {static_cast<int>(element.degree), static_cast<int>(element.n_dofs_per_cell()),
            static_cast<int>(element.n_components())};
  }

  /// The path from its coarse cell, which is the same on all ranks.
  static CurveKey key_of(const Cell& cell) {
    const dealii::CellId id = cell->id();
    CurveKey key{id.get_coarse_cell_id()};
    int shift = 64;
    for (const std::uint64_t child : id.get_child_indices()) {
      if ((shift -= dim) < 0)
        throw InputError(
            fmt::format("a mesh to be partitioned has at most {} levels of refinement", 64 / dim));
      key.position |= child << static_cast<unsigned>(shift);
    }
    return key;
  }

  static bool is_box(const Cell& cell) {
    if (!cell->reference_cell().is_hyper_cube())
      return false;
    const dealii::BoundingBox<dim> box = cell->bounding_box();
    return cell->manifold_id() == dealii::numbers::flat_manifold_id &&
           std::abs(cell->measure()) > (1 - 1e-10) * box.volume();
  }

  static double anisotropy_of(const Cell& cell) {
    if (!cell->reference_cell().is_hyper_cube())
      return dim;
    std::array<double, dim> stiffnesses{};
    for (unsigned int axis = 0; axis < dim; ++axis)
      stiffnesses[axis] = 1 / cell->vertex(0).distance_square(cell->vertex(1U << axis));
    return std::reduce(stiffnesses.begin(), stiffnesses.end()) / std::ranges::min(stiffnesses);
  }

  static void widen(std::optional<CellGraph::Box>& box, const dealii::Point<dim>& point) {
    std::array<double, 3> corner{};
    for (int axis = 0; axis < dim; ++axis)
      corner[axis] = point[axis];
    box = box.value_or(CellGraph::Box{corner, corner});
    for (int axis = 0; axis < dim; ++axis) {
      box->lower[axis] = std::min(box->lower[axis], corner[axis]);
      box->upper[axis] = std::max(box->upper[axis], corner[axis]);
    }
  }

  void add(const Cell& cell, CellGraph& graph) const {
    const Element own = element_of(cell);
    partitioning::CellFacts facts{dim,
                                  own.degree,
                                  is_box(cell),
                                  0,
                                  0,
                                  anisotropy_of(cell),
                                  loads_.errors.size() > 0 ? loads_.errors[cell->active_cell_index()] : 1};
    facts.is_skew = !facts.is_box;
    for (const FaceOfCell<Cell>& face : faces_of_cell<dim>(cell)) {
      const Cell neighbor = face.neighbor.value_or(cell);
      const int other_degree = element_of(neighbor).degree;
      const int degree = std::max(own.degree, other_degree);
      if (!facts.is_box || !is_box(neighbor) || other_degree != own.degree ||
          neighbor->level() != cell->level()) {
        ++facts.general_faces;
        facts.face_degree = std::max(facts.face_degree, degree);
      }
      if (neighbor != cell)
        graph.edges.push_back({number_of(neighbor), own.components * kernels::power(degree + 1, dim - 1)});
    }
    graph.first_edge.push_back(graph.edges.size());

    // The elements need not be Q_p, so their own count stands for `dofs`.
    CellGraph::Node node{
        key_of(cell), {}, loads_.name == "dofs" ? own.dofs : load_of(loads_.name, facts), own.dofs};
    if (!std::isfinite(node.load) || node.load < 0)
      throw InputError(fmt::format("the load of cell {} is negative or not finite", cell->id().to_string()));
    const dealii::Point<dim> center = cell->center();
    for (int axis = 0; axis < dim; ++axis)
      node.centroid[axis] = center[axis];
    graph.nodes.push_back(node);
    for (const unsigned int vertex : cell->vertex_indices())
      widen(graph.bounds, cell->vertex(vertex));
  }

  const dealii::Triangulation<dim>& triangulation_;
  const LoadSource<dim>& loads_;
  bool takes_all_;
};

} // namespace

template <int dim>
MeshGraph graph_of_owned_cells(const dealii::Triangulation<dim>& triangulation,
                               const LoadSource<dim>& loads) {
  const bool is_serial =
      dynamic_cast<const dealii::parallel::TriangulationBase<dim>*>(&triangulation) == nullptr;
  return GraphBuilder<dim>(triangulation, loads, is_serial).build();
}

template <int dim>
MeshGraph graph_of_all_cells(const dealii::Triangulation<dim>& triangulation, const LoadSource<dim>& loads) {
  if (dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim>*>(&triangulation) != nullptr)
    throw InputError("a distributed triangulation keeps its own subdomain ids; use a partitioning::Policy");
  return GraphBuilder<dim>(triangulation, loads, true).build();
}

template MeshGraph graph_of_owned_cells(const dealii::Triangulation<1>&, const LoadSource<1>&);
template MeshGraph graph_of_owned_cells(const dealii::Triangulation<2>&, const LoadSource<2>&);
template MeshGraph graph_of_owned_cells(const dealii::Triangulation<3>&, const LoadSource<3>&);
template MeshGraph graph_of_all_cells(const dealii::Triangulation<1>&, const LoadSource<1>&);
template MeshGraph graph_of_all_cells(const dealii::Triangulation<2>&, const LoadSource<2>&);
template MeshGraph graph_of_all_cells(const dealii::Triangulation<3>&, const LoadSource<3>&);

} // namespace ashlar
