#pragma once

#include "output/comparison.h"
#include "report/picture.h"
#include "report/report_files.h"

namespace ashlar {

/// Collects the pictures of partitions of one mesh, and writes their report.html. All is collective.
template <int dim>
class PartitionReport {
public:
  PartitionReport(const Parameters& parameters, const OutputDirectory& directory,
                  const Skeleton<dim>& skeleton, const Viewpoint<dim>& viewpoint);

  /// While the skeleton stands. A partition of too many parts, or past the report's size, gets no picture.
  void add(const PartitionRecord& record, const CellGraph& graph, const std::vector<int>& part_of_cell);
  /// Once partition.json is written.
  void write() const;

private:
  ReportFiles files_;
  std::optional<Picture<dim>> picture_;
  Json json_;
  std::int64_t bytes_ = 0;
};

} // namespace ashlar
