#include "base/collective.h"
#include "mesh/meshes.h"
#include "support/expect.h"
#include "support/files.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>

#include <numbers>

namespace ashlar::test {
namespace {

/// The same for a cell on any number of ranks. The payload repeats the centre up to twice.
template <int dim>
CellPlan random_plan(const Mesh<dim>& mesh, const typename Mesh<dim>::Cell& cell, unsigned seed) {
  std::minstd_rand random(std::hash<std::string>()(cell->id().to_string() + std::to_string(seed)));
  const bool is_finest = cell->level() + 1U == mesh.forest.triangulation().n_global_levels();
  CellPlan plan{mesh.size() == 1 || random() % (dim == 1    ? 2
                                                : is_finest ? 2 * dim * dim
                                                            : 40) ==
                                        0,
                1.0 + random() % 10,
                {}};
  const dealii::Point<dim> center = mesh.domain.map(cell).center();
  for (unsigned i = 0, size = random() % 3 * dim; i < size; ++i)
    plan.payload.push_back(center[i % dim]);
  return plan;
}

/// Each face has a neighbour that is at hand, within one level, and in the right place. Periods are 1.
template <int dim>
void expect_sound_neighbors(const Mesh<dim>& mesh) {
  for (const auto& cell : mesh.owned())
    for (unsigned face = 0; face < 2 * dim; ++face) {
      const bool is_periodic = cell->has_periodic_neighbor(face);
      if (cell->at_boundary(face) && !is_periodic)
        continue;
      dealii::Point<dim> unit = skew_point<dim>();
      unit[face / 2] = face % 2;
      dealii::Point<dim> point = value_at(mesh.domain.map(cell), unit).point;
      for (int axis = 0; axis < dim && is_periodic; ++axis)
        if (point[axis] == 0 || point[axis] == 1)
          point[axis] = 1 - point[axis];

      auto neighbor = cell->neighbor_or_periodic_neighbor(face);
      ASSERT_TRUE(mesh.domain.map(neighbor).find(point));
      for (unsigned child = 0; neighbor->has_children() && child < neighbor->n_children();)
        if (mesh.domain.map(neighbor->child(child)).find(point))
          neighbor = neighbor->child(std::exchange(child, 0));
        else
          ++child;
      ASSERT_TRUE(neighbor->is_active());
      EXPECT_FALSE(neighbor->is_artificial());
      EXPECT_LE(std::abs(neighbor->level() - cell->level()), 1);
    }
}

/// deal.II can number the cells of all ranks, and each ghost's owner knows it.
template <int dim>
void expect_distributed_dofs(const Mesh<dim>& mesh) {
  dealii::DoFHandler<dim> dofs(mesh.forest.triangulation());
  dofs.distribute_dofs(dealii::FE_DGQ<dim>(0));
  EXPECT_EQ(dofs.n_dofs(), mesh.size());
  std::vector<dealii::types::global_dof_index> index(1);
  for (const auto& cell : dofs.active_cell_iterators())
    if (cell->is_ghost()) {
      cell->get_dof_indices(index);
      EXPECT_LT(index[0], dofs.n_dofs());
      EXPECT_LT(cell->global_active_cell_index(), mesh.size());
    }
}

/// Adapts at random, checks what the cells inherit, and returns a fingerprint of the final mesh.
template <int dim>
double adapt_at_random(Mesh<dim>& mesh, unsigned rounds) {
  const double measure = mesh.measure();
  for (unsigned round = 0; round < rounds; ++round) {
    std::vector<CellPlan> plans;
    for (const auto& cell : mesh.owned())
      plans.push_back(random_plan(mesh, cell, round));
    const std::vector<Inheritance> heirs = mesh.forest.adapt(plans);
    const auto cells = mesh.owned();
    EXPECT_EQ(heirs.size(), cells.size());

    double payloads_lost = 0; // each old cell's payload arrives once, whole or shared by its children
    for (const CellPlan& plan : plans)
      payloads_lost += plan.payload.size();
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const auto& [child, payload] = heirs.at(i);
      const auto old = child ? cells[i]->parent() : cells[i];
      EXPECT_TRUE(!child || old->child(*child) == cells[i]);
      for (std::size_t k = 0; k < payload.size(); ++k)
        EXPECT_EQ(payload[k], mesh.domain.map(old).center()[k % dim]);
      payloads_lost -= std::ldexp(payload.size(), child ? -dim : 0);
    }
    EXPECT_EQ(mesh.sum(payloads_lost), 0);
    expect_sound_neighbors(mesh);
  }
  expect_distributed_dofs(mesh);
  EXPECT_NEAR(mesh.measure(), measure, 1e-10);
  double fingerprint = 0;
  for (const auto& cell : mesh.owned())
    fingerprint += std::hash<std::string>()(cell->id().to_string()) % 1000003;
  return mesh.sum(fingerprint);
}

template <int dim>
void expect_one_mesh_on_any_ranks(const MeshDescription& description, const std::string& periodic = "") {
  SCOPED_TRACE(std::to_string(dim) + "D " + periodic);
  const Parameters parameters = mesh_parameters({{"Boundary/Periodic", periodic}});
  Mesh<dim> shared(description, parameters);
  Mesh<dim> alone(description, parameters, MPI_COMM_SELF);
  const unsigned rounds = dim == 1 ? 12 : dim == 2 ? 8 : 5;
  EXPECT_EQ(adapt_at_random(shared, rounds), adapt_at_random(alone, rounds));
  EXPECT_GT(shared.size(), description.cells.size());

  int open_faces = 0;
  for (const auto& cell : shared.owned())
    for (unsigned face = 0; face < 2 * dim; ++face)
      open_faces += cell->at_boundary(face) && !cell->has_periodic_neighbor(face) ? 1 : 0;
  EXPECT_EQ(shared.sum(open_faces) == 0, shared.domain.periodic_pairs().size() == dim);
}

MeshDescription described(const MeshSettings& settings) {
  return describe_mesh(mesh_parameters(settings), MPI_COMM_WORLD);
}

MeshDescription unit_box(int dimension, const std::string& subdivisions) {
  return described({{"Mesh/Dimension", std::to_string(dimension)}, {"Mesh/Subdivisions", subdivisions}});
}

/// A ring of hexahedra, three by three in section, that twists before it closes: its edges cannot all agree.
MeshDescription twisted_ring(unsigned quarter_turns) {
  constexpr unsigned segments = 8;
  MeshDescription mesh;
  mesh.dimension = 3;
  for (unsigned segment = 0; segment < segments; ++segment)
    for (const double v : {-1.5, -0.5, 0.5, 1.5})
      for (const double u : {-1.5, -0.5, 0.5, 1.5}) {
        const double angle = 2 * std::numbers::pi * segment / segments;
        const double twist = angle * quarter_turns / 4;
        const double radius = 9 + u * std::cos(twist) - v * std::sin(twist);
        mesh.vertices.push_back(
            {radius * std::cos(angle), radius * std::sin(angle), u * std::sin(twist) + v * std::cos(twist)});
      }
  const auto vertex = [&](unsigned i, unsigned j, unsigned segment) {
    for (unsigned turn = 0; segment == segments && turn < quarter_turns; ++turn)
      i = 3 - std::exchange(j, i);
    return i + 4 * j + 16 * (segment % segments);
  };
  for (unsigned cell = 0; cell < 9 * segments; ++cell) {
    std::array<unsigned, 8> corners{};
    for (unsigned c = 0; c < 8; ++c)
      corners[c] = vertex(cell % 3 + c % 2, cell / 3 % 3 + c / 2 % 2, cell / 9 + c / 4);
    mesh.cells.add(corners, cell, 0);
  }
  validate(mesh);
  return mesh;
}

TEST(ForestParallel, AdaptsAlikeOnAnyRanks) {
  expect_one_mesh_on_any_ranks<1>(unit_box(1, "5"));
  expect_one_mesh_on_any_ranks<2>(described({{"Mesh/Shape", "slit"}}));
  expect_one_mesh_on_any_ranks<2>(described({{"Mesh/File", project_root() / "prm/meshes/bracket.msh"}}));
  expect_one_mesh_on_any_ranks<3>(scrambled(unit_box(3, "3"), 2));
}

TEST(ForestParallel, AdaptsATwistedRingAlikeOnAnyRanks) {
#ifdef DEBUG
  GTEST_SKIP() << "deal.II's debug library aborts on its own description of the ring, before Ashlar mends it";
#endif
  expect_one_mesh_on_any_ranks<3>(scrambled(twisted_ring(1), 3));
  expect_one_mesh_on_any_ranks<3>(scrambled(twisted_ring(2), 4));
}

TEST(ForestParallel, AdaptsAcrossPeriodicSides) {
  for (const char* subdivisions : {"1", "2", "3"}) {
    SCOPED_TRACE(subdivisions);
    expect_one_mesh_on_any_ranks<1>(unit_box(1, subdivisions), "right, left");
    expect_one_mesh_on_any_ranks<2>(scrambled(unit_box(2, subdivisions), 5), "left, right; 2, 3;");
    expect_one_mesh_on_any_ranks<3>(scrambled(unit_box(3, subdivisions), 6), "0, 1; 3, 2; back, front");
  }
  expect_one_mesh_on_any_ranks<2>(unit_box(2, "4, 1"), "bottom, top");
}

/// The size of a ring that is refined towards a point inside an edge of a segment's central cell.
long size_refined_at_edge(const MeshDescription& ring, unsigned segment, unsigned axis) {
  Mesh<3> mesh(ring, Parameters());
  const dealii::Point<3> start = mesh.domain.vertex(16 * segment + 5);
  const dealii::Point<3> target = start + 0.3 * (mesh.domain.vertex(16 * segment + 6 + 3 * axis) - start);
  for (int level = 0; level < 4; ++level) {
    std::vector<CellPlan> plans;
    for (const auto& cell : mesh.owned())
      plans.push_back({cell->manifold_id() == 9 * segment + 4 && mesh.domain.map(cell).find(target), 1, {}});
    mesh.forest.adapt(plans);
  }
  return mesh.size();
}

TEST(Forest, BalancesATwistedRingLikeAPlainOne) {
  const long expected = size_refined_at_edge(twisted_ring(0), 0, 0);
  EXPECT_GT(expected, 100);
  for (unsigned segment = 0; segment < 8; ++segment)
    for (unsigned axis = 0; axis < 2; ++axis)
      EXPECT_EQ(size_refined_at_edge(twisted_ring(2), segment, axis), expected);
}

template <int dim>
void expect_shares_by_load() {
  Mesh<dim> mesh(
      MeshSettings{{"Mesh/Dimension", std::to_string(dim)}, {"Mesh/Refinements", std::to_string(9 / dim)}});
  const auto load_of = [&](const auto& cell) {
    return mesh.domain.map(cell).center()[dim - 1] < 0.25 ? 9e-20 : 1e-20;
  };
  std::vector<CellPlan> plans;
  for (const auto& cell : mesh.owned())
    plans.push_back({false, load_of(cell), {}});
  const long cells = mesh.size();
  mesh.forest.adapt(plans);
  double load = 0;
  for (const auto& cell : mesh.owned())
    load += load_of(cell);
  EXPECT_EQ(mesh.size(), cells);
  EXPECT_NEAR(load * size_of(MPI_COMM_WORLD) / mesh.sum(load), 1, 0.15);
}

TEST(ForestParallel, SharesCellsByLoadWithoutSplitting) {
  expect_shares_by_load<1>();
  expect_shares_by_load<2>();
  expect_shares_by_load<3>();
}

template <int dim>
void expect_deepest_level() {
  constexpr int deepest = Forest<dim>::deepest_level;
  Mesh<dim> mesh(unit_box(dim, "1"), Parameters());
  const auto plans = [&] {
    std::vector<CellPlan> result;
    for (const auto& cell : mesh.owned())
      result.push_back({mesh.domain.map(cell).origin().norm() == 0, 1, {}});
    return result;
  };
  for (int level = 0; level < deepest; ++level)
    mesh.forest.adapt(plans());
  EXPECT_EQ(mesh.forest.triangulation().n_global_levels(), deepest + 1U);
  expect_sound_neighbors(mesh);
  EXPECT_TRUE(refuses<ComputationError>([&] { mesh.forest.adapt(plans()); }, {"deepest level"}));
  EXPECT_EQ(mesh.size(), 1 + deepest * ((1 << dim) - 1));
}

TEST(ForestParallel, ReachesTheDeepestLevelAndNoFurther) {
  expect_deepest_level<1>();
  expect_deepest_level<2>();
  expect_deepest_level<3>();
}

TEST(ForestParallel, RefinesWhereAsked) {
  EXPECT_EQ(
      Mesh<2>({{"Mesh/Refinements", "1"}, {"Mesh/Refine where", "x < 0.5"}, {"Mesh/Local refinements", "2"}})
          .size(),
      32 + 8); // balance splits the right half once
  EXPECT_EQ(
      Mesh<1>({{"Mesh/Dimension", "1"}, {"Mesh/Refinements", "2"}, {"Mesh/Refine where", "x > 0.8"}}).size(),
      5);
}

auto planting(const MeshSettings& settings) {
  return [=] { const Mesh<2> mesh(settings); };
}

TEST(ForestParallel, RefusesImpossibleRefinement) {
  EXPECT_TRUE(refuses(planting({{"Mesh/Refinements", "25"}}), {"Mesh/Refinements", "memory"}));
  EXPECT_TRUE(refuses(planting({{"Mesh/Refine where", "x +"}}), {"Mesh/Refine where"}));
  EXPECT_TRUE(refuses(planting({{"Mesh/Refinements", "1"}, {"Mesh/Refine where", "sqrt(1.2 - x - y)"}}),
                      {"Mesh/Refine where", "(0.75, 0.75)", "NaN"}));
  EXPECT_TRUE(refuses(planting({{"Mesh/Local refinements", "3"}}), {"Local refinements", "Refine where"}));
  EXPECT_TRUE(refuses(planting({{"Mesh/Refine where", "x < 0.6"}, {"Mesh/Local refinements", "25"}}),
                      {"Mesh/Local refinements", "memory"}));
  EXPECT_TRUE(refuses(
      planting({{"Mesh/Refinements", "2"}, {"Mesh/Refine where", "0"}, {"Mesh/Local refinements", "28"}}),
      {"Mesh/Local refinements", "30 levels"}));
}

TEST(ForestParallel, RefusesSidesThatCannotBeJoined) {
  const auto joining = [](const std::string& shape, const std::string& sides) {
    return planting({{"Mesh/Shape", shape}, {"Boundary/Periodic", sides}});
  };
  EXPECT_TRUE(refuses(joining("box", "left, top"), {"Boundary/Periodic", "not translates"}));
  EXPECT_TRUE(refuses(joining("shell", "inner, outer"), {"not translates"}));
  EXPECT_TRUE(refuses(joining("slit", "upper-lip, lower-lip"), {"not translates"}));
  EXPECT_TRUE(refuses(joining("l-shape", "outer, re-entrant"), {"6 and 2 faces"}));
  EXPECT_TRUE(refuses(joining("box", "left, right; right, left"), {"twice"}));
  EXPECT_TRUE(refuses(joining("box", "left, right, top"), {"not a pair"}));
  EXPECT_TRUE(refuses(joining("box", "left, east"), {"Boundary/Periodic", "east", "right (1)"}));
}

} // namespace
} // namespace ashlar::test
