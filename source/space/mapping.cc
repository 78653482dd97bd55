#include "space/mapping.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/mapping_q_cache.h>

namespace ashlar {

template <int dim>
std::unique_ptr<dealii::Mapping<dim>> make_mapping(const Skeleton<dim>& skeleton, int degree) {
  if (skeleton.domain().description().geometries.empty())
    return std::make_unique<dealii::MappingQ<dim>>(1);

  std::vector<double> nodes;
  for (const dealii::QGaussLobatto<1> rule(degree + 1); const dealii::Point<1>& point : rule.get_points())
    nodes.push_back(point[0]);
  GridCoordinates<dim> grid;
  grid.fill(nodes);
  const std::vector<unsigned> order = dealii::FETools::hierarchic_to_lexicographic_numbering<dim>(degree);

  auto mapping = std::make_unique<dealii::MappingQCache<dim>>(degree);
  mapping->initialize(skeleton.triangulation(),
                      [&](const typename dealii::Triangulation<dim>::cell_iterator& cell) {
                        std::vector<dealii::Point<dim>> on_grid(order.size());
                        skeleton.domain().map(cell).evaluate(grid, on_grid, {});
                        std::vector<dealii::Point<dim>> points;
                        points.reserve(order.size());
                        for (const unsigned index : order)
                          points.push_back(on_grid[index]);
                        return points;
                      });
  return mapping;
}

template std::unique_ptr<dealii::Mapping<1>> make_mapping(const Skeleton<1>&, int);
template std::unique_ptr<dealii::Mapping<2>> make_mapping(const Skeleton<2>&, int);
template std::unique_ptr<dealii::Mapping<3>> make_mapping(const Skeleton<3>&, int);

} // namespace ashlar
