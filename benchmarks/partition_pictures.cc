// Draws the partitions of a 2D mesh side by side:  benchmark-partition-pictures FILE.prm PARTS > picture.svg

#include "setup.h"
#include "space/cell_graph.h"

#include <set>

namespace ashlar::benchmark {
namespace {

/// Paul Tol's muted scheme, which colour-blind readers can tell apart.
constexpr std::array palette{"#332288", "#88ccee", "#44aa99", "#117733", "#999933",
                             "#ddcc77", "#cc6677", "#882255", "#aa4499"};
constexpr int panel = 256;
constexpr int margin = 30;

/// The least used colour that no neighbour has, while there is one.
std::vector<int> colours_of(const CellGraph& graph, const std::vector<int>& part_of_cell, int parts) {
  std::vector<std::set<int>> neighbors(parts);
  for (std::size_t cell = 0; cell < graph.nodes.size(); ++cell)
    for (std::size_t edge = graph.first_edge[cell]; edge < graph.first_edge[cell + 1]; ++edge)
      neighbors[part_of_cell[cell]].insert(part_of_cell[graph.edges[edge].neighbor]);
  std::vector<int> colours;
  std::array<int, palette.size()> uses{};
  for (int part = 0; part < parts; ++part) {
    auto prices = uses;
    for (const int neighbor : neighbors[part])
      if (neighbor < part)
        prices[colours[neighbor]] += parts;
    ++uses[colours.emplace_back(std::ranges::min_element(prices) - prices.begin())];
  }
  return colours;
}

/// Each pixel row's runs of one part, so that the file does not grow with the mesh.
std::string paths_of(const Skeleton<2>& skeleton, const std::vector<int>& part_of_cell,
                     const std::vector<int>& colours) {
  const Vertex& lower = skeleton.domain().lower_corner();
  const Vertex& upper = skeleton.domain().upper_corner();
  const double scale = panel / std::max(upper[0] - lower[0], upper[1] - lower[1]);
  std::vector<int> pixels(panel * panel, -1);
  Samples<2> samples;
  for (const CellIndex cell : skeleton.owned_cells()) {
    samples.reinit(skeleton.cell(cell).map, Grid(2, Rule::gauss(20)));
    for (const dealii::Point<2>& x : samples.points())
      pixels.at(static_cast<int>((upper[1] - x[1]) * scale) * panel +
                static_cast<int>((x[0] - lower[0]) * scale)) = colours[part_of_cell[cell]];
  }
  std::array<std::string, palette.size()> paths;
  for (int first = 0, last = 1; last <= panel * panel; ++last)
    if (last % panel == 0 || pixels[last] != pixels[first]) {
      if (pixels[first] >= 0)
        paths[pixels[first]] += fmt::format("M{} {}h{}", first % panel, first / panel, last - first);
      first = last;
    }
  std::string text;
  for (std::size_t colour = 0; colour < palette.size(); ++colour)
    text += fmt::format("<path stroke=\"{}\" d=\"{}\"/>\n", palette[colour], paths[colour]);
  return text;
}

void draw(const Parameters& parameters, int parts) {
  const Problem<2> problem(describe_mesh(parameters, MPI_COMM_SELF), parameters, MPI_COMM_SELF);
  const CellGraph graph =
      cell_graph(problem.space(), problem.mesh().sharing().loads_of(problem.mesh().facts()));
  std::vector<Recipe> methods;
  for (const std::string& name : partitioning::method_names())
    methods.push_back({name, problem.mesh().sharing().recipe().imbalance});
  for (const char* name : {"morton", "rlbbc", "rlbbo"})
    methods.push_back({name, methods.front().imbalance, true});
  print_once("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {} {}\" font-family=\"sans-serif\" "
             "font-size=\"16\" "
             "shape-rendering=\"crispEdges\" stroke-width=\"1.1\">\n<rect width=\"100%\" height=\"100%\" "
             "fill=\"white\"/>\n",
             4 * (panel + margin), (methods.size() + 3) / 4 * (panel + margin) + margin / 2);
  for (int k = 0; const Recipe& method : methods) {
    const std::vector<int> part_of_cell = method.cut(graph, parts);
    print_once("<g transform=\"translate({} {}.5)\"><text y=\"-8\">{}</text>\n{}</g>\n",
               margin / 2 + k % 4 * (panel + margin), margin + k / 4 * (panel + margin),
               method.method + (method.refines ? "+refine" : ""),
               paths_of(problem.space().skeleton(), part_of_cell, colours_of(graph, part_of_cell, parts)));
    ++k;
  }
  print_once("</svg>\n");
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  const ashlar::Environment environment(argc, argv);
  if (argc != 3) {
    fmt::print(stderr, "usage: {} FILE.prm PARTS\n", argv[0]);
    return 2;
  }
  ashlar::benchmark::draw(ashlar::Parameters::read(argv[1]), std::stoi(argv[2]));
}
