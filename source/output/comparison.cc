#include "output/comparison.h"

#include "output/csv_table.h"
#include "output/recommendation.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// Its single figures. Scripts may count on the order of the CSV's columns, so new ones go last.
Json json_of(const PartitionRecord& record) {
  const PartitionQuality& quality = record.quality;
  const bool has_history = record.cycles.size() > 1;
  Json json{{"method", record.method},
            {"load", record.load},
            {"parts", record.parts},
            {"imbalance", quality.imbalance},
            {"cut_faces", quality.cut_faces},
            {"interface_dofs", quality.interface_dofs},
            {"max_neighbors", quality.max_neighbors},
            {"disconnected_parts", quality.disconnected_parts}};
  if (has_history)
    json["moved_dofs"] = record.cycles.back().moved_dofs;
  json["seconds"] = record.seconds;
  json["modelled_operator_seconds"] = record.modelled_seconds;
  json["refined"] = record.is_refined;
  add_if_known(json, "allowed_imbalance", record.allowed_imbalance);
  if (has_history) {
    json["all_moved_dofs"] = record.all_moved_dofs();
    json["moved_share"] = record.moved_share();
  }
  if (const auto& kernels = record.kernels)
    json["kernels"] = {{"slowest_seconds", kernels->slowest_seconds},
                       {"imbalance", kernels->imbalance},
                       {"operator_seconds", kernels->operator_seconds}};
  if (const auto& solve = record.substructuring) {
    json["substructuring"] = {{"interface_unknowns", solve->interface_unknowns},
                              {"iterations", solve->iterations}};
    add_if_known(json["substructuring"], "condition", solve->condition);
  }
  return json;
}

Json json_with_lists(const PartitionRecord& record) {
  Json json = json_of(record);
  for (const TradeOff& point : record.trade_off)
    json["trade_off"].push_back({{"allowed_imbalance", point.allowed_imbalance},
                                 {"imbalance", point.imbalance},
                                 {"interface_dofs", point.interface_dofs}});
  for (const CycleFigures& cycle : record.cycles)
    json["cycles"].push_back({{"dofs", cycle.dofs},
                              {"imbalance", cycle.imbalance},
                              {"interface_dofs", cycle.interface_dofs},
                              {"moved_dofs", cycle.moved_dofs}});
  for (const PartFigures& part : record.quality.parts)
    json["cells_per_part"].push_back(part.cells);
  return json;
}

Json json_of(const PartitionTiming& timing) {
  Json json{{"method", timing.method},
            {"load", timing.load},
            {"halo_values", timing.halo_values},
            {"operator_seconds", timing.operator_seconds},
            {"setup_seconds", timing.setup_seconds},
            {"solve_seconds", timing.solve_seconds}};
  add_if_known(json, "iterations", timing.iterations);
  return json;
}

} // namespace

std::string PartitionRecord::name() const {
  return fmt::format("{}_{}_{}", method, load, parts);
}

std::int64_t PartitionRecord::all_moved_dofs() const {
  std::int64_t moved = 0;
  for (const CycleFigures& cycle : cycles)
    moved += cycle.moved_dofs;
  return moved;
}

double PartitionRecord::moved_share() const {
  std::int64_t dofs = 0;
  for (std::size_t cycle = 1; cycle < cycles.size(); ++cycle)
    dofs += cycles[cycle].dofs;
  return dofs > 0 ? static_cast<double>(all_moved_dofs()) / static_cast<double>(dofs) : 0;
}

std::string to_json(const Comparison& comparison) {
  Json json{{"format_version", 1},
            {"cells", comparison.cells},
            {"dofs", comparison.dofs},
            {"ranks", comparison.ranks},
            {"model", {{"latency", comparison.latency}, {"bandwidth", comparison.bandwidth}}},
            {"partitions", Json::array()}};
  for (const PartitionRecord& record : comparison.partitions)
    json["partitions"].push_back(json_with_lists(record));
  for (const PartitionTiming& timing : comparison.timings)
    json["measurements"].push_back(json_of(timing));
  for (const Recommendation& advice : recommend(comparison.partitions))
    json["recommendations"].push_back({{"parts", advice.parts},
                                       {"method", advice.method},
                                       {"refine", advice.refines},
                                       {"load", advice.load},
                                       {"text", advice.text}});
  return json.dump(2) + '\n';
}

std::string to_csv(const Comparison& comparison) {
  CsvTable table;
  for (const PartitionRecord& record : comparison.partitions)
    table.add_row(json_of(record));
  return table.text();
}

} // namespace ashlar
