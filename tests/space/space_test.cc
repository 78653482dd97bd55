#include "adapt/siblings.h"
#include "forms/quantities.h"
#include "partition/partitioner.h"
#include "space/cell_graph.h"
#include "support/random_problem.h"

#include <deal.II/dofs/dof_accessor.h>

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

template <int dim>
void expect_faces_to_fit(const Settings& settings, Cells cells, unsigned seed) {
  const RandomProblem<dim> random(settings, cells, seed);
  const Skeleton<dim>& skeleton = random.space().skeleton();
  std::array<Samples<dim>, 2> sides;
  std::vector<double> covered(skeleton.cell_count());
  for (const Face& face : skeleton.faces()) {
    for (int s = 0; s < face.side_count(); ++s) {
      sides[s].reinit(skeleton.cell(face.both[s].cell).map, Grid(dim, face.both[s], 3));
      for (int q = 0; q < sides[s].size(); ++q)
        covered[face.both[s].cell] += sides[s].unit_weight(q);
    }
    for (int q = 0; q < sides[0].size() && !face.at_boundary(); ++q) {
      // Periodic sides are a whole number apart.
      for (int axis = 0; axis < dim; ++axis)
        ASSERT_NEAR(std::remainder(sides[0].points()[q][axis] - sides[1].points()[q][axis],
                                   face.kind == Face::Kind::periodic ? 1 : 100),
                    0, 1e-13);
      ASSERT_NEAR(sides[0].weight(q), sides[1].weight(q), 1e-13);
      ASSERT_NEAR(sides[0].normal(q) * sides[1].normal(q), -1, 1e-13);
    }
  }
  for (const CellIndex cell : skeleton.owned_cells())
    ASSERT_NEAR(covered[cell], 2 * dim, 1e-13) << "each part of each face is listed once";
}

TEST(SkeletonParallel, BothSidesOfEveryFaceSeeTheSamePoints) {
  for (unsigned seed = 0; const std::string method : {"morton", "neighbor", "rlbbc"}) {
    const Settings box{{"Mesh/Subdivisions", "3"}, {"Partition/Method", method}};
    expect_faces_to_fit<1>(box + Settings{{"Boundary/Periodic", "left, right"}}, Cells::aligned, ++seed);
    expect_faces_to_fit<2>(box, Cells::distorted, ++seed);
    expect_faces_to_fit<3>(box, Cells::distorted, ++seed);
    expect_faces_to_fit<2>(
        box + Settings{{"Mesh/Subdivisions", "1, 2"}, {"Boundary/Periodic", "left, right; bottom, top"}},
        Cells::aligned, ++seed);
    expect_faces_to_fit<3>(box + Settings{{"Boundary/Periodic", "left, right; back, front"}}, Cells::aligned,
                           ++seed);
    expect_faces_to_fit<3>({{"Mesh/Shape", "ball"}, {"Partition/Method", method}}, Cells::aligned, ++seed);
  }
}

TEST(SpaceParallel, IsNumberedLikeItsDoFHandler) {
  const RandomProblem<2> random({{"Mesh/Subdivisions", "3"}}, Cells::twisted, 5);
  const auto offsets = random.space().global_offsets();
  CellIndex index = 0;
  for (const auto& cell : random.space().dof_handler().active_cell_iterators())
    if (cell->is_locally_owned()) {
      std::vector<dealii::types::global_dof_index> theirs(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(theirs);
      std::vector<dealii::types::global_dof_index> ours(random.space().size(index));
      std::iota(ours.begin(), ours.end(), offsets[index++]);
      EXPECT_EQ(ours, theirs);
    }
}

/// ∫ u² (1 + x + 2y), which notices a piece that lands on the wrong cell.
double fingerprint(const Space<2>& space, const Vector& function) {
  double sum = 0;
  Samples<2> samples;
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    samples.reinit(space.skeleton().cell(cell).map, Grid(2, Rule::gauss(10)));
    const std::span<const double> values =
        samples.values(space.basis(cell), function.begin() + space.offset(cell));
    for (int q = 0; q < samples.size(); ++q)
      sum += samples.weight(q) * values[q] * values[q] *
             (1 + samples.points()[q][0] + 2 * samples.points()[q][1]);
  }
  return mpi::sum(sum, MPI_COMM_WORLD);
}

