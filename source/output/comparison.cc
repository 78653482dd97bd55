#include "output/comparison.h"

#include "output/csv_table.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

Json json_of(const PartitionRecord& record) {
  const PartitionQuality& quality = record.quality;
  Json json{{"method", record.method},
            {"load", record.load},
            {"parts", record.parts},
            {"imbalance", quality.imbalance},
            {"cut_faces", quality.cut_faces},
            {"interface_dofs", quality.interface_dofs},
            {"max_neighbors", quality.max_neighbors},
            {"disconnected_parts", quality.disconnected_parts}};
  add_if_known(json, "moved_dofs", record.moved_dofs);
  json["seconds"] = record.seconds;
  json["modelled_operator_seconds"] = record.modelled_seconds;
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

std::string to_json(const Comparison& comparison) {
  Json json{{"format_version", 1},
            {"cells", comparison.cells},
            {"dofs", comparison.dofs},
            {"ranks", comparison.ranks},
            {"model", {{"latency", comparison.latency}, {"bandwidth", comparison.bandwidth}}},
            {"partitions", Json::array()}};
  for (const PartitionRecord& record : comparison.partitions) {
    Json entry = json_of(record);
    for (const PartFigures& part : record.quality.parts)
      entry["cells_per_part"].push_back(part.cells);
    json["partitions"].push_back(std::move(entry));
  }
  for (const PartitionTiming& timing : comparison.timings)
    json["measurements"].push_back(json_of(timing));
  return json.dump(2) + '\n';
}

std::string to_csv(const Comparison& comparison) {
  CsvTable table;
  for (const PartitionRecord& record : comparison.partitions)
    table.add_row(json_of(record));
  return table.text();
}

std::string to_table(const Comparison& comparison) {
  constexpr std::string_view columns = "{:>6}  {:<13}{:<12}{:>10}{:>10}{:>11}{:>7}{:>7}{:>7}{:>9}{:>10}\n";
  std::string text = fmt::format(columns, "parts", "load", "method", "imbalance", "cut faces", "interface",
                                 "nbrs", "split", "moved", "time/s", "model/µs");
  for (const PartitionRecord& record : comparison.partitions) {
    const PartitionQuality& quality = record.quality;
    const std::string moved =
        record.moved_dofs ? fmt::format("{:.0f}%", 100. * *record.moved_dofs / comparison.dofs) : "-";
    text += fmt::format(
        columns, record.parts, record.load, record.method, fmt::format("{:.3f}", quality.imbalance),
        quality.cut_faces, quality.interface_dofs, quality.max_neighbors, quality.disconnected_parts, moved,
        fmt::format("{:.3f}", record.seconds), fmt::format("{:.1f}", 1e6 * record.modelled_seconds));
  }
  text += fmt::format(
      "\ninterface: DoFs on cut faces; nbrs: the most neighbours of a part; split: disconnected parts;\n"
      "moved: DoFs since the cycle before; model: not measured, but a model of one application of the\n"
      "operator on that many ranks, with a latency of {:g} s and a bandwidth of {:g} bytes/s.",
      comparison.latency, comparison.bandwidth);

  if (!comparison.timings.empty()) {
    constexpr std::string_view measured = "\n{:<13}{:<12}{:>12}{:>13}{:>10}{:>10}{:>12}";
    text += fmt::format("\n\nMeasured on {} rank{}", comparison.ranks, comparison.ranks > 1 ? "s" : "");
    text += fmt::format(measured, "load", "method", "values sent", "operator/µs", "set-up/s", "solve/s",
                        "iterations");
    for (const PartitionTiming& timing : comparison.timings)
      text += fmt::format(measured, timing.load, timing.method, timing.halo_values,
                          fmt::format("{:.1f}", 1e6 * timing.operator_seconds),
                          fmt::format("{:.3f}", timing.setup_seconds),
                          fmt::format("{:.3f}", timing.solve_seconds),
                          timing.iterations ? std::to_string(*timing.iterations) : "-");
  }
  return text;
}

} // namespace ashlar
