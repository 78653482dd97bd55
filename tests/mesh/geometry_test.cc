#include "mesh/meshes.h"
#include "support/expect.h"

#include <numbers>

namespace ashlar::test {
namespace {

template <int dim>
void expect_measures(MeshSettings settings, double measure, const std::map<std::string, double>& sides) {
  SCOPED_TRACE(testing::PrintToString(settings));
  settings.emplace_back("Mesh/Refinements", "1");
  const Mesh<dim> mesh(settings);
  EXPECT_NEAR(mesh.measure(), measure, 1e-12 * measure);
  EXPECT_EQ(mesh.domain.boundaries().all.size(), sides.size());
  for (const auto& [name, size] : sides)
    EXPECT_NEAR(mesh.boundary_measure(name), size, 1e-12 * size) << name;
}

TEST(ShapesParallel, BoxesHaveTheirMeasures) {
  expect_measures<1>({{"Mesh/Dimension", "1"}, {"Mesh/Lower corner", "-2"}, {"Mesh/Subdivisions", "7"}}, 3,
                     {{"left", 1}, {"right", 1}});
  expect_measures<2>({{"Mesh/Upper corner", "2e-9, 1e-9"}, {"Mesh/Subdivisions", "3"}}, 2e-18,
                     {{"left", 1e-9}, {"1", 1e-9}, {"bottom", 2e-9}, {"top", 2e-9}});
  expect_measures<3>(
      {{"Mesh/Dimension", "3"}, {"Mesh/Upper corner", "1, 2, 3"}, {"Mesh/Subdivisions", "3, 1, 2"}}, 6,
      {{"left", 6}, {"right", 6}, {"bottom", 3}, {"top", 3}, {"back", 2}, {"front", 2}});
  expect_measures<2>({{"Mesh/Shape", "l-shape"}}, 3, {{"outer", 6}, {"re-entrant", 2}});
  expect_measures<3>({{"Mesh/Shape", "fichera"}}, 7, {{"outer", 21}, {"re-entrant", 3}});
  expect_measures<2>({{"Mesh/Shape", "slit"}}, 4, {{"outer", 8}, {"upper-lip", 1}, {"lower-lip", 1}});
}

TEST(ShapesParallel, RoundShapesHaveTheirMeasures) {
  using std::numbers::pi;
  expect_measures<2>({{"Mesh/Shape", "ball"}}, pi, {{"outer", 2 * pi}});
  expect_measures<3>({{"Mesh/Shape", "ball"}, {"Mesh/Dimension", "3"}}, 4 * pi / 3, {{"outer", 4 * pi}});
  expect_measures<2>({{"Mesh/Shape", "shell"}, {"Mesh/Inner radius", "0.1"}}, 0.99 * pi,
                     {{"inner", 0.2 * pi}, {"outer", 2 * pi}});
  expect_measures<3>({{"Mesh/Shape", "shell"}, {"Mesh/Dimension", "3"}}, 7 * pi / 6,
                     {{"inner", pi}, {"outer", 4 * pi}});
}

template <int dim>
std::optional<typename Mesh<dim>::Cell> cell_holding(const Mesh<dim>& mesh, const dealii::Point<dim>& point) {
  for (const auto& cell : mesh.owned())
    if (mesh.domain.map(cell).find(point))
      return cell;
  return std::nullopt;
}

TEST(Shapes, NotchesAndLipsAreInPlace) {
  EXPECT_FALSE(cell_holding(Mesh<2>(MeshSettings{{"Mesh/Shape", "l-shape"}}), {0.5, -0.5}));
  EXPECT_FALSE(cell_holding(Mesh<3>(MeshSettings{{"Mesh/Shape", "fichera"}}), {0.5, 0.5, 0.5}));
  const Mesh<2> slit(MeshSettings{{"Mesh/Shape", "slit"}});
  const Labels& sides = slit.domain.boundaries();
  const unsigned region = cell_holding(slit, {0.5, 0.5}).value()->face(2)->boundary_id();
  EXPECT_EQ(sides.all[sides.regions.at(region)[0]].name, "upper-lip");
}

template <int dim>
void expect_aligned_axes(const MeshSettings& settings) {
  const Mesh<dim> mesh(settings);
  for (const auto& cell : mesh.owned()) {
    EXPECT_TRUE(mesh.domain.map(cell).is_affine());
    const auto jacobian = value_at(mesh.domain.map(cell), skew_point<dim>()).jacobian;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        EXPECT_TRUE(i == j ? jacobian[i][j] > 0 : jacobian[i][j] == 0);
  }
}

TEST(Shapes, BoxCellsFollowTheAxes) {
  expect_aligned_axes<2>({{"Mesh/Shape", "l-shape"}});
  expect_aligned_axes<2>({{"Mesh/Shape", "slit"}});
  expect_aligned_axes<3>({{"Mesh/Shape", "fichera"}});
  expect_aligned_axes<3>(
      {{"Mesh/Dimension", "3"}, {"Mesh/Subdivisions", "3"}, {"Boundary/Periodic", "3, 2"}});
}

TEST(ShapesParallel, RefuseWhatCannotWork) {
  const auto describing = [](const MeshSettings& settings) {
    return [=] { describe_mesh(mesh_parameters(settings), MPI_COMM_WORLD); };
  };
  EXPECT_TRUE(
      refuses(describing({{"Mesh/Shape", "l-shape"}, {"Mesh/Dimension", "3"}}), {"Mesh/Dimension", "2D"}));
  EXPECT_TRUE(
      refuses(describing({{"Mesh/Shape", "ball"}, {"Mesh/File", "a.msh"}}), {"Mesh/Shape", "Mesh/File"}));
  EXPECT_TRUE(
      refuses(describing({{"Mesh/Shape", "box"}, {"Mesh/File", "a.msh"}}), {"Mesh/Shape", "Mesh/File"}));
  EXPECT_TRUE(refuses(describing({{"Mesh/Shape", "fichera"}, {"Mesh/Dimension", "2"}}),
                      {"Mesh/Dimension", "not in 2D"}));
  EXPECT_TRUE(
      refuses(describing({{"Mesh/Shape", "ball"}, {"Mesh/Upper corner", "2, 2"}}), {"Upper corner", "box"}));
  EXPECT_TRUE(refuses(describing({{"Mesh/Inner radius", "0.3"}}), {"Inner radius", "shell"}));
  EXPECT_TRUE(refuses(describing({{"Mesh/Upper corner", "1, 1, 1"}}), {"Upper corner", "3 coordinates"}));
  EXPECT_TRUE(refuses(describing({{"Mesh/Lower corner", "0, 1"}}), {"Lower corner", "y runs from 1 to 1"}));
  EXPECT_TRUE(refuses(describing({{"Mesh/Subdivisions", "2, 2, 2"}}), {"Subdivisions", "3 values"}));
  EXPECT_TRUE(refuses(describing({{"Mesh/Subdivisions", "10000000"}}), {"Subdivisions", "memory"}));
}

/// A cube of cells in all orientations, with its vertices moved about.
MeshDescription crooked_box(int dimension, double amplitude) {
  MeshDescription mesh = describe_mesh(
      mesh_parameters({{"Mesh/Dimension", std::to_string(dimension)}, {"Mesh/Subdivisions", "3"}}),
      MPI_COMM_WORLD);
  double phase = 0;
  for (Vertex& vertex : mesh.vertices)
    for (int axis = 0; axis < dimension; ++axis)
      vertex[axis] += amplitude * std::sin(phase += 1 + phase / 7);
  return scrambled(mesh, 1);
}

template <int dim>
void expect_exact_jacobian(const CellMap<dim>& map) {
  constexpr double step = 1e-5;
  const dealii::Tensor<2, dim> columns = transpose(value_at(map, skew_point<dim>()).jacobian);
  EXPECT_GT(determinant(columns), 0);
  for (int axis = 0; axis < dim; ++axis) {
    const auto offset = step * dealii::Point<dim>::unit_vector(axis);
    const auto difference = value_at(map, skew_point<dim>() + offset).point -
                            value_at(map, dealii::Point<dim>(skew_point<dim>() - offset)).point;
    EXPECT_LT((difference / (2 * step) - columns[axis]).norm(), 1e-9);
  }
}

template <int dim>
void expect_grid_matches_points(const CellMap<dim>& map) {
  const std::array<double, 4> nodes{0.1, 1, 0.6, 0};
  GridCoordinates<dim> grid;
  std::size_t size = 1;
  for (int axis = 0; axis < dim; ++axis) {
    grid[axis] = std::span(nodes).first(axis + 2);
    size *= axis + 2;
  }
  std::vector<dealii::Point<dim>> points(size);
  std::vector<dealii::Tensor<2, dim>> jacobians(size);
  map.evaluate(grid, points, jacobians);
  for (std::size_t q = 0; q < size; ++q) {
    dealii::Point<dim> unit;
    for (std::size_t axis = 0, rest = q; axis < dim; rest /= axis + 2, ++axis)
      unit[axis] = nodes[rest % (axis + 2)];
    EXPECT_LT(value_at(map, unit).point.distance(points[q]), 1e-15);
    EXPECT_LT((value_at(map, unit).jacobian - jacobians[q]).norm(), 1e-14);
    EXPECT_LT(map.find(points[q]).value().distance(unit), 1e-12);
  }
}

template <int dim>
void expect_sound_maps(const Mesh<dim>& mesh) {
  for (const auto& cell : mesh.owned()) {
    const CellMap<dim> map = mesh.domain.map(cell);
    expect_exact_jacobian(map);
    expect_grid_matches_points(map);
    for (unsigned face = 0; face < 2 * dim; ++face) {
      if (cell->at_boundary(face))
        continue;
      dealii::Point<dim> unit = skew_point<dim>();
      unit[face / 2] = face % 2;
      const dealii::Point<dim> point = value_at(map, unit).point;
      const CellMap<dim> neighbor = mesh.domain.map(cell->neighbor(face));
      const unsigned back = cell->neighbor_face_no(face);
      EXPECT_NEAR(neighbor.find(point).value()[back / 2], back % 2, 1e-13) << "a gap or an overlap";
      unit[face / 2] = face % 2 == 0 ? 1e-7 : 1 - 1e-7;
      EXPECT_FALSE(neighbor.find(value_at(map, unit).point));
    }
  }
}

TEST(CellMaps, AreDifferentiableInvertibleAndWatertight) {
  const Parameters refined = mesh_parameters({{"Mesh/Refinements", "1"}});
  expect_sound_maps(Mesh<1>(crooked_box(1, 0.05), refined));
  expect_sound_maps(Mesh<2>(crooked_box(2, 0.05), refined));
  expect_sound_maps(Mesh<3>(crooked_box(3, 0.04), refined));
  for (const char* shape : {"ball", "shell"})
    for (const char* levels : {"0", "1"}) {
      expect_sound_maps(
          Mesh<2>({{"Mesh/Shape", shape}, {"Mesh/Refinements", levels}, {"Mesh/Dimension", "2"}}));
      expect_sound_maps(
          Mesh<3>({{"Mesh/Shape", shape}, {"Mesh/Refinements", levels}, {"Mesh/Dimension", "3"}}));
    }
}

TEST(CellMaps, AreAffineUpToNoise) {
  for (const double amplitude : {2e-12, 1e-8}) {
    const Mesh<3> mesh(crooked_box(3, amplitude), Parameters());
    for (const auto& cell : mesh.owned())
      EXPECT_EQ(mesh.domain.map(cell).is_affine(), amplitude < 1e-10);
  }
}

TEST(CellMaps, KeepTheirDigitsAtTheDeepestLevel) {
  const Mesh<2> mesh(
      {{"Mesh/Lower corner", "-0.3, -0.7"}, {"Mesh/Upper corner", "0, 0"}, {"Mesh/Dimension", "2"}});
  CellMap<2> map = mesh.domain.map(mesh.owned()[0]);
  for (int level = 0; level < Forest<2>::deepest_level; ++level)
    map = map.child(3);
  const double width = std::ldexp(1, -Forest<2>::deepest_level);
  EXPECT_EQ(map.width(), width);
  EXPECT_EQ(map.origin()[1], 1 - width);

  const auto [point, jacobian] = value_at(map, {0.9, 1});
  EXPECT_DOUBLE_EQ(point[0], -0.3 * width * (1 - 0.9));
  EXPECT_EQ(point[1], 0);
  EXPECT_DOUBLE_EQ(jacobian[1][1], 0.7 * width);
  EXPECT_NEAR(map.find(point).value()[0], 0.9, 1e-14);
  EXPECT_FALSE(map.find({-0.4 * width, 0}));
}

TEST(MeshLabels, AreFoundByNameOrId) {
  const Labels labels{{{3, "inlet"}, {7, ""}}, {{0}, {1}}};
  EXPECT_EQ(labels.find("inlet", "boundary"), 0);
  EXPECT_EQ(labels.find("INLET", "boundary"), 0);
  EXPECT_EQ(labels.find("3", "boundary"), 0);
  EXPECT_EQ(labels.find("7", "boundary"), 1);
  EXPECT_TRUE(refuses([&] { labels.find("outlet", "boundary"); }, {"no boundary", "outlet", "inlet (3), 7"}));
  EXPECT_TRUE(refuses([&] { labels.find("", "material"); }, {"no material"}));
}

} // namespace
} // namespace ashlar::test
