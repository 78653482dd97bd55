#include "base/collective.h"
#include "output/console.h"
#include "output/directory.h"
#include "report/page.h"

#include <ashlar/base/errors.h>
#include <ashlar/driver/commands.h>

#include <fmt/core.h>

namespace ashlar {

void report(const std::filesystem::path& directory, std::ostream& log, MPI_Comm communicator) {
  const std::filesystem::path file = directory / report_page_name;
  // It takes no lock, so that a run can be looked at while it goes on.
  on_first_rank(communicator, [&] {
    const std::string page = report_page(directory);
    FileList list(directory);
    if (!list.has(report_page_name)) {
      if (exists(symlink_status(file)) && !is_report_page(file))
        throw ComputationError(
            fmt::format("cannot write '{}': it exists, and is not Ashlar's. Move it away", file.string()));
      FileList::Group group;
      for (const char* source : {"study.json", "partition.json", "results.json"})
        if (group.empty())
          group = list.take_group_of(source);
      group.insert(report_page_name);
      list.add(group);
      list.save();
    }
    write_atomically(file, page);
  });
  Console(log, communicator).line(fmt::format("Report: {}", file.string()));
}

} // namespace ashlar
