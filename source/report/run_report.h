#pragma once

#include "forms/problem.h"
#include "report/cycle_meshes.h"
#include "report/report_files.h"
#include "report/viewpoint.h"

namespace ashlar {

/// Collects a run's pictures cycle by cycle, and writes its report.html. All is collective.
template <int dim>
class RunReport {
public:
  /// Checks the input, and writes nothing yet.
  explicit RunReport(const Problem<dim>& problem);

  /// A run that is resumed keeps the pictures before its `first_cycle`. The directory must outlive this.
  void begin(const OutputDirectory& directory, std::size_t first_cycle);
  /// Of the cycle that is added next.
  void note_residuals(std::span<const double> residuals);
  /// The problem's present mesh. `indicators` are squares.
  void add_cycle(std::size_t cycle, bool may_be_last, const Vector& solution,
                 std::span<const double> indicators);
  /// Once results.json is written.
  void write();

private:
  Json pictures();
  void save_if_due();

  const Problem<dim>* problem_;
  Viewpoint<dim> viewpoint_;
  std::optional<ReportFiles> files_;
  std::string residuals_;
  CycleMeshes meshes_;
  Json solution_;
  double next_save_ = 0; ///< by MPI_Wtime
};

} // namespace ashlar
