#include "support/expect.h"

#include <ashlar/basis/elements.h>

#include <deal.II/base/function.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/hp/fe_values.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/solution_transfer.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

namespace ashlar::test {
namespace {

const std::array<std::string, 4> element_names{"FE_DGQC1", "FE_DGQC1Legendre", "FE_DGQC1Orthogonal",
                                               "FE_DGQIntegratedLegendre"};

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> element_named(const std::string& name, int degree) {
  add_fe_names();
  return dealii::FETools::get_fe_by_name<dim, dim>(name + '(' + std::to_string(degree) + ')');
}

/// Of degree 3 along each axis, and another in each component.
template <int dim>
struct Cubics : dealii::Function<dim> {
  using dealii::Function<dim>::Function;
  double value(const dealii::Point<dim>& x, unsigned int component) const override {
    return std::pow(x[0] - 0.3 * component, 3) * (1 + (dim > 1 ? x[dim - 1] * x[dim - 1] : 0)) - x[dim / 2];
  }
};

template <int dim>
double largest_error(const dealii::DoFHandler<dim>& dofs, const dealii::Vector<double>& function) {
  const unsigned int components = dofs.get_fe_collection().n_components();
  const dealii::hp::QCollection<dim> rule(dealii::QGaussLobatto<dim>(3));
  dealii::hp::FEValues<dim> values(dofs.get_fe_collection(), rule,
                                   dealii::update_values | dealii::update_quadrature_points);
  std::vector at_points(rule[0].size(), dealii::Vector<double>(components));
  double largest = 0;
  for (const auto& cell : dofs.active_cell_iterators()) {
    values.reinit(cell);
    values.get_present_fe_values().get_function_values(function, at_points);
    for (unsigned int q = 0; q < at_points.size(); ++q)
      for (unsigned int c = 0; c < components; ++c)
        largest = std::max(
            largest,
            std::abs(at_points[q][c] -
                     Cubics<dim>(components).value(values.get_present_fe_values().quadrature_point(q), c)));
  }
  return largest;
}

/// Through splitting, merging, and higher and lower degrees.
template <int dim>
void expect_transfers_to_keep_cubics(const std::string& name, unsigned int components) {
  dealii::Triangulation<dim> mesh;
  dealii::GridGenerator::hyper_cube(mesh);
  mesh.refine_global(1);
  dealii::hp::FECollection<dim> elements;
  for (const int degree : {3, 4})
    if (components == 1)
      elements.push_back(*element_named<dim>(name, degree));
    else
      elements.push_back(dealii::FESystem<dim>(*element_named<dim>(name, degree), components));
  dealii::DoFHandler<dim> dofs(mesh);
  dofs.distribute_dofs(elements);
  dealii::Vector<double> function(dofs.n_dofs());
  dealii::VectorTools::interpolate(dofs, Cubics<dim>(components), function);

  for (const bool merges : {false, true}) {
    for (const auto& cell : dofs.active_cell_iterators())
      if (cell->level() == 2)
        cell->set_coarsen_flag();
      else if (cell->index() == 0)
        cell->set_refine_flag();
      else
        cell->set_future_fe_index(merges ? 0 : 1);
    mesh.prepare_coarsening_and_refinement();
    dealii::SolutionTransfer<dim> transfer(dofs);
    const dealii::Vector<double> before = function;
    transfer.prepare_for_coarsening_and_refinement(before);
    mesh.execute_coarsening_and_refinement();
    dofs.distribute_dofs(elements);
    function.reinit(dofs.n_dofs());
#if DEAL_II_VERSION_GTE(9, 7, 0)
    transfer.interpolate(function);
#else
    transfer.interpolate(before, function);
#endif
    EXPECT_LT(largest_error(dofs, function), 1e-10) << name << " in " << dim << "D";
  }
  EXPECT_EQ(mesh.n_active_cells(), 1U << dim);
}

TEST(PublicElements, AreKnownByTheirOwnNames) {
  for (const std::string& name : element_names) {
    EXPECT_EQ(element_named<3>(name, 5)->get_name(), name + "<3>(5)");
    EXPECT_EQ(element_named<3>(name, 5)->n_dofs_per_face(), 0);
  }
  const dealii::FESystem<2> system(FE_DGQC1<2>(3), 2, FE_DGQIntegratedLegendre<2>(2), 1);
  EXPECT_EQ((dealii::FETools::get_fe_by_name<2, 2>(system.get_name())->n_dofs_per_cell()), 41);
  EXPECT_TRUE(refuses([] { FE_DGQC1<2>(17); }, {"FE_DGQC1", "1 to 16", "17"}));
  EXPECT_TRUE(refuses([] { FE_DGQC1<2>(0); }, {"1 to 16"}));
}

TEST(PublicElements, KeepPolynomialsThroughSolutionTransfer) {
  for (const std::string& name : element_names) {
    expect_transfers_to_keep_cubics<1>(name, 1);
    expect_transfers_to_keep_cubics<2>(name, 1);
    expect_transfers_to_keep_cubics<2>(name, 2);
  }
  expect_transfers_to_keep_cubics<3>("FE_DGQC1Orthogonal", 1);
}

TEST(PublicElements, SplitAlongSomeAxesOnly) {
  const FE_DGQC1Orthogonal<3> element(2);
  const dealii::RefinementCase<3> cut = dealii::RefinementCase<3>::cut_xz;
  const dealii::Point<3> point(0.2, 0.7, 0.4);
  dealii::FullMatrix<double> round_trip(element.n_dofs_per_cell());
  for (unsigned int child = 0; child < 4; ++child) {
    const dealii::FullMatrix<double>& down = element.get_prolongation_matrix(child, cut);
    element.get_restriction_matrix(child, cut).mmult(round_trip, down, /*adding=*/true);
    double value = 0;
    for (unsigned int i = 0; i < down.m(); ++i)
      value += down(i, 11) * element.shape_value(i, point);
    EXPECT_NEAR(
        value, element.shape_value(11, dealii::GeometryInfo<3>::child_to_cell_coordinates(point, child, cut)),
        1e-13);
  }
  round_trip.diagadd(-1);
  EXPECT_LT(round_trip.linfty_norm(), 1e-12);
}

TEST(PublicElements, TakeFunctionsFromDealIIsOwnAndAreWrittenOut) {
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 2);
  dealii::DoFHandler<2> nodal(mesh);
  dealii::DoFHandler<2> modal(mesh);
  nodal.distribute_dofs(dealii::FE_Q<2>(3));
  modal.distribute_dofs(FE_DGQC1<2>(4));
  dealii::Vector<double> given(nodal.n_dofs());
  dealii::Vector<double> taken(modal.n_dofs());
  dealii::VectorTools::interpolate(nodal, Cubics<2>(), given);
  dealii::FETools::interpolate(nodal, given, modal, taken);
  EXPECT_LT(largest_error(modal, taken), 1e-12);

  dealii::DataOut<2> output;
  output.add_data_vector(modal, taken, "u");
  output.build_patches(2);
  for (const auto& patch : output.get_patches())
    EXPECT_NEAR(patch.data(0, 4), Cubics<2>().value((patch.vertices[0] + patch.vertices[3]) / 2, 0), 1e-6);
}

} // namespace
} // namespace ashlar::test
