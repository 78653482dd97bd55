// Splitting, curved cells and cracks, whatever the format.

#include "mesh/mesh_texts.h"
#include "mesh/meshes.h"
#include "mesh/reading.h"

namespace ashlar::test {
namespace {

/// A cell of second order represents this exactly.
Vertex bent(const Vertex& point, int dimension) {
  const auto& [x, y, z] = point;
  if (dimension == 2)
    return {x + 0.2 * y * y, y + 0.1 * x * x + 0.1 * x * y, 0};
  return {x + 0.2 * y * y, y + 0.1 * z * z + 0.1 * x * y, z + 0.1 * x * x - 0.1 * y * z};
}

/// A lattice with its cells in random orientations, and with the middle nodes that `kind` has.
MeshDescription second_order_lattice(const ElementKind& kind, bool is_bent) {
  PlainMesh lattice = plain_lattice(kind.dimension(), 2, kind.is_simplex());
  FileMesh file("case", Capacity(1, 1e9));
  file.mesh.vertices = lattice.points;
  std::mt19937 random(3);
  for (std::vector<long>& cell : lattice.cells) {
    if (kind.is_simplex())
      std::shuffle(cell.begin(), cell.end(), random);
    else if (random() % 2 == 0)
      std::ranges::reverse(cell);
    unsigned node = 0;
    file.add(kind, std::ssize(file.elements), 0, [&]() -> unsigned {
      if (node < cell.size())
        return cell[node++];
      const unsigned subset = kind.corners_of(node++);
      Vertex& middle = file.mesh.vertices.emplace_back();
      for (unsigned round = 0; round < cell.size(); ++round)
        for (int axis = 0; axis < 3; ++axis)
          middle[axis] += (subset >> kind.own_corner(round) & 1U) * lattice.points[cell[round]][axis] /
                          std::popcount(subset);
      return file.mesh.vertices.size() - 1;
    });
  }
  for (Vertex& vertex : file.mesh.vertices)
    vertex = is_bent ? bent(vertex, kind.dimension()) : vertex;
  return import_mesh(std::move(file));
}

template <int dim>
void expect_exact_curves(const ElementKind& kind) {
  const Parameters refined = mesh_parameters({{"Mesh/Refinements", "1"}});
  const Mesh<dim> straight(second_order_lattice(kind, false), refined);
  const Mesh<dim> curved(second_order_lattice(kind, true), refined);
  EXPECT_TRUE(straight.domain.description().geometries.empty());
  const auto image = [&](const CellMap<dim>& map, const dealii::Point<dim>& unit) {
    Vertex point{};
    value_at(map, unit).point.unroll(point.begin(), point.begin() + dim);
    const Vertex moved = bent(point, dim);
    return dealii::Tensor<1, dim>(dealii::make_array_view(moved.data(), moved.data() + dim));
  };
  for (unsigned cell = 0; cell < curved.domain.description().cells.size(); ++cell) {
    const CellMap<dim> flat = straight.domain.map(cell).child(cell % (1U << dim));
    const auto [point, jacobian] =
        value_at(curved.domain.map(cell).child(cell % (1U << dim)), skew_point<dim>());
    EXPECT_LT((point - image(flat, skew_point<dim>())).norm(), 1e-15) << kind.name() << kind.nodes();
    for (int axis = 0; axis < dim; ++axis) {
      // A central difference is exact for a quadratic.
      const dealii::Tensor<1, dim> step = 0.5 * dealii::Point<dim>::unit_vector(axis);
      const auto slope = image(flat, skew_point<dim>() + step) - image(flat, skew_point<dim>() + -step);
      EXPECT_LT((transpose(jacobian)[axis] - slope).norm(), 2e-15);
    }
  }
  EXPECT_NEAR(curved.measure(), summarize(curved.domain.description()).whole.measure, 1e-13);
}

TEST(MeshImport, SplittingAndRefinementKeepTheExactCurves) {
  for (const ElementKind* kind : {&kinds::triangle_6, &kinds::quadrilateral_8, &kinds::quadrilateral_9})
    expect_exact_curves<2>(*kind);
  for (const ElementKind* kind : {&kinds::tetrahedron_10, &kinds::hexahedron_20})
    expect_exact_curves<3>(*kind);
}

/// UCD with nodes numbered from 1, and elements from 71.
std::string ucd_of(const std::vector<std::string>& nodes, const std::vector<std::string>& elements) {
  std::string text = fmt::format("{} {} 0 0 0\n", nodes.size(), elements.size());
  for (std::size_t i = 0; i < nodes.size(); ++i)
    text += fmt::format("{} {}\n", i + 1, nodes[i]);
  for (std::size_t i = 0; i < elements.size(); ++i)
    text += fmt::format("{} {} {}\n", i + 71, i + 1, elements[i]);
  return text;
}

TEST(MeshImport, NamesTheElementOfTheFileAndNotItsParts) {
  const auto mixed = [](const std::string& element) {
    return reading(ucd_of({"0 0", "1 0", "1 1", "0 1", "2 0", "0.2 0.2"}, {"tri 2 5 3", element}));
  };
  EXPECT_TRUE(refuses(mixed("quad 1 2 4 3"), {"element 72", "bow-tie"}));
  EXPECT_TRUE(refuses(mixed("quad 1 2 6 4"), {"element 72", "concave"}));
  EXPECT_TRUE(refuses(mixed("tri 1 6 3"), {"element 72", "degenerate"}));
  EXPECT_TRUE(refuses(mixed("tri 1 2 2"), {"element 72", "degenerate"}));
  EXPECT_TRUE(refuses(mixed("tri 3 2 5"), {"element 72 repeats element 71"}));
  EXPECT_TRUE(refuses(mixed("tri 2 5 4"), {"71 and 72 overlap"}));
  EXPECT_TRUE(refuses(
      reading(ucd_of({"0 0 0", "1 0 0", "1 1 0", "0 1 0", "0 0 1", "1 0 1", "1 1 1", "0 1 1", "0 0 2"},
                     {"hex 1 2 3 4 5 6 7 8", "tet 5 6 8 9"})),
      {"element 72 is a tetrahedron and element 71 a hexahedron"}));
}

TEST(MeshImport, RefusesCurvesThatFoldOrPart) {
  const auto with_middles = [](const std::string& bottom, const std::string& top,
                               std::vector<std::string> more = {}) {
    more.emplace_back("quad2 1 2 3 4 5 6 7 8");
    return ucd_of({"0 0", "1 0", "1 1", "0 1", bottom, "1 0.5", top, "0 0.5", "0.5 -1"}, more);
  };
  EXPECT_NEAR(summary_of(with_middles("0.5 0.49", "0.5 0.51")).whole.measure, 1 - 2 * 0.98 / 3, 1e-14);
  // The sides cross only around x = 1/2, between the points where the determinant is first sampled.
  EXPECT_TRUE(refuses(reading(with_middles("0.5 0.51", "0.5 0.49")), {"element 71", "folds over"}));
  EXPECT_TRUE(refuses(reading(with_middles("0.5 0.1 0.1", "0.5 1")), {"element 71", "planar"}));
  EXPECT_TRUE(
      refuses(reading(with_middles("0.5 0.1", "0.5 1", {"tri 1 2 9"})), {"71 and 72", "different curves"}));
  EXPECT_NEAR(summary_of(with_middles("0.5 0", "0.5 1.3", {"tri 1 2 9"})).whole.measure, 1.7, 1e-14);
}

TEST(MeshImport, JoinsCurvedSidesOnlyIfTheyAreAlike) {
  const auto joining = [](const std::string& top) {
    return [top] {
      const Domain<2> domain(read_case(ucd_of({"0 0", "1 0", "1 1", "0 1", "0.5 0.1", "1 0.5", top, "0 0.5"},
                                              {"line 1 2", "line 3 4", "quad2 3 2 1 4 6 5 8 7"})),
                             mesh_parameters({{"Boundary/Periodic", "1, 2"}}));
    };
  };
  EXPECT_NO_THROW(joining("0.5 1.1")());
  EXPECT_TRUE(refuses(joining("0.5 0.9"), {"not translates"}));
}

TEST(MeshImport, WarnsOfCracks) {
  const auto warnings_of = [](const std::string& text) { return strings::joined(read_case(text).warnings); };
  for (const int dimension : {2, 3}) {
    PlainMesh lattice = plain_lattice(dimension, 6, false);
    long& node = lattice.cells.back()[0];
    lattice.points.push_back(lattice.points[node]);
    lattice.points.back()[0] += 1e-9;
    node = std::ssize(lattice.points) - 1;
    EXPECT_TRUE(mentions(warnings_of(as_gmsh(lattice)),
                         {"case", "coincident", "crack", std::to_string(lattice.cells.size()),
                          fmt::format("{} faces", 2 * dimension)}));
    lattice.points.back()[0] += 0.01;
    lattice.points.back()[1] += 0.01;
    lattice.points.back()[2] += 0.01 * (dimension - 2);
    EXPECT_EQ(warnings_of(as_gmsh(lattice)), "") << "a gap is not a crack";
  }
  EXPECT_TRUE(mentions(warnings_of(ucd_of({"0", "1", "1", "2"}, {"line 1 2", "line 3 4"})),
                       {"71 and 72 touch at (1)"}));
  EXPECT_TRUE(mentions(warnings_of(ucd_of({"0 0", "1 0", "1 1", "0 1", "1 0.3", "2 0", "2 0.3", "2 1"},
                                          {"quad 1 2 3 4", "quad 2 6 7 5", "quad 5 7 8 3"})),
                       {"hanging"}));
}

TEST(MeshImport, CountsTheSplitCellsAgainstMemory) {
  const std::string text = as_gmsh(plain_lattice(3, 2, true));
  EXPECT_TRUE(
      refuses([&] { read_mesh(text, "case", Capacity(1, 2e5)); }, {"case", "1.9e+02 cells", "memory"}));
}

} // namespace
} // namespace ashlar::test
