#include "base/collective.h"
#include "modules/plain_meshes.h"
#include "support/expect.h"

#include <ashlar/modules/mesh_partitioning.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/tria_description.h>

namespace ashlar::test {
namespace {

/// A lattice of 12 by 12 cells, shared among the ranks by rows.
partitioning::Graph lattice_graph() {
  constexpr int side = 12;
  partitioning::Graph graph;
  graph.dim = 2;
  graph.communicator = MPI_COMM_WORLD;
  graph.first_face = {0};
  const int rows = side / size_of(MPI_COMM_WORLD);
  for (int y = rows * rank_in(MPI_COMM_WORLD); y < rows * (rank_in(MPI_COMM_WORLD) + 1); ++y)
    for (int x = 0; x < side; ++x) {
      graph.centers.push_back({x + 0.5, y + 0.5, 0});
      for (const auto& [i, j] : {std::pair(x - 1, y), {x + 1, y}, {x, y - 1}, {x, y + 1}})
        if (std::min(i, j) >= 0 && std::max(i, j) < side)
          graph.neighbors.push_back(j * side + i);
      graph.first_face.push_back(graph.neighbors.size());
    }
  return graph;
}

TEST(PartitioningArraysParallel, EachMethodCutsALatticeEvenly) {
  const partitioning::Graph graph = lattice_graph();
  EXPECT_GE(partitioning::method_names().size(), 8);
  for (const std::string& method : partitioning::method_names()) {
    const auto quality = partitioning::assess(graph, partitioning::partition(graph, 4, {method}), 4);
    EXPECT_LE(quality.imbalance, 1.06) << method;
    EXPECT_LE(quality.cut_faces, method == "neighbor" ? 100 : 36) << method;
  }
  // Quadrants, and the strips of the order given.
  EXPECT_EQ(partitioning::assess(graph, partitioning::partition(graph, 4, {"rlbbc"}), 4).cut_faces, 24);
  EXPECT_EQ(partitioning::assess(graph, partitioning::partition(graph, 4, {"morton"}), 4).cut_faces, 36);
  EXPECT_EQ(partitioning::load_of("dofs", {.dim = 3, .degree = 4}), 125);
}

TEST(PartitioningArraysParallel, RefinementTurnsStripsIntoBlocksWithinTheImbalance) {
  const partitioning::Graph graph = lattice_graph();
  const auto quality = partitioning::assess(
      graph, partitioning::partition(graph, 4, {.method = "morton", .imbalance = 1.2, .refine = true}), 4);
  EXPECT_LE(quality.imbalance, 1.2);
  EXPECT_LE(quality.cut_faces, 30); // strips cut 36, and quadrants 24
  EXPECT_EQ(quality.disconnected_parts, 0);
  EXPECT_TRUE(refuses([&] { partitioning::partition(graph, 4, {.imbalance = 0.05}); }, {"0.05", "1 to 2"}));
}

TEST(PartitioningArraysParallel, AMistakeOnOneRankIsRefusedOnAll) {
  const auto with = [](const std::function<void(partitioning::Graph&)>& spoil) {
    return [=] {
      partitioning::Graph graph = lattice_graph();
      if (rank_in(MPI_COMM_WORLD) == size_of(MPI_COMM_WORLD) - 1)
        spoil(graph);
      partitioning::partition(graph, 4, {"metis"});
    };
  };
  EXPECT_TRUE(refuses(with([](auto& graph) { graph.neighbors.back() = 144; }), {"cell 143", "neighbor 144"}));
  EXPECT_TRUE(refuses(with([](auto& graph) { graph.neighbors.back() = 7; }), {"from both of its cells"}));
  EXPECT_TRUE(refuses(with([](auto& graph) { graph.loads = {1, 2}; }), {"loads has 2 entries"}));
  EXPECT_TRUE(refuses(with([](auto& graph) { graph.first_face[1] = 1000; }), {"first_face must rise"}));
  EXPECT_TRUE(refuses(with([](auto& graph) { graph.centers.back()[1] = NAN; }), {"cell 143", "not finite"}));
  EXPECT_TRUE(refuses([] { partitioning::partition(lattice_graph(), 4, {"rlbb"}); }, {"'rlbb'", "rlbbo"}));
  EXPECT_TRUE(refuses([] { partitioning::partition(lattice_graph(), 0); }, {"not 0"}));
}

template <int dim>
void grade(dealii::Triangulation<dim>& mesh) {
  dealii::GridGenerator::hyper_cube(mesh);
  mesh.refine_global(5 - dim);
  refine_at_origin(mesh, 3);
}

template <int dim>
partitioning::Quality quality_on(dealii::Triangulation<dim>& mesh, const partitioning::AdditionalData& data) {
  grade(mesh);
  dealii::DoFHandler<dim> dofs(mesh);
  distribute_in_stripes(dofs, dealii::hp::FECollection<dim>(dealii::FE_DGQ<dim>(1), dealii::FE_DGQ<dim>(2)));
  dealii::Vector<float> errors(mesh.n_active_cells());
  for (const auto& cell : mesh.active_cell_iterators())
    errors[cell->active_cell_index()] = static_cast<float>(1 + cell->center()[0]);
  auto quality = partitioning::assess(dofs, partitioning::partition(dofs, 3, data, errors), 3, data, errors);
  EXPECT_EQ(quality.parts[0].dofs + quality.parts[1].dofs + quality.parts[2].dofs, dofs.n_dofs());
  return quality;
}

template <int dim>
void expect_same_cut_on_any_triangulation(const partitioning::AdditionalData& data) {
  using Shared = dealii::parallel::shared::Triangulation<dim>;
  dealii::Triangulation<dim> plain(dealii::Triangulation<dim>::limit_level_difference_at_vertices);
  const auto serial = quality_on(plain, data);
  EXPECT_LT(serial.imbalance, 1.2) << data.method << ' ' << data.load;
  dealii::parallel::distributed::Triangulation<dim> forest(MPI_COMM_WORLD);
  const auto distributed = quality_on<dim>(forest, data);
  EXPECT_EQ(distributed.interface_dofs, serial.interface_dofs) << data.method << ' ' << data.load;
  EXPECT_NEAR(distributed.imbalance, serial.imbalance, 1e-12);
  for (const bool has_artificial_cells : {false, true}) {
    Shared shared(MPI_COMM_WORLD, Shared::none, has_artificial_cells, Shared::partition_zorder);
    EXPECT_EQ(quality_on<dim>(shared, data).interface_dofs, serial.interface_dofs);
  }
}

TEST(PartitioningMeshesParallel, CutsADoFHandlerAlikeOnAnyTriangulation) {
  for (const std::string& load : partitioning::load_names())
    expect_same_cut_on_any_triangulation<2>({"rlbbo", load});
  for (const std::string method : {"morton", "hilbert", "neighbor", "rlbbc", "metis"})
    expect_same_cut_on_any_triangulation<2>({method});
  expect_same_cut_on_any_triangulation<3>({"rlbbo"});
}

TEST(PartitioningMeshesParallel, SetsSubdomainIds) {
  dealii::Triangulation<1> rod;
  dealii::GridGenerator::subdivided_hyper_cube(rod, 6);
  partitioning::partition_triangulation(2, rod, {}, {5, 1, 1, 1, 1, 1});
  for (const auto& cell : rod.active_cell_iterators())
    EXPECT_EQ(cell->subdomain_id() == rod.begin_active()->subdomain_id(), cell->index() == 0);
  dealii::DoFHandler<1> dofs(rod);
  dofs.begin_active()->set_active_fe_index(1);
  dofs.distribute_dofs(dealii::hp::FECollection<1>(dealii::FE_DGQ<1>(0), dealii::FE_DGQ<1>(2)));
  partitioning::partition_triangulation(2, rod, dofs);
  for (const auto& cell : rod.active_cell_iterators())
    EXPECT_EQ(cell->subdomain_id() == rod.begin_active()->subdomain_id(), cell->index() < 2);

  using Shared = dealii::parallel::shared::Triangulation<2>;
  const int ranks = size_of(MPI_COMM_WORLD);
  for (const std::string& method : partitioning::method_names()) {
    Shared mesh(MPI_COMM_WORLD, Shared::none, true, Shared::partition_custom_signal);
    const auto cut = [&] { partitioning::partition_triangulation(ranks, mesh, {method}); };
    mesh.signals.create.connect(cut);
    mesh.signals.post_refinement.connect(cut);
    dealii::GridGenerator::subdivided_hyper_cube(mesh, 3);
    mesh.refine_global(2);
    EXPECT_NEAR(mesh.n_locally_owned_active_cells(), 144. / ranks, 3) << method;
    EXPECT_EQ(dealii::Utilities::MPI::sum(mesh.n_locally_owned_active_cells(), MPI_COMM_WORLD), 144)
        << method;
  }
}

TEST(PartitioningMeshesParallel, RepartitionsAFullyDistributedTriangulation) {
  dealii::parallel::distributed::Triangulation<2> forest(MPI_COMM_WORLD);
  grade(forest);
  dealii::DoFHandler<2> dofs(forest);
  const dealii::hp::FECollection<2> elements(dealii::FE_DGQ<2>(1), dealii::FE_DGQ<2>(4));
  distribute_in_stripes(dofs, elements);
  EXPECT_TRUE(refuses([&] { partitioning::partition_triangulation(2, forest); }, {"Policy"}));
  EXPECT_TRUE(refuses([&] { partitioning::partition(dofs, 2, {.load = "error"}); }, {"as many errors"}));

  dealii::parallel::fullydistributed::Triangulation<2> mesh(MPI_COMM_WORLD);
  mesh.create_triangulation(
      dealii::TriangulationDescription::Utilities::create_description_from_triangulation(
          forest, partitioning::Policy<2>(dofs, {"metis"}).partition(forest)));
  const int ranks = size_of(MPI_COMM_WORLD);
  {
    dealii::DoFHandler<2> moved(mesh);
    distribute_in_stripes(moved, elements);
    EXPECT_EQ(moved.n_dofs(), dofs.n_dofs());
    EXPECT_LT(moved.n_locally_owned_dofs(), 1.08 * dofs.n_dofs() / ranks);
  }

  const partitioning::Policy<2> by_cells({"hilbert"});
  mesh.set_partitioner(by_cells, dealii::TriangulationDescription::Settings::default_setting);
  mesh.repartition();
  EXPECT_NEAR(mesh.n_locally_owned_active_cells(), 1. * forest.n_global_active_cells() / ranks, 1);
}

} // namespace
} // namespace ashlar::test
