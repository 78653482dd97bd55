#include "output/result_files.h"

#include "base/text_file.h"
#include "output/csv_table.h"

#include <stdexcept>

namespace ashlar {
namespace {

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
  CsvTable table({"cycle"});
  for (std::size_t index = 0; index < results.cycles.size(); ++index) {
    Json cycle = json_of(results.cycles[index]);
    cycle.erase("cells_per_rank"); // it would take a column for each rank
    cycle["cycle"] = index;
    table.add_row(cycle);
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
