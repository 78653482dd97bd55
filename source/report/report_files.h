#pragma once

#include "output/csv_table.h"
#include "output/directory.h"

namespace ashlar {

/// report.html, and report-data.json with what it needs beyond the results. All is collective, takes the
/// first rank's pictures, and does nothing if `Output/Report` is false. The directory must outlive this.
class ReportFiles {
public:
  /// Makes way for both files. `command` is run, partition or study.
  ReportFiles(const Parameters& parameters, const OutputDirectory& directory, std::string_view command);

  /// Fails now if a foreign file would make the constructor fail.
  static void expect_free(const Parameters& parameters, const OutputDirectory& directory);

  bool is_wanted() const { return is_wanted_; }
  /// What a run that is resumed has left, on the first rank; null if that is missing or damaged.
  Json earlier_pictures() const;

  void write_data(Json pictures) const;
  /// Both files, once the results are written.
  void write(Json pictures) const;

private:
  const OutputDirectory* directory_;
  bool is_wanted_;
  Json subject_;
};

} // namespace ashlar
