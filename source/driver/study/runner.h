#pragma once

#include "driver/study/launcher.h"
#include "driver/study/plan.h"
#include "output/csv_table.h"

namespace ashlar {

/// How one run of a study ended.
struct RunOutcome {
  /// As in results.json, on the first rank; a run that failed early has only its status and reason.
  Json results;
  bool is_refused = false; ///< as bad input
};

/// Carries out the runs of a study, each in a folder of its own: on the ranks at hand, or through the
/// launcher. All is collective.
class StudyRunner {
public:
  /// What an earlier attempt has left of a run with the same input.
  enum class Earlier { nothing, failure, part, all };

  /// Throws InputError if the launcher cannot work.
  StudyRunner(const StudyPlan& plan, const StudyRequest& request, std::filesystem::path folder,
              MPI_Comm communicator);

  Earlier earlier(std::size_t run) const;
  /// Does what is left to do. A failure of the run is an outcome, and is not thrown.
  RunOutcome complete(std::size_t run, Earlier earlier) const;

private:
  std::filesystem::path folder_of(std::size_t run) const { return folder_ / plan_->folder_name(run); }
  Parameters parameters_of(std::size_t run) const;
  Earlier inspect(std::size_t run) const;
  void run_here(std::size_t run, bool resumes) const;
  void launch(std::size_t run, bool resumes) const;

  const StudyPlan* plan_;
  std::filesystem::path folder_;
  std::filesystem::path program_;
  std::optional<Launcher> launcher_;
  MPI_Comm communicator_;
};

} // namespace ashlar
