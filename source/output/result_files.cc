#include "output/result_files.h"

#include "base/strings.h"
#include "base/text_file.h"

#include <nlohmann/json.hpp>

#include <map>
#include <stdexcept>

namespace ashlar {
namespace {

using Json = nlohmann::ordered_json;

constexpr int results_format_version = 1;

const char* status_name(Status status) {
  switch (status) {
  case Status::running:
    return "running";
  case Status::converged:
    return "converged";
  case Status::finished:
    return "finished";
  case Status::limit:
    return "limit";
  case Status::failed:
    return "failed";
  }
  throw std::logic_error("a status has no name");
}

template <typename T>
void add_if_known(Json& object, const char* key, const std::optional<T>& value) {
  if (value)
    object[key] = *value;
}

Json json_of(const Errors& errors) {
  Json json{{"l2", errors.l2}, {"h1", errors.h1}};
  add_if_known(json, "h1_relative", errors.h1_relative);
  json["energy"] = errors.energy;
  return json;
}

Json json_of(const Seconds& seconds) {
  return {{"total", seconds.total},       {"setup", seconds.setup}, {"solve", seconds.solve},
          {"estimate", seconds.estimate}, {"adapt", seconds.adapt}, {"output", seconds.output}};
}

Json json_of(const Cycle& cycle) {
  Json json;
  json["cells"] = cycle.cells;
  json["dofs"] = cycle.dofs;
  json["degree_min"] = cycle.degree_min;
  json["degree_max"] = cycle.degree_max;
  json["operator"] = cycle.matrix_free ? "matrix-free" : "assembled";
  add_if_known(json, "iterations", cycle.iterations);
  add_if_known(json, "condition", cycle.condition);
  json["estimate"] = cycle.estimate;
  json["relative_estimate"] = cycle.relative_estimate;
  json["energy"] = cycle.energy;
  json["integral"] = cycle.integral;
  if (!cycle.probes.empty())
    json["probes"] = cycle.probes;
  for (const auto& [boundary, flux] : cycle.fluxes)
    json["fluxes"][as_utf8(boundary)] = flux;
  if (cycle.errors)
    json["errors"] = json_of(*cycle.errors);
  add_if_known(json, "matrix_nonzeros", cycle.matrix_nonzeros);
  json["halo_values"] = cycle.halo_values;
  json["cells_per_rank"] = cycle.cells_per_rank;
  json["seconds"] = json_of(cycle.seconds);
  return json;
}

/// Has a column for whatever any row has, in the order of first appearance.
class CsvTable {
public:
  void add_row() { rows_.emplace_back(); }

  /// Members get columns such as `fluxes.left`. So no field begins with a user's text, which a spreadsheet
  /// might take for a formula.
  void set(const std::string& name, const Json& value) {
    if (!value.is_structured()) {
      set_field(name, value);
      return;
    }
    for (const auto& member : value.items())
      set_field(name + '.' + member.key(), member.value());
  }

  std::string text() const {
    std::string lines = strings::joined(header_, ",") + '\n';
    for (std::vector<std::string> row : rows_) {
      row.resize(header_.size());
      lines += strings::joined(row, ",") + '\n';
    }
    return lines;
  }

private:
  static std::string escaped(const std::string& field) {
    if (field.find_first_of(",;\" \t\r\n") == std::string::npos)
      return field;
    return '"' + strings::replaced(field, "\"", "\"\"") + '"';
  }

  void set_field(const std::string& name, const Json& value) {
    const auto [column, is_new] = columns_.try_emplace(name, header_.size());
    if (is_new)
      header_.push_back(escaped(name));
    rows_.back().resize(header_.size());
    const std::string field = value.is_string() ? value.get<std::string>() : value.dump();
    rows_.back()[column->second] = field == "null" ? "" : field;
  }

  std::map<std::string, std::size_t> columns_{{"cycle", 0}};
  std::vector<std::string> header_{"cycle"};
  std::vector<std::vector<std::string>> rows_;
};

} // namespace

std::string to_json(const Results& results) {
  Json json{{"format_version", results_format_version}, {"status", status_name(results.status)}};
  if (!results.reason.empty())
    json["reason"] = as_utf8(results.reason);
  json["ranks"] = results.ranks;
  json["cycles"] = Json::array();
  for (const Cycle& cycle : results.cycles)
    json["cycles"].push_back(json_of(cycle));
  return json.dump(2) + '\n';
}

std::string to_csv(const Results& results) {
  CsvTable table;
  for (std::size_t index = 0; index < results.cycles.size(); ++index) {
    Json cycle = json_of(results.cycles[index]);
    cycle.erase("cells_per_rank"); // it would take a column for each rank
    table.add_row();
    table.set("cycle", index);
    for (const auto& field : cycle.items())
      table.set(field.key(), field.value());
  }
  return table.text();
}

std::string to_json(const Throughput& throughput) {
  const Json json{{"dofs", throughput.dofs},
                  {"operator_dofs_per_second", throughput.operator_dofs_per_second},
                  {"stream_dofs_per_second", throughput.stream_dofs_per_second}};
  return json.dump(2) + '\n';
}

} // namespace ashlar
