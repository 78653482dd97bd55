// The forest in 2D and 3D.

#include "mesh/forest_backend.h"
#include "mesh/topology.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include <cstring>

namespace ashlar {
namespace {

/// deal.II settles which cells may merge from each rank's own flags, so the mesh would depend on the
/// partition. p4est's balance does not.
template <int dim>
class MergingTriangulation final : public dealii::parallel::distributed::Triangulation<dim> {
public:
  using Base = dealii::parallel::distributed::Triangulation<dim>;
  using Base::Base;

  void execute_as_flagged() {
    is_flagged_ = true;
    this->execute_coarsening_and_refinement();
  }

  /// Later calls fit deal.II's mesh to p4est's.
  bool prepare_coarsening_and_refinement() override {
    return !std::exchange(is_flagged_, false) && Base::prepare_coarsening_and_refinement();
  }

private:
  bool is_flagged_ = false;
};

template <int dim>
class P4estForest final : public ForestBackend<dim> {
public:
  P4estForest(const Domain<dim>& domain, int refinements, MPI_Comm communicator)
      : triangulation_(communicator) {
    const MeshDescription& mesh = domain.description();
    std::vector<dealii::Point<dim>> vertices;
    vertices.reserve(mesh.vertices.size());
    for (unsigned vertex = 0; vertex < mesh.vertices.size(); ++vertex)
      vertices.push_back(domain.vertex(vertex));
    std::vector<dealii::CellData<dim>> cells;
    cells.reserve(mesh.cells.size());
    for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
      cells.push_back(domain.coarse_cell(cell));
    attach_flat_manifolds(triangulation_, cells);
    triangulation_.create_triangulation(vertices, cells, {});

    for (const BoundaryFace& face : mesh.boundary)
      coarse_cell(face.cell)->face(face.face)->set_boundary_id(domain.boundary_id(face));
    if constexpr (dim == 3) {
      // deal.II describes the mesh to p4est as if all cells agreed on each edge's direction, which those of a
      // twisted ring cannot. p4est would then balance and find ghosts at the wrong end of such an edge.
      correct_face_orientations(mesh);
      correct_edge_orientations(mesh);
    }
    join(domain.seams());
    triangulation_.refine_global(refinements);
  }

  const dealii::parallel::TriangulationBase<dim>& triangulation() const override { return triangulation_; }

  std::vector<Inheritance> adapt(std::span<const CellPlan> plans,
                                 std::span<const unsigned> weights) override {
    const std::vector<unsigned> plan_of = owned_positions();
    const auto plan_for = [&](const Cell& cell) -> const CellPlan& {
      return plans[plan_of[cell->active_cell_index()]];
    };
    for (const Cell& cell : triangulation_.active_cell_iterators())
      if (cell->is_locally_owned() && plan_for(cell).merge)
        cell->set_coarsen_flag();
      else if (cell->is_locally_owned() && plan_for(cell).split)
        cell->set_refine_flag();

    // Both callbacks see the old cells, or the parent of those that merge; CellStatus tells nothing more.
    const boost::signals2::scoped_connection weighing =
        triangulation_.signals.weight.connect([&](const Cell& cell, auto /*status*/) {
          return weights[plan_of[(cell->is_active() ? cell : cell->child(0))->active_cell_index()]];
        });
    const unsigned handle = triangulation_.register_data_attach(
        [&](const Cell& cell, auto /*status*/) {
          std::vector<char> bytes;
          for (unsigned k = 0; k < std::max(cell->n_children(), 1U); ++k) {
            const std::vector<double>& payload = plan_for(cell->is_active() ? cell : cell->child(k)).payload;
            const auto* first = reinterpret_cast<const char*>(payload.data());
            bytes.insert(bytes.end(), first, first + payload.size() * sizeof(double));
          }
          return bytes;
        },
        /*returns_variable_size_data=*/true);
    if (dealii::Utilities::MPI::logical_or(std::ranges::any_of(plans, &CellPlan::merge),
                                           communicator_of(triangulation_)))
      triangulation_.execute_as_flagged();
    else
      triangulation_.execute_coarsening_and_refinement();
    return inherit(handle);
  }

private:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  Cell coarse_cell(unsigned index) { return Cell(&triangulation_, 0, static_cast<int>(index)); }

