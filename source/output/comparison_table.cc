// A comparison of partitioners on the console.

#include "output/comparison.h"
#include "output/recommendation.h"

#include <fmt/format.h>

#include <functional>

namespace ashlar {
namespace {

template <typename Row>
struct ComparisonColumn {
  std::string title;
  std::function<std::string(const Row&)> text;
  bool is_name = false;
};

/// In characters, of which µ has two bytes.
std::size_t printed_width(std::string_view text) {
  return std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xc0U) != 0x80U; });
}

template <typename Row>
std::string aligned(const std::vector<Row>& rows, const std::vector<ComparisonColumn<Row>>& columns) {
  std::vector<std::string> lines(rows.size() + 1);
  for (const ComparisonColumn<Row>& column : columns) {
    std::vector<std::string> cells{column.title};
    std::ranges::transform(rows, std::back_inserter(cells), column.text);
    const std::size_t width = printed_width(std::ranges::max(cells, {}, printed_width));
    for (std::size_t line = 0; line < lines.size(); ++line) {
      const std::string padding(width - printed_width(cells[line]), ' ');
      lines[line] += "  " + (column.is_name ? cells[line] + padding : padding + cells[line]);
    }
  }
  std::string text;
  for (const std::string& line : lines)
    text += line.substr(1, line.find_last_not_of(' ')) + '\n';
  return text;
}

using Record = PartitionRecord;

std::string with_decimals(std::optional<double> number, int decimals) {
  return number ? fmt::format("{:.{}f}", *number, decimals) : "-";
}

std::vector<ComparisonColumn<Record>> after_names(const std::vector<ComparisonColumn<Record>>& figures) {
  std::vector<ComparisonColumn<Record>> columns{
      {"parts", [](const Record& row) { return fmt::to_string(row.parts); }},
      {"load", &Record::load, true},
      {"method", &Record::method, true}};
  columns.insert(columns.end(), figures.begin(), figures.end());
  return columns;
}

std::string main_table(const Comparison& comparison) {
  const auto count = [](auto figure) {
    return [=](const Record& row) { return fmt::to_string(row.quality.*figure); };
  };
  const auto allowed = [](const Record& row) { return with_decimals(row.allowed_imbalance, 3); };
  const auto imbalance = [](const Record& row) { return with_decimals(row.quality.imbalance, 3); };
  const auto moved = [](const Record& row) {
    return row.cycles.size() > 1 ? fmt::format("{:.0f}%", 100 * row.moved_share()) : "-";
  };
  const auto time = [](const Record& row) { return with_decimals(row.seconds, 3); };
  const auto model = [](const Record& row) { return with_decimals(1e6 * row.modelled_seconds, 1); };
  const auto columns = after_names({{"allowed", allowed},
                                    {"imbalance", imbalance},
                                    {"cut faces", count(&PartitionQuality::cut_faces)},
                                    {"interface", count(&PartitionQuality::interface_dofs)},
                                    {"nbrs", count(&PartitionQuality::max_neighbors)},
                                    {"split", count(&PartitionQuality::disconnected_parts)},
                                    {"moved", moved},
                                    {"time/s", time},
                                    {"model/µs", model}});
  return aligned(comparison.partitions, columns) +
         fmt::format("\nallowed: the imbalance that the method was held to; interface: DoFs on cut faces; "
                     "nbrs: the most\n"
                     "neighbours of a part; split: disconnected parts; moved: DoFs that changed their part, "
                     "over all cycles;\n"
                     "model: not measured, but a model of one application of the operator on that many "
                     "ranks, with a\n"
                     "latency of {:g} s and a bandwidth of {:g} bytes/s.\n",
                     comparison.latency, comparison.bandwidth);
}

std::vector<Record> those_with(const Comparison& comparison,
                               const std::function<bool(const Record&)>& figures) {
  std::vector<Record> rows;
  std::ranges::copy_if(comparison.partitions, std::back_inserter(rows), figures);
  return rows;
}

