#include "base/collective.h"
#include "base/cores.h"
#include "support/expect.h"
#include "support/runs.h"

#include <sched.h>

namespace ashlar::test {
namespace {

TEST(Threads, ChangeNoBitOfTheResults) {
  // Each is large enough for several parts of the operator.
  const Settings adaptive{{"Adaptation/Strategy", "hp"}, {"Adaptation/Max cycles", "2"}};
  const Settings square{{"Mesh/Refinements", "6"},
                        {"Mesh/Refine where", "x < y"},
                        {"Discretization/Degree", "x < 0.6 ? 2 : 4"},
                        {"Equation/Exact solution", "sin(30*x + 20*y*y)"}};
  for (const Settings& problem : {square + adaptive, square + continuous,
                                  Settings{{"Mesh/Shape", "shell"},
                                           {"Mesh/Dimension", "3"},
                                           {"Mesh/Refinements", "3"},
                                           {"Equation/Diffusion", "2 + x"},
                                           {"Equation/Exact solution", "sin(3*x + y*z)"}}}) {
    const Cycle one = solve_with(problem + Settings{{"Parallel/Threads", "1"}});
    const Cycle three = solve_with(problem + Settings{{"Parallel/Threads", "3"}});
    EXPECT_EQ(std::tie(one.dofs, one.iterations, one.condition, one.estimate, one.energy, one.integral,
                       one.errors->l2),
              std::tie(three.dofs, three.iterations, three.condition, three.estimate, three.energy,
                       three.integral, three.errors->l2));
    EXPECT_NEAR(one.estimate / one.errors->energy, 1, 0.5);
  }
}

TEST(Threads, BadDataGetTheSameMessage) {
  const auto message_on = [](const std::string& threads) -> std::string {
    try {
      run_with(
          {{"Mesh/Refinements", "6"}, {"Equation/Source", "sqrt(0.3 - x*y)"}, {"Parallel/Threads", threads}});
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_TRUE(mentions(message_on("3"), {"Source", "not a number"}));
  EXPECT_EQ(message_on("3"), message_on("1"));
}

TEST(CoresParallel, AreNotOversubscribed) {
  cpu_set_t allowed;
  sched_getaffinity(0, sizeof allowed, &allowed);
  EXPECT_LE(thread_count({}) * size_of(MPI_COMM_WORLD),
            std::max<long>(sysconf(_SC_NPROCESSORS_ONLN), size_of(MPI_COMM_WORLD)));

  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  sched_setaffinity(0, sizeof one, &one);
  share_out_cores(MPI_COMM_WORLD);
  EXPECT_EQ(thread_count({}), 1);
  sched_setaffinity(0, sizeof allowed, &allowed);
  share_out_cores(MPI_COMM_WORLD);
}

} // namespace
} // namespace ashlar::test
