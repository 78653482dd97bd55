#include "base/catalog.h"
#include "base/collective.h"
#include "base/prm_reader.h"

#include <ashlar/base/parameters.h>

#include <cstdint>

namespace ashlar {

Parameters Parameters::read(const std::filesystem::path& file, MPI_Comm communicator) {
  std::vector<PrmAssignment> assignments;
  on_first_rank(communicator, [&] { assignments = read_prm(file); });
  std::uint64_t count = assignments.size();
  MPI_Bcast(&count, 1, MPI_UINT64_T, 0, communicator);
  assignments.resize(count);

  Parameters parameters;
  for (PrmAssignment& assignment : assignments) {
    std::string folder = assignment.folder;
    for (std::string* field : {&assignment.key, &assignment.text, &assignment.place, &folder})
      broadcast(*field, 0, communicator);
    parameters.settings_[assignment.key] = {assignment.text, assignment.place, folder};
  }
  return parameters;
}

Parameters& Parameters::set(std::string_view key, std::string_view value) {
  const ParameterBase& parameter = catalog::find(key);
  // One line, as in a file.
  std::string text(strings::trimmed(value));
  std::ranges::replace_if(
      text, [](char c) { return c == '\n' || c == '\r'; }, ' ');
  parameter.validate(text);
  settings_[parameter.key()] = {text, "", std::filesystem::current_path()};
  return *this;
}

std::string Parameters::get(std::string_view key) const {
  const ParameterBase& parameter = catalog::find(key);
  const auto setting = settings_.find(parameter.key());
  return setting == settings_.end() ? parameter.default_text() : setting->second.text;
}

} // namespace ashlar
