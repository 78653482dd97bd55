#include "forms/cell_kernels.h"
#include "forms/cost_calibration.h"
#include "forms/matrix_free.h"
#include "support/random_problem.h"

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

TEST(CellKernels, ScatteredPartsTogetherGiveTheOperator) {
  constexpr int parts = 3;
  for (const Cells cells : {Cells::aligned, Cells::distorted}) {
    const RandomProblem<2> random({{"Mesh/Subdivisions", "3, 2"}}, cells, 5, 1, 5);
    const Form<2> form = random.form();
    const Vector u = random_vector(random.space(), 1);
    Vector whole = random.space().zero();
    MatrixFreeOperator<2>(form).apply(u.begin(), whole.begin());

    Vector by_parts = random.space().zero();
    for (int part = 0; part < parts; ++part) {
      const auto holds = [&](CellIndex cell) {
        return static_cast<int>(parts * chance_of(form.skeleton().cell(cell), 9)) == part;
      };
      std::vector<CellIndex> own;
      std::ranges::copy_if(form.skeleton().owned_cells(), std::back_inserter(own), holds);
      CellKernels<double>(form, {own, holds})
          .apply({u.begin(), random.space().owned_size()}, by_parts.begin());
    }
    by_parts -= whole;
    EXPECT_LE(by_parts.l2_norm(), 1e-13 * whole.l2_norm());
  }
}

TEST(CostCalibrationParallel, GivesAllRanksTheSameTimesForEveryKindOfCell) {
  EXPECT_EQ(cost_model<2>(Parameters(), MPI_COMM_WORLD).box, CostModel::built_in(2).box);
  const CostModel model = cost_model<2>(Parameters().set("Partition/Calibrate", "true"), MPI_COMM_WORLD);
  EXPECT_NE(model.box, CostModel::built_in(2).box);
  for (const CostModel::Times& times : {model.box, model.face, model.upright, model.skew})
    for (const double time : times) {
      EXPECT_GT(time, 0);
      EXPECT_EQ(time, reduced(time, MPI_MAX, MPI_COMM_WORLD));
    }
}

} // namespace
} // namespace ashlar::test