std::string trade_off_table(const Comparison& comparison) {
  const std::vector<Record> rows =
      those_with(comparison, [](const Record& row) { return row.trade_off.size() > 1; });
  const auto points = [](const Record& row) {
    std::string text;
    for (const TradeOff& point : row.trade_off)
      text +=
          fmt::format("{:<17}", fmt::format("{:.3f}: {}  ", point.allowed_imbalance, point.interface_dofs));
    return text;
  };
  return rows.empty()
             ? ""
             : "\nThe trade-off\n" + aligned(rows, after_names({{"allowed: interface", points, true}}));
}

std::string kernel_table(const Comparison& comparison) {
  const std::vector<Record> rows =
      those_with(comparison, [](const Record& row) { return row.kernels.has_value(); });
  if (rows.empty())
    return "";
  const auto times = [](const Record& row) { return row.kernels.value_or(KernelFigures()); };
  const auto slowest = [&](const Record& row) { return with_decimals(1e6 * times(row).slowest_seconds, 1); };
  const auto imbalance = [&](const Record& row) { return with_decimals(times(row).imbalance, 3); };
  const auto whole = [&](const Record& row) { return with_decimals(1e6 * times(row).operator_seconds, 1); };
  return "\nEach part's own kernels, timed in turn\n" +
         aligned(rows,
                 after_names(
                     {{"slowest/µs", slowest}, {"over the mean", imbalance}, {"with messages/µs", whole}}));
}

std::string substructuring_table(const Comparison& comparison) {
  const std::vector<Record> rows =
      those_with(comparison, [](const Record& row) { return row.substructuring.has_value(); });
  if (rows.empty())
    return "";
  const auto solve = [](const Record& row) { return row.substructuring.value_or(SubstructuringFigures()); };
  const auto size = [&](const Record& row) { return fmt::to_string(solve(row).interface_unknowns); };
  const auto iterations = [&](const Record& row) { return fmt::to_string(solve(row).iterations); };
  const auto condition = [&](const Record& row) { return with_decimals(solve(row).condition, 2); };
  return "\nSubstructuring on those parts\n" + aligned(rows, after_names({{"interface unknowns", size},
                                                                          {"iterations", iterations},
                                                                          {"condition", condition}}));
}

std::string timing_table(const Comparison& comparison) {
  using Row = PartitionTiming;
  if (comparison.timings.empty())
    return "";
  return fmt::format("\nMeasured on {} rank{}\n", comparison.ranks, comparison.ranks > 1 ? "s" : "") +
         aligned<Row>(
             comparison.timings,
             {{"load", &Row::load, true},
              {"method", &Row::method, true},
              {"values sent", [](const Row& row) { return fmt::to_string(row.halo_values); }},
              {"operator/µs", [](const Row& row) { return with_decimals(1e6 * row.operator_seconds, 1); }},
              {"set-up/s", [](const Row& row) { return with_decimals(row.setup_seconds, 3); }},
              {"solve/s", [](const Row& row) { return with_decimals(row.solve_seconds, 3); }},
              {"iterations", [](const Row& row) { return with_decimals(row.iterations, 0); }}});
}

/// Broken at spaces, to the width of the notes above.
std::string as_paragraph(std::string text) {
  constexpr std::size_t width = 100;
  for (std::size_t start = 0; text.size() - start > width;) {
    const std::size_t space = text.rfind(' ', start + width);
    if (space == std::string::npos || space < start)
      break;
    text[space] = '\n';
    start = space + 1;
  }
  return text + '\n';
}

} // namespace

std::string to_table(const Comparison& comparison) {
  std::string text = main_table(comparison) + trade_off_table(comparison) + kernel_table(comparison) +
                     substructuring_table(comparison) + timing_table(comparison);
  for (const Recommendation& advice : recommend(comparison.partitions))
    text += '\n' + as_paragraph(advice.text);
  text.pop_back();
  return text;
}

} // namespace ashlar
