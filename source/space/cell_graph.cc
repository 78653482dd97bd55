#include "space/cell_graph.h"

#include "kernels/tensor_product.h"

namespace ashlar {

template <int dim>
CellGraph cell_graph(const Space<dim>& space, std::span<const double> loads) {
  const Skeleton<dim>& skeleton = space.skeleton();
  std::vector<std::int64_t> numbers(skeleton.cell_count());
  std::iota(numbers.begin(), numbers.end(), sum_before(skeleton.owned_count(), space.communicator()));
  skeleton.halo().share(numbers);

  CellGraph graph;
  graph.dim = dim;
  graph.communicator = space.communicator();
  graph.bounds = {skeleton.domain().lower_corner(), skeleton.domain().upper_corner()};
  graph.nodes.reserve(skeleton.owned_count());
  for (const CellIndex cell : skeleton.owned_cells()) {
    CellGraph::Node node{skeleton.cell(cell).key(), {}, loads[cell], space.size(cell)};
    const dealii::Point<dim> center = skeleton.cell(cell).map.center();
    for (int axis = 0; axis < dim; ++axis)
      node.centroid[axis] = center[axis];
    graph.nodes.push_back(node);

    for (const HalfFace half : skeleton.faces_of(cell)) {
      const Face& face = skeleton.faces()[half.face];
      if (const CellIndex other = face.across(half.side).cell; other != cell)
        graph.edges.push_back(
            {numbers[other], kernels::power(std::max(space.degree(cell), space.degree(other)) + 1, dim - 1)});
    }
    graph.first_edge.push_back(graph.edges.size());
  }
  return graph;
}

template CellGraph cell_graph(const Space<1>&, std::span<const double>);
template CellGraph cell_graph(const Space<2>&, std::span<const double>);
template CellGraph cell_graph(const Space<3>&, std::span<const double>);

} // namespace ashlar