  /// By active index: each locally owned cell's position among those.
  std::vector<unsigned> owned_positions() const {
    std::vector<unsigned> positions(triangulation_.n_active_cells());
    unsigned owned = 0;
    for (const auto& cell : triangulation_.active_cell_iterators())
      if (cell->is_locally_owned())
        positions[cell->active_cell_index()] = owned++;
    return positions;
  }

  std::vector<Inheritance> inherit(unsigned handle) {
    const std::vector<unsigned> position_of_cell = owned_positions();
    std::vector<Inheritance> heirs(triangulation_.n_locally_owned_active_cells());
    triangulation_.notify_ready_to_unpack(handle, [&](const Cell& old, auto /*status*/, const auto& bytes) {
      std::vector<double> payload(bytes.size() / sizeof(double));
      if (!payload.empty())
        std::memcpy(payload.data(), &bytes.front(), bytes.size());
      if (old->is_active())
        heirs[position_of_cell[old->active_cell_index()]].payload = std::move(payload);
      else // p4est keeps new siblings on one rank
        for (unsigned child = 0; child < old->n_children(); ++child)
          heirs[position_of_cell[old->child(child)->active_cell_index()]] = {static_cast<int>(child),
                                                                             payload};
    });
    return heirs;
  }

  unsigned cell_of_tree(int tree) const {
    return triangulation_.get_p4est_tree_to_coarse_cell_permutation()[tree];
  }

  /// p4est wants the corner of the face with the higher number that meets the first corner of the other.
  void correct_face_orientations(const MeshDescription& mesh) {
    constexpr unsigned faces_per_cell = 6;
    auto& connectivity = *triangulation_.get_p4est()->connectivity;
    for (int tree = 0; tree < connectivity.num_trees; ++tree)
      for (unsigned face = 0; face < faces_per_cell; ++face) {
        const unsigned entry = tree * faces_per_cell + face;
        auto& code = connectivity.tree_to_face[entry];
        const CellFace own{cell_of_tree(tree), face};
        const CellFace other{cell_of_tree(connectivity.tree_to_tree[entry]), code % faces_per_cell};
        const auto [lower, higher] = std::ranges::minmax(own, other, {}, &CellFace::face);
        const unsigned corner = position_of(vertices_of(mesh, lower)[0], vertices_of(mesh, higher));
        code = static_cast<std::int8_t>(other.face + faces_per_cell * corner);
      }
  }

  void correct_edge_orientations(const MeshDescription& mesh) {
    constexpr int edges_per_cell = 12;
    auto& connectivity = *triangulation_.get_p4est()->connectivity;
    const auto start_of = [&](int entry) {
      const unsigned cell = cell_of_tree(connectivity.edge_to_tree[entry]);
      const unsigned edge = connectivity.edge_to_edge[entry] % edges_per_cell;
      return mesh.corners(cell)[corner_of_face(edge / 4 * 2, edge % 4)];
    };
    for (int edge = 0; edge < connectivity.num_edges; ++edge)
      for (int entry = connectivity.ett_offset[edge]; entry < connectivity.ett_offset[edge + 1]; ++entry) {
        const bool is_opposed = start_of(entry) != start_of(connectivity.ett_offset[edge]);
        auto& code = connectivity.edge_to_edge[entry];
        code = static_cast<std::int8_t>(code % edges_per_cell + (is_opposed ? edges_per_cell : 0));
      }
  }

  void join(const std::vector<Seam>& seams) {
    std::vector<dealii::GridTools::PeriodicFacePair<Cell>> pairs(seams.size());
    for (std::size_t i = 0; i < seams.size(); ++i) {
      for (int side = 0; side < 2; ++side) {
        pairs[i].cell[side] = coarse_cell(seams[i].sides[side].cell);
        pairs[i].face_idx[side] = seams[i].sides[side].face;
      }
      pairs[i].orientation = periodic_orientation(seams[i].transposed);
    }
    if (!pairs.empty())
      triangulation_.add_periodicity(pairs);
  }

  MergingTriangulation<dim> triangulation_;
};

} // namespace

std::unique_ptr<ForestBackend<2>> plant_forest(const Domain<2>& domain, int refinements,
                                               MPI_Comm communicator) {
  return std::make_unique<P4estForest<2>>(domain, refinements, communicator);
}

std::unique_ptr<ForestBackend<3>> plant_forest(const Domain<3>& domain, int refinements,
                                               MPI_Comm communicator) {
  return std::make_unique<P4estForest<3>>(domain, refinements, communicator);
}

} // namespace ashlar
