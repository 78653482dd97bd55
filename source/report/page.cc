#include "report/page.h"

#include "base/strings.h"
#include "report/json_file.h"

#include <ashlar/base/errors.h>

#include <fmt/format.h>

#include <fstream>

namespace ashlar {
namespace {

/// What a command leaves for its report.
struct ReportSource {
  const char* command;
  const char* file;
  const char* list;
};
constexpr std::array<ReportSource, 3> report_sources{{{"study", "study.json", "runs"},
                                                      {"partition", "partition.json", "partitions"},
                                                      {"run", "results.json", "cycles"}}};

/// That of the command which left `data`; if none did, the first that is there.
const ReportSource& choose_source(const std::filesystem::path& directory, const Json& data) {
  std::error_code unreadable;
  for (const ReportSource& source : report_sources)
    if (data.is_null() ? std::filesystem::exists(directory / source.file, unreadable)
                       : data.value("command", Json()) == source.command)
      return source;
  if (!data.is_null())
    throw InputError(
        fmt::format("{}: 'command' is not run, partition or study", (directory / report_data_name).string()));
  throw InputError(fmt::format("{}: {}", directory.string(),
                               std::filesystem::is_directory(directory, unreadable)
                                   ? "it holds no results.json, partition.json or study.json"
                                   : "there is no such folder"));
}

/// These lists grow with the ranks, the parts or the boundaries.
void drop_unshown(Json& entries) {
  for (Json& entry : entries) {
    entry.erase("cells_per_part");
    entry.erase("cells_per_rank");
    if (&entry != &entries.back()) {
      entry.erase("fluxes");
      entry.erase("probes");
    }
    if (entry.contains("last") && entry["last"].is_object())
      entry["last"].erase("cells_per_rank");
  }
}

} // namespace

std::string report_page(const std::filesystem::path& directory) {
  Json data;
  if (std::error_code unreadable; std::filesystem::exists(directory / report_data_name, unreadable))
    data = read_json_file(directory / report_data_name);
  const ReportSource& source = choose_source(directory, data);
  data["command"] = source.command;
  data["results"] = read_json_file(directory / source.file);
  Json& entries = data["results"][source.list];
  if (!entries.is_array() || !std::ranges::all_of(entries, &Json::is_object))
    throw InputError(fmt::format("{}: '{}' is missing, or not a list of objects",
                                 (directory / source.file).string(), source.list));
  drop_unshown(entries);

  // A `<` in a user's text could end the element that holds the data.
  constexpr std::string_view marker = "{{data}}";
  std::string page(page_template());
  return page.replace(page.find(marker), marker.size(), strings::replaced(data.dump(), "<", "\\u003c"));
}

bool is_report_page(const std::filesystem::path& file) {
  constexpr std::string_view mark = R"(<meta name="generator" content="Ashlar">)";
  std::string start(1000, ' ');
  if (std::error_code unreadable; std::filesystem::is_regular_file(file, unreadable))
    std::ifstream(file).read(start.data(), std::ssize(start));
  return start.find(mark) != std::string::npos;
}

} // namespace ashlar
