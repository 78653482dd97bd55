#include "modules/plain_meshes.h"
#include "support/expect.h"
#include "support/runs.h"

#include <ashlar/basis/elements.h>
#include <ashlar/forms/liftings.h>
#include <ashlar/modules/lifting_values.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_tools.h>

namespace ashlar::test {
namespace {

template <int dim>
double slanted(const dealii::Point<dim>& /*point*/, const dealii::Tensor<1, dim>& normal) {
  return 0.4 * normal[0] - 0.2 * normal[dim - 1];
}

/// Σᵢ uᵢ `of_function(i)` over the patch.
template <int dim, typename Function, typename OfFunction>
dealii::Tensor<1, dim> combined(const LiftingValues<dim>& liftings, const Function& u,
                                const OfFunction& of_function) {
  dealii::Tensor<1, dim> sum;
  for (unsigned int i = 0; i < liftings.n_dofs(); ++i)
    sum += u(liftings.get_dof_indices()[i]) * of_function(i);
  return sum;
}

/// Ashlar's own are given by their values at Gauss's p + 1 points. The mapping only interpolates the
/// geometry.
template <int dim>
void expect_as_ashlars_own(const Settings& mesh, double tolerance) {
  const DgSpace<dim> space(parameters_of(mesh + Settings{{"Mesh/Dimension", std::to_string(dim)}}));
  const dealii::DoFHandler<dim>& dofs = space.dof_handler();
  const auto u =
      space.interpolate([](const dealii::Point<dim>& x) { return std::sin(9 * x[0] + 5 * x.square()); });
  const Liftings<dim> own(space);
  const auto jumps = own.jump(u);
  std::vector<double> along_beta;
  for (const auto& jump : jumps)
    along_beta.push_back(slanted<dim>({}, jump));
  const std::array own_fields{own.r(jumps), own.l(along_beta)};

  dealii::IndexSet relevant;
  dealii::DoFTools::extract_locally_relevant_dofs(dofs, relevant);
  typename DgSpace<dim>::Vector ghosted(dofs.locally_owned_dofs(), relevant, MPI_COMM_WORLD);
  ghosted.copy_locally_owned_data_from(u);
  ghosted.update_ghost_values();
  dealii::hp::QCollection<dim> rules;
  dealii::hp::QCollection<dim - 1> face_rules;
  for (unsigned int k = 0; k < dofs.get_fe_collection().size(); ++k) {
    rules.push_back(dealii::QGauss<dim>(dofs.get_fe(k).degree + 1));
    face_rules.push_back(dealii::QGauss<dim - 1>(dofs.get_fe(k).degree + 1));
  }
  LiftingValues<dim> liftings(dealii::hp::MappingCollection<dim>(space.mapping()), dofs.get_fe_collection(),
                              rules, face_rules, {{}, slanted<dim>});
  double largest = 0;
  double worst = 0;
  for (const auto& cell : dofs.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    liftings.reinit(cell);
    std::vector<double> values(liftings.n_quadrature_points());
    for (int kind = 0; kind < 2; ++kind)
      for (int axis = 0; axis < dim; ++axis) {
        liftings.get_present_fe_values().get_function_values(own_fields[kind][axis], values);
        for (unsigned int q = 0; q < values.size(); ++q) {
          const auto field = combined(liftings, ghosted, [&](unsigned int i) {
            return kind == 0 ? liftings.r(i, q) : liftings.l(i, q);
          });
          largest = std::max(largest, std::abs(values[q]));
          worst = std::max(worst, std::abs(field[axis] - values[q]));
        }
      }
  }
  largest = dealii::Utilities::MPI::max(largest, MPI_COMM_WORLD);
  EXPECT_GT(largest, 1);
  EXPECT_LT(worst, tolerance * largest) << dim << "D";
}

TEST(LiftingValuesParallel, AreAshlarsOwnOnBoxesAndCurvedCells) {
  const Settings mixed{{"Mesh/Refinements", "1"},
                       {"Mesh/Refine where", "x < 0.5"},
                       {"Discretization/Degree", "x < 0.3 ? 2 : 4"}};
  expect_as_ashlars_own<1>(mixed + Settings{{"Mesh/Refinements", "3"}}, 1e-11);
  expect_as_ashlars_own<2>(hp_box, 1e-11);
  expect_as_ashlars_own<2>(
      hp_box + Settings{{"Equation/Exact solution", "0"}, {"Boundary/Periodic", "left, right"}}, 1e-11);
  expect_as_ashlars_own<2>(mixed + Settings{{"Mesh/Shape", "ball"}}, 1e-5);
  expect_as_ashlars_own<3>(
      mixed + Settings{{"Mesh/Shape", "ball"}, {"Mesh/Refinements", "0"}, {"Mesh/Refine where", "x > 0.4"}},
      2e-3);
}

/// Green's formula makes the discrete gradient the adjoint of the divergence: for any u and a polynomial
/// field τ, ∫ G(u)·τ = −∫ u ∇·τ, since τ has no jump, and the boundary is Dirichlet or periodic.
template <int dim>
void expect_adjoint_of_divergence(dealii::Triangulation<dim>& mesh,
                                  const dealii::hp::FECollection<dim>& elements,
                                  const dealii::Mapping<dim>& mapping) {
  dealii::DoFHandler<dim> dofs(mesh);
  distribute_in_stripes(dofs, elements);
  const auto u = [](dealii::types::global_dof_index dof) { return std::sin(1. + dof * dof); };
  const LiftingValues<dim> original(mapping, elements, {{}, slanted<dim>});
  LiftingValues<dim> liftings = original;
  dealii::DynamicSparsityPattern pattern(dofs.n_dofs());
  liftings.make_sparsity_pattern(dofs, pattern);

  std::vector<double> sums(elements.n_components());
  double size = 0;
  for (const auto& cell : dofs.active_cell_iterators()) {
    liftings.reinit(cell);
    EXPECT_TRUE(pattern.exists(liftings.get_dof_indices().front(), liftings.get_dof_indices().back()));
    for (unsigned int q = 0; q < liftings.n_quadrature_points(); ++q) {
      dealii::Tensor<1, dim> field; // of divergence 1, and periodic along x unless that is the only axis
      field[0] = 2;
      field[dim - 1] += liftings.quadrature_point(q)[dim - 1];
      for (unsigned int i = 0; i < liftings.n_dofs(); ++i) {
        dealii::Tensor<1, dim> r;
        for (const auto& face : liftings.faces())
          r += face.r_e(i, q);
        ASSERT_LE((r - liftings.r(i, q)).norm(), 1e-12 * r.norm());
        const double term = u(liftings.get_dof_indices()[i]) * liftings.JxW(q) *
                            (liftings.discrete_gradient(i, q) * field + liftings.shape_value(i, q));
        sums[liftings.component(i)] += term;
        size += std::abs(term);
      }
    }
  }
  for (const double sum : sums)
    EXPECT_NEAR(sum, 0, 1e-12 * size) << elements[0].get_name();
}

template <int dim>
void expect_adjoint_on_graded_cube(const dealii::hp::FECollection<dim>& elements, bool is_periodic = false) {
  dealii::Triangulation<dim> mesh;
  dealii::GridGenerator::hyper_cube(mesh, 0, 1, /*colorize=*/true);
  if (is_periodic) {
    std::vector<dealii::GridTools::PeriodicFacePair<typename dealii::Triangulation<dim>::cell_iterator>>
        pairs;
    dealii::GridTools::collect_periodic_faces(mesh, 0, 1, 0, pairs);
    mesh.add_periodicity(pairs);
  }
  refine_at_origin(mesh, 2);
  expect_adjoint_of_divergence(mesh, elements, dealii::MappingQ<dim>(1));
}

TEST(LiftingValues, MakeTheAdjointOfTheDivergenceInAnyElement) {
  using dealii::hp::FECollection;
  expect_adjoint_on_graded_cube(FECollection<1>(FE_DGQC1<1>(3), FE_DGQC1<1>(5)));
  expect_adjoint_on_graded_cube(FECollection<2>(dealii::FE_DGP<2>(1), dealii::FE_DGP<2>(3)));
  expect_adjoint_on_graded_cube(FECollection<2>(dealii::FE_DGQ<2>(2), FE_DGQC1Legendre<2>(6)), true);
  expect_adjoint_on_graded_cube(
      FECollection<2>(dealii::FESystem<2>(FE_DGQC1Orthogonal<2>(3), 2, dealii::FE_DGP<2>(1), 1)));
  expect_adjoint_on_graded_cube(FECollection<3>(FE_DGQIntegratedLegendre<3>(1), FE_DGQC1<3>(3)));

  dealii::Triangulation<2> triangles;
  dealii::GridGenerator::subdivided_hyper_cube_with_simplices(triangles, 3);
  expect_adjoint_of_divergence(triangles, FECollection<2>(dealii::FE_SimplexDGP<2>(2)),
                               dealii::MappingFE<2>(dealii::FE_SimplexP<2>(1)));
}

TEST(LiftingValues, HoldAcrossTwistedFaces) {
  for (int twist = 0; twist < 8; ++twist) {
    dealii::Triangulation<3> mesh;
    dealii::GridGenerator::non_standard_orientation_mesh(mesh, twist % 2 == 0, twist / 2 % 2 == 0,
                                                         twist / 4 == 0, false);
    mesh.begin_active()->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
    expect_adjoint_of_divergence(mesh, dealii::hp::FECollection<3>(FE_DGQC1Orthogonal<3>(2)),
                                 dealii::MappingQ<3>(1));
  }
}

TEST(LiftingValues, LeaveNaturalBoundariesOutAndRefuseWhatDoesNotSuit) {
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_rectangle(mesh, {2, 1}, {0, 0}, {2, 1}, /*colorize=*/true);
  const dealii::MappingQ<2> mapping(1);
  const dealii::hp::FECollection<2> elements(FE_DGQC1<2>(5));
  dealii::DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(elements);
  LiftingValues<2> liftings(mapping, elements, {{2, 3}, {}});
  liftings.reinit(dofs.begin_active());
  EXPECT_EQ(liftings.faces().size(), 2);
  EXPECT_EQ(liftings.n_dofs(), 36 + 6) << "one layer of the neighbour has a value on the face";
  EXPECT_TRUE(refuses([&] { liftings.lift_l(liftings.faces()[0], {1}); }, {"7 face points", "not 1"}));

  const dealii::hp::FECollection<2> nodal(dealii::FE_Q<2>(2));
  EXPECT_TRUE(refuses([&] { LiftingValues<2>(mapping, nodal); }, {"discontinuous", "FE_Q<2>(2)"}));
  LiftingValues<2> weak(dealii::hp::MappingCollection<2>(mapping), elements,
                        dealii::hp::QCollection<2>(dealii::QGauss<2>(5)),
                        dealii::hp::QCollection<1>(dealii::QGauss<1>(6)));
  EXPECT_TRUE(refuses([&] { weak.reinit(dofs.begin_active()); }, {"25 points", "mass matrix"}));
}

} // namespace
} // namespace ashlar::test
