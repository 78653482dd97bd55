#include "base/collective.h"
#include "output/console.h"
#include "output/sample_results.h"
#include "support/expect.h"

#include <sstream>

namespace ashlar::test {
namespace {

TEST(ConsoleParallel, OnlyTheFirstRankPrints) {
  std::ostringstream log;
  Console console(log, MPI_COMM_WORLD);
  testing::internal::CaptureStderr();
  console.line("hello");
  console.progress("working");
  console.warning("careful");
  const bool first = rank_in(MPI_COMM_WORLD) == 0;
  EXPECT_EQ(testing::internal::GetCapturedStderr(), first ? "warning: careful\n" : "");
  EXPECT_EQ(log.str(), first ? "hello\n" : "");
}

TEST(ConsoleText, TheTableHasOneHeader) {
  std::ostringstream log;
  Console console(log, MPI_COMM_SELF);
  Results results = sample_results();
  console.cycle(results);
  results.cycles.push_back(results.cycles.back());
  results.cycles.back().degree_max = 2;
  results.cycles.back().iterations.reset();
  console.cycle(results);
  EXPECT_EQ(log.str(), R"(
cycle      cells         DoFs  degrees  iterations  estimate  H1 error     time
───────────────────────────────────────────────────────────────────────────────
    1          3    1,234,567     2-10          17  2.50e-01  1.00e-06   3.00 s
    2          3    1,234,567        2           -  2.50e-01  1.00e-06   3.00 s
)");
}

TEST(ConsoleText, AGoalHasItsColumns) {
  std::ostringstream log;
  Results results = sample_results();
  results.cycles.back().goal = {1. / 3, -2e-5, -3e-5};
  Console(log, MPI_COMM_SELF).cycle(results);
  EXPECT_TRUE(mentions(log.str(), {"goal  goal estimate  goal error     time",
                                   "0.333333333333      -2.00e-05   -3.00e-05   3.00 s"}));
}

TEST(ConsoleText, TheSummaryAddsUpAllCycles) {
  std::ostringstream log;
  Console(log, MPI_COMM_SELF).summary(sample_results());
  EXPECT_EQ(log.str(), R"(
The tolerance is met.

Solution at the probes
  probe 0    0.5
  probe 1   -1.25

Outward fluxes
  inlet     -2
  7          2

Time
  setup       1.00 s   25%  ■■■■■■■
  solve       3.00 s   75%  ■■■■■■■■■■■■■■■■■■■■■■
  estimate    0.00 s    0%
  adapt       0.00 s    0%
  output      0.00 s    0%
  total       4.00 s
)");
}

TEST(ConsoleText, ProgressWaitsIsThrottledAndLeavesNothing) {
  using std::chrono::milliseconds;
  std::ostringstream terminal;
  {
    const auto before = ProgressLine::Clock::now();
    ProgressLine progress(terminal);
    const auto after = ProgressLine::Clock::now();
    progress.show("early", before + milliseconds(900));
    progress.show("one", after + milliseconds(1000));
    progress.show("hasty", after + milliseconds(1100));
    progress.show("two", after + milliseconds(1300));
  }
  EXPECT_EQ(terminal.str(), "\r\x1B[Kone\r\x1B[Ktwo\r\x1B[K");
}

} // namespace
} // namespace ashlar::test
