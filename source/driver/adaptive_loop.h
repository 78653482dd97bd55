#pragma once

#include "base/stopwatch.h"
#include "driver/discrete_problem.h"
#include "driver/stopping.h"
#include "output/field_files.h"
#include "output/probes.h"

#include <set>

namespace ashlar {

/// The one loop: solve, estimate, adapt. It writes each cycle's results as it goes.
template <int dim>
class AdaptiveLoop {
public:
  /// The watch counts towards the first cycle's set-up.
  AdaptiveLoop(Problem<dim>& problem, Console& console, Stopwatch watch);

  /// Calls `before_refining` while each mesh but the last still stands. Collective.
  Results run(const std::function<void()>& before_refining = [] {});

private:
  void run_cycle(const std::function<void()>& before_refining);
  void announce();
  Cycle solve();
  void write_fields(const std::vector<double>& indicators, bool may_be_last);
  void write_results() const;
  void record(const Error& failure);

  Problem<dim>& problem_;
  const Parameters& parameters_;
  Console& console_;
  Stopwatch watch_;
  Strategy strategy_;
  Stopping stopping_;
  Probes<dim> probes_;
  std::optional<DiscreteProblem<dim>> discrete_;
  std::optional<OutputDirectory> directory_;
  std::optional<FieldFiles> fields_;
  std::set<std::string> said_;
  Vector solution_;
  Results results_;
};

} // namespace ashlar
