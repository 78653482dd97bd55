#pragma once

#include "driver/saved_run.h"
#include "output/field_files.h"
#include "report/run_report.h"

#include <set>

namespace ashlar {

/// The one loop: solve, estimate, adapt. It writes each cycle's results and checkpoint as it goes.
template <int dim>
class AdaptiveLoop {
public:
  /// The watch counts towards the first cycle's set-up.
  AdaptiveLoop(Problem<dim>& problem, Console& console, Stopwatch watch);

  /// Calls `before_refining` while each mesh but the last still stands. Collective.
  Results run(const std::function<void()>& before_refining = [] {});
  /// The same from the checkpoint in the output directory.
  Results resume();

private:
  void open_directory();
  Results run_from(const std::function<void()>& first_step);
  void run_cycle();
  void adapt(Estimate estimate, Seconds& seconds);
  void stop_if_asked() const;
  void announce();
  void write_fields(const std::vector<double>& indicators, bool may_be_last);
  void write_results() const;
  void record(Status status, const Error& cause);

  Problem<dim>& problem_;
  const Parameters& parameters_;
  MPI_Comm communicator_;
  Console& console_;
  Stopwatch watch_;
  std::unique_ptr<Physics<dim>> physics_;
  RunReport<dim> report_;
  std::optional<OutputDirectory> directory_;
  std::optional<FieldFiles> fields_;
  std::optional<SavedRun<dim>> saved_;
  std::set<std::string> said_;
  std::vector<std::string> closing_warnings_; ///< of the last cycle
  Fields solution_;
  Results results_;
};

} // namespace ashlar
