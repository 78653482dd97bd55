#include "driver/discrete_problem.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

TEST(ResidualHistoryParallel, RunsFromOneToTheTrueResidual) {
  for (const std::string method : {"cg", "gmres", "bicgstab"}) {
    const Parameters parameters =
        parameters_of(hp_box + Settings{{"Solver/Method", method}, {"Solver/Tolerance", "1e-11"}});
    std::ostringstream log;
    Console console(log, MPI_COMM_WORLD);
    const Problem<2> problem(describe_mesh(parameters, MPI_COMM_WORLD), parameters, MPI_COMM_WORLD);
    const DiscreteProblem<2> discrete(problem);
    const LinearSolver solver = discrete.make_solver(console);
    Vector solution = problem.space().zero();
    const Convergence convergence = *discrete.solve(solver, solution, 0);

    Vector residual = solution;
    solver.matrix().apply(solution.begin(), residual.begin());
    residual -= discrete.load();
    ASSERT_EQ(convergence.residuals.size(), convergence.iterations + 1) << method;
    EXPECT_NEAR(convergence.residuals.front(), 1, 1e-12) << method;
    EXPECT_NEAR(convergence.residuals.back(), residual.l2_norm() / discrete.load().l2_norm(), 1e-14)
        << method;
  }
}

} // namespace
} // namespace ashlar::test