TEST(SpaceParallel, FunctionsSurviveRefinementOnAnyPartition) {
  for (unsigned seed = 0; const Choice& method : Registry<Partitioner>::choices()) {
    RandomProblem<2> random({{"Mesh/Subdivisions", "3"}, {"Partition/Method", method.name}}, Cells::distorted,
                            ++seed);
    Vector function = random_vector(random.space(), seed);
    const double before = fingerprint(random.space(), function);
    for (unsigned pass = 0; pass < 2; ++pass) {
      std::vector<Refinement> refinements;
      for (const CellIndex cell : random.space().skeleton().owned_cells()) {
        const double chance = chance_of(random.space().skeleton().cell(cell), 50 + pass);
        refinements.push_back({chance < 0.2, random.space().degree(cell) + (chance > 0.7 ? 1 : 0)});
      }
      function = random.problem.mesh().refine(refinements, function);
    }
    EXPECT_NEAR(fingerprint(random.space(), function) / before, 1, 1e-12) << method.name;
  }
}

/// Merges most siblings and splits a few cells, three times. Returns the cells after each pass.
template <int dim>
std::vector<std::uint64_t> merge_at_random(const Settings& settings, unsigned seed, MPI_Comm communicator) {
  RandomProblem<dim> random(settings + Settings{{"Mesh/Refinements", dim == 1   ? "4"
                                                                     : dim == 2 ? "3"
                                                                                : "2"}},
                            Cells::aligned, seed, 1, 3, communicator);
  Vector function = random_vector(random.space(), seed);
  const double integral = basis_integrals(random.space()) * function;
  std::vector<std::uint64_t> counts{random.space().skeleton().global_count()};
  for (unsigned pass = 0; pass < 3; ++pass) {
    const Skeleton<dim>& skeleton = random.space().skeleton();
    std::vector<std::vector<Reference>> none;
    std::vector<double> chances;
    std::vector<Refinement> refinements;
    for (const CellIndex cell : skeleton.owned_cells())
      chances.push_back(chance_of(skeleton.cell(cell), 60 + pass));
    const std::vector<int> merged = ask_siblings(skeleton, none, chances, [](const Siblings& siblings) {
      return siblings.cost < 0.6 * (1 << dim) ? 2 : 0;
    });
    for (const CellIndex cell : skeleton.owned_cells())
      refinements.push_back({chances[cell] > 0.99, 1, {}, merged[cell]});
    function = random.problem.mesh().refine(refinements, function);
    EXPECT_NEAR(basis_integrals(random.space()) * function, integral, 1e-13);
    counts.push_back(random.space().skeleton().global_count());
  }
  return counts;
}

TEST(SpaceParallel, MergingKeepsTheIntegralAndMakesOneMeshOnAnyRanks) {
  for (unsigned seed = 0; seed < 4; ++seed)
    for (const int dim : {1, 2, 3})
      kernels::with_constant<1, 3>(dim, [&](auto d) {
        const Settings settings{{"Partition/Method", seed % 2 == 0 ? "morton" : "metis"},
                                {"Boundary/Periodic", seed < 2 ? ""
                                                      : d == 1 ? "left, right"
                                                               : "left, right; bottom, top"}};
        const std::vector<std::uint64_t> counts = merge_at_random<d>(settings, seed, MPI_COMM_WORLD);
        EXPECT_LT(counts.back(), counts.front());
        EXPECT_EQ(counts, merge_at_random<d>(settings, seed, MPI_COMM_SELF));
      });
}

TEST(SpaceParallel, EachRankOwnsExactlyOnePartOfThePartitioner) {
  for (const std::string method : {"hilbert", "neighbor", "rlbbc", "rlbbo", "metis"}) {
    const RandomProblem<2> random({{"Mesh/Subdivisions", "5"}, {"Partition/Method", method}}, Cells::aligned,
                                  3);
    const HpMesh<2>& mesh = random.problem.mesh();
    const CellGraph graph = cell_graph(mesh.space(), mesh.sharing().loads_of(mesh.facts()));
    const std::vector<int> parts = mesh.sharing().recipe().cut(graph, size_of(MPI_COMM_WORLD));
    EXPECT_EQ(std::ranges::count(parts, parts.at(0)), std::ssize(parts)) << method;
  }
}

TEST(SpaceParallel, TheConstantIntegratesToTheMeasure) {
  for (const std::string& basis : all_bases) {
    const RandomProblem<2> random(
        {{"Mesh/Shape", "ball"}, {"Mesh/Refinements", "2"}, {"Discretization/Basis", basis}}, Cells::aligned,
        1, 2, 5);
    EXPECT_NEAR(basis_integrals(random.space()) * random.space().one(), dealii::numbers::PI, 1e-10) << basis;
  }
}

} // namespace
} // namespace ashlar::test
