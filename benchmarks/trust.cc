// Counts the wrong answers among random problems with narrow features, offsets, units and contrasts:
//
//   benchmark-trust COUNT [FIRST SEED]
//
// With a count of 1 it prints that problem's parameters and its run.

#include "../tests/support/random_rod.h"
#include "setup.h"

#include <ashlar/driver/interrupted.h>

#include <iostream>
#include <sstream>

namespace ashlar::benchmark {
namespace {

constexpr double allowed_over_tolerance = 3;

int count_wrong_answers(unsigned count, unsigned first) {
  std::vector<double> ratios; // of the error to the tolerance, with status 0
  int wrong = 0;
  int declined = 0;
  int failed = 0;
  for (unsigned seed = first; seed < first + count; ++seed) {
    const test::RandomRod rod(seed);
    const auto settings = rod.settings();
    for (const auto& [key, value] : count == 1 ? settings : decltype(settings)())
      print_once("{} = {}\n", key, value);
    std::ostringstream log;
    try {
      const Results results =
          run(writing_to_scratch({settings.begin(), settings.end()}), count == 1 ? std::cout : log);
      const double ratio = rod.error_of(results.cycles.back()) / rod.tolerance();
      if (results.status != Status::converged) {
        ++declined;
        print_once("seed {}: status 3, with {:.2g} times the tolerance. {}\n", seed, ratio, results.reason);
        continue;
      }
      ratios.push_back(ratio);
      if (ratio > allowed_over_tolerance) {
        ++wrong;
        print_once("seed {}: wrong, with {:.2g} times the tolerance\n", seed, ratio);
      }
    } catch (const Interrupted&) {
      return 1;
    } catch (const Error& failure) {
      ++failed;
      print_once("seed {}: {}\n", seed, failure.what());
    }
  }
  print_once("\n| problems | status 0 and right | status 0 and wrong | status 3 | status 1 or 2 | largest "
             "error over "
             "tolerance, with status 0 |\n|--:|--:|--:|--:|--:|--:|\n| {} | {} | {} | {} | {} | {:.2g} |\n",
             count, std::ssize(ratios) - wrong, wrong, declined, failed,
             ratios.empty() ? 0 : std::ranges::max(ratios));
  return wrong > 0 ? 1 : 0;
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  const ashlar::Environment environment(argc, argv);
  const int count = argc > 1 ? std::atoi(argv[1]) : 0;
  if (count < 1 || argc > 3) {
    ashlar::benchmark::print_once("usage: {} COUNT [FIRST SEED]\n", argv[0]);
    return 2;
  }
  return ashlar::benchmark::count_wrong_answers(count, argc > 2 ? std::atoi(argv[2]) : 0);
}
