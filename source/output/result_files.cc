#include "output/result_files.h"

#include "base/strings.h"
#include "base/text_file.h"
#include "output/json_fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace ashlar {
namespace {

constexpr int results_format_version = 1;

/// In the order of Status.
constexpr std::array<std::string_view, 6> status_names{"running", "converged", "finished",
                                                       "limit",   "failed",    "interrupted"};

Json json_of(const Errors& errors) {
  Json json{{"l2", errors.l2}, {"h1", errors.h1}};
  add_if_known(json, "h1_relative", errors.h1_relative);
  json["energy"] = errors.energy;
  return json;
}

Json json_of(const Cycle::Goal& goal) {
  Json json{{"value", goal.value}, {"estimate", goal.estimate}};
  add_if_known(json, "error", goal.error);
  return json;
}

Json json_of(const Seconds& seconds) {
  return {{"total", seconds.total},       {"setup", seconds.setup}, {"solve", seconds.solve},
          {"estimate", seconds.estimate}, {"adapt", seconds.adapt}, {"output", seconds.output}};
}

Json json_of(const Cycle& cycle) {
  Json json;
  add_if_known(json, "time", cycle.time);
  json["cells"] = cycle.cells;
  json["dofs"] = cycle.dofs;
  json["degree_min"] = cycle.degree_min;
  json["degree_max"] = cycle.degree_max;
  json["operator"] = cycle.matrix_free ? "matrix-free" : "assembled";
  add_if_known(json, "iterations", cycle.iterations);
  add_if_known(json, "condition", cycle.condition);
  if (!cycle.newton_residuals.empty())
    json["newton_residuals"] = cycle.newton_residuals;
  json["estimate"] = cycle.estimate;
  json["relative_estimate"] = cycle.relative_estimate;
  json["energy"] = cycle.energy;
  json["integral"] = cycle.integral;
  if (!cycle.probes.empty())
    json["probes"] = cycle.probes;
  for (const auto& [boundary, flux] : cycle.fluxes)
    json["fluxes"][as_utf8(boundary)] = flux;
  for (const auto& [name, value] : cycle.quantities)
    json["quantities"][as_utf8(name)] = value;
  if (cycle.errors)
    json["errors"] = json_of(*cycle.errors);
  if (cycle.goal)
    json["goal"] = json_of(*cycle.goal);
  add_if_known(json, "matrix_nonzeros", cycle.matrix_nonzeros);
  json["halo_values"] = cycle.halo_values;
  json["cells_per_rank"] = cycle.cells_per_rank;
  json["seconds"] = json_of(cycle.seconds);
  return json;
}

Errors errors_from(const JsonField& json) {
  return {json["l2"].as<double>(), json["h1"].as<double>(), json["h1_relative"].if_known<double>(),
          json["energy"].as<double>()};
}

Cycle::Goal goal_from(const JsonField& json) {
  return {json["value"].as<double>(), json["estimate"].as<double>(), json["error"].if_known<double>()};
}

Seconds seconds_from(const JsonField& json) {
  return {json["total"].as<double>(),    json["setup"].as<double>(), json["solve"].as<double>(),
          json["estimate"].as<double>(), json["adapt"].as<double>(), json["output"].as<double>()};
}

/// Files of format 1 must stay readable, so a field that is added here must be optional.
Cycle cycle_from(const JsonField& json) {
  Cycle cycle;
  cycle.cells = json["cells"].as<std::uint64_t>();
  cycle.dofs = json["dofs"].as<std::uint64_t>();
  cycle.degree_min = json["degree_min"].as<int>();
  cycle.degree_max = json["degree_max"].as<int>();
  cycle.matrix_free = json["operator"].as<std::string>() == "matrix-free";
  cycle.iterations = json["iterations"].if_known<int>();
  cycle.condition = json["condition"].if_known<double>();
  cycle.estimate = json["estimate"].as<double>();
  cycle.relative_estimate = json["relative_estimate"].as<double>();
  cycle.energy = json["energy"].as<double>();
  cycle.integral = json["integral"].as<double>();
  for (const JsonField& probe : json["probes"].elements())
    cycle.probes.push_back(probe.as<double>());
  for (const auto& [boundary, flux] : json["fluxes"].members())
    cycle.fluxes.emplace_back(boundary, flux.as<double>());
  if (json["errors"].exists())
    cycle.errors = errors_from(json["errors"]);
  if (json["goal"].exists())
    cycle.goal = goal_from(json["goal"]);
  cycle.matrix_nonzeros = json["matrix_nonzeros"].if_known<std::uint64_t>();
  cycle.halo_values = json["halo_values"].as<std::uint64_t>();
  for (const JsonField& cells : json["cells_per_rank"].elements())
    cycle.cells_per_rank.push_back(cells.as<std::uint64_t>());
  cycle.seconds = seconds_from(json["seconds"]);
  cycle.time = json["time"].if_known<double>();
  for (const JsonField& residual : json["newton_residuals"].elements())
    cycle.newton_residuals.push_back(residual.as<double>());
  for (const auto& [name, value] : json["quantities"].members())
    cycle.quantities.emplace_back(name, value.as<double>());
  return cycle;
}

Status status_from(const JsonField& json) {
  const auto name = json.as<std::string>();
  const auto* const found = std::ranges::find(status_names, name);
  if (found == status_names.end())
    json.refuse(fmt::format("is {}, which is unknown", strings::excerpt(name)));
  return static_cast<Status>(found - status_names.begin());
}

} // namespace

std::string_view name_of(Status status) {
  return status_names.at(static_cast<std::size_t>(status));
}

std::string to_json(const Results& results) {
  Json json{{"format_version", results_format_version}, {"status", name_of(results.status)}};
  if (!results.reason.empty())
    json["reason"] = as_utf8(results.reason);
  json["ranks"] = results.ranks;
  json["cycles"] = Json::array();
  for (const Cycle& cycle : results.cycles)
    json["cycles"].push_back(json_of(cycle));
  return json.dump(2) + '\n';
}

Results results_from_json(std::string_view text) {
  const Json document = parse_json(text);
  const JsonField json(document);
  if (const int version = json["format_version"].as<int>(); version != results_format_version)
    json["format_version"].refuse(
        fmt::format("is {}, but this Ashlar reads only {}", version, results_format_version));
  if (!json["cycles"].exists())
    json["cycles"].refuse("is missing");
  Results results{status_from(json["status"]),
                  json["reason"].if_known<std::string>().value_or(""),
                  json["ranks"].as<int>(),
                  {}};
  for (const JsonField& cycle : json["cycles"].elements())
    results.cycles.push_back(cycle_from(cycle));
  return results;
}

std::string to_csv(const Results& results) {
  CsvTable table({"cycle"});
  for (std::size_t index = 0; index < results.cycles.size(); ++index) {
    Json cycle = json_of(results.cycles[index]);
    cycle.erase("cells_per_rank"); // it would take a column for each rank
    cycle.erase("newton_residuals");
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
