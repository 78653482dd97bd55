#include "report/report_files.h"

#include "base/catalog.h"
#include "base/collective.h"
#include "base/text_file.h"
#include "report/json_file.h"
#include "report/page.h"

#include <ashlar/base/version.h>

namespace ashlar {
namespace {

const Parameter<bool> report_parameter("Output/Report", "true", range::boolean(),
                                       "Whether to write report.html, a page of figures that opens offline.");

/// Those that differ from their default, as they were typed.
Json changed_settings(const Parameters& parameters) {
  constexpr std::size_t longest_value = 2000;
  Json settings = Json::object();
  for (const ParameterBase* parameter : catalog::all())
    if (parameter->is_set(parameters) && parameter->key() != "Output/Directory") {
      const std::string value = parameters.get(parameter->key());
      settings[parameter->key()] =
          as_utf8(value.substr(0, longest_value)) + (value.size() > longest_value ? " …" : "");
    }
  return settings;
}

} // namespace

ReportFiles::ReportFiles(const Parameters& parameters, const OutputDirectory& directory,
                         std::string_view command)
    : directory_(&directory),
      is_wanted_(report_parameter(parameters)), subject_{{"format_version", 1},
                                                         {"command", command},
                                                         {"version", version()},
                                                         {"settings", changed_settings(parameters)}} {
  if (std::ranges::count(catalog::all(), "Equation/Diffusion", &ParameterBase::key) == 0) // an app hides it
    subject_["weak_form"] = true;
  // That of a run that is resumed would show too few cycles.
  directory.discard([](const std::string& name) { return name == report_page_name; });
  if (is_wanted_)
    directory.claim({report_page_name, report_data_name});
}

void ReportFiles::expect_free(const Parameters& parameters, const OutputDirectory& directory) {
  if (report_parameter(parameters))
    directory.expect_free({report_page_name, report_data_name});
}

Json ReportFiles::earlier_pictures() const {
  try {
    if (is_wanted_ && rank_in(directory_->communicator()) == 0)
      return read_json_file(directory_->path() / report_data_name)["pictures"];
  } catch (const InputError&) {
    // The run can go on without them.
  }
  return {};
}

void ReportFiles::write_data(Json pictures) const {
  if (!is_wanted_)
    return;
  Json data = subject_;
  data["pictures"] = std::move(pictures);
  directory_->write(report_data_name, data.dump() + '\n');
}

void ReportFiles::write(Json pictures) const {
  if (!is_wanted_)
    return;
  write_data(std::move(pictures));
  std::string page;
  on_first_rank(directory_->communicator(), [&] {
    try {
      page = report_page(directory_->path());
    } catch (const InputError& error) { // the files are our own
      throw ComputationError(fmt::format("cannot write {}: {}", report_page_name, error.what()));
    }
  });
  directory_->write(report_page_name, page);
}

} // namespace ashlar
