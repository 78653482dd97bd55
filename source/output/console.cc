#include "output/console.h"

#include "base/collective.h"
#include "base/strings.h"
#include "base/text_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iostream>
#include <memory>
#include <utility>

namespace ashlar {
namespace {

std::string with_thousands(std::uint64_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3)
    digits.insert(end - 3, 1, ',');
  return digits;
}

std::string seconds_text(double seconds) {
  return fmt::format("{:.{}f} s", seconds, seconds < 100 ? 2 : 0);
}

struct TableField {
  std::string title;
  std::size_t width;
  std::string text;
};

std::vector<TableField> table_fields(const Results& results) {
  const Cycle& cycle = results.cycles.back();
  std::vector<TableField> fields{
      {"cycle", 5, std::to_string(results.cycles.size() - 1)},
      {"cells", 9, with_thousands(cycle.cells)},
      {"DoFs", 11, with_thousands(cycle.dofs)},
      {"degrees", 7,
       cycle.degree_min == cycle.degree_max ? std::to_string(cycle.degree_min)
                                            : fmt::format("{}-{}", cycle.degree_min, cycle.degree_max)},
      {"iterations", 10, cycle.iterations ? std::to_string(*cycle.iterations) : "-"},
      {"estimate", 8, fmt::format("{:.2e}", cycle.relative_estimate)}};
  if (cycle.time)
    fields.insert(fields.begin() + 1, {"t", 9, fmt::format("{:.6g}", *cycle.time)});
  if (!cycle.newton_residuals.empty())
    fields.insert(fields.end() - 2, {"Newton", 6, std::to_string(cycle.newton_residuals.size() - 1)});
  if (cycle.errors) {
    const std::optional<double>& error = cycle.errors->h1_relative;
    fields.push_back({"H1 error", 8, error ? fmt::format("{:.2e}", *error) : "-"});
  }
  if (cycle.goal) {
    fields.push_back({"goal", 18, fmt::format("{:.12g}", cycle.goal->value)});
    fields.push_back({"goal estimate", 13, fmt::format("{:.2e}", cycle.goal->estimate)});
    if (cycle.goal->error)
      fields.push_back({"goal error", 10, fmt::format("{:.2e}", *cycle.goal->error)});
  }
  for (const auto& [name, value] : cycle.quantities)
    fields.push_back({strings::printable(as_utf8(name)), std::max<std::size_t>(name.size(), 18),
                      fmt::format("{:.12g}", value)});
  fields.push_back({"time", 7, seconds_text(cycle.seconds.total)});
  return fields;
}

using NamedValues = std::vector<std::pair<std::string, double>>;

std::string value_list(std::string_view title, const NamedValues& values) {
  if (values.empty())
    return {};
  std::size_t width = 8;
  for (const auto& [name, value] : values)
    width = std::max(width, name.size());
  std::string text = fmt::format("\n\n{}", title);
  for (const auto& [name, value] : values)
    text += fmt::format("\n  {:{}}  {: .10g}", strings::printable(as_utf8(name)), width, value);
  return text;
}

NamedValues numbered(const std::vector<double>& probes) {
  NamedValues values;
  values.reserve(probes.size());
  for (const double value : probes)
    values.emplace_back(fmt::format("probe {}", values.size()), value);
  return values;
}

std::string time_per_phase(const std::vector<Cycle>& cycles) {
  constexpr std::array phases{std::pair("setup", &Seconds::setup), std::pair("solve", &Seconds::solve),
                              std::pair("estimate", &Seconds::estimate), std::pair("adapt", &Seconds::adapt),
                              std::pair("output", &Seconds::output)};
  constexpr double full_bar = 30;
  const auto sum = [&](double Seconds::*phase) {
    double seconds = 0;
    for (const Cycle& cycle : cycles)
      seconds += cycle.seconds.*phase;
    return seconds;
  };
  const double total = sum(&Seconds::total);

  std::string text = "\n\nTime";
  for (const auto& [name, phase] : phases) {
    const double share = total > 0 ? std::clamp(sum(phase) / total, 0.0, 1.0) : 0;
    text += fmt::format("\n  {:8}  {:>8}  {:3.0f}%", name, seconds_text(sum(phase)), 100 * share);
    if (const auto length = static_cast<std::size_t>(share * full_bar); length > 0)
      text += fmt::format("  {:■<{}}", "", length);
  }
  return text + fmt::format("\n  {:8}  {:>8}", "total", seconds_text(total));
}

} // namespace

Console::Console(std::ostream& log, MPI_Comm communicator) : log_(log), prints_(rank_in(communicator) == 0) {
  if (prints_ && &log == &std::cout && output_reaches_terminal())
    progress_.emplace(log);
}

void Console::line(std::string_view text) {
  print(log_, text);
}

void Console::warning(std::string_view text) {
  print(std::cerr, fmt::format("warning: {}", text));
}

void Console::cycle(const Results& results) {
  if (results.cycles.empty())
    return;
  std::string header;
  std::string row;
  for (const TableField& field : table_fields(results)) {
    const std::string_view gap = row.empty() ? "" : " ";
    header += fmt::format("{}{:>{}}", gap, field.title, field.width + gap.size());
    row += fmt::format("{}{:>{}}", gap, field.text, field.width + gap.size());
  }
  if (!std::exchange(has_header_, true))
    line(fmt::format("\n{}\n{:─<{}}", header, "", header.size()));
  line(row);
}

void Console::progress(std::string_view text) {
  if (progress_)
    progress_->show(text);
  if (progress_hook_)
    progress_hook_();
}

void Console::with_progress_hook(std::function<void()> hook, const std::function<void()>& work) {
  const auto unhook = [](Console* console) { console->progress_hook_ = nullptr; };
  const std::unique_ptr<Console, decltype(unhook)> hooked(this, unhook);
  progress_hook_ = std::move(hook);
  work();
}

void Console::summary(const Results& results) {
  std::string text = results.reason.empty() ? "" : "\n\n" + results.reason;
  if (!results.cycles.empty()) {
    const Cycle& last = results.cycles.back();
    text += value_list("Solution at the probes", numbered(last.probes));
    text += value_list("Outward fluxes", last.fluxes);
    text += time_per_phase(results.cycles);
  }
  if (!text.empty())
    line(text.substr(1)); // the line before has ended already
}

void Console::print(std::ostream& stream, std::string_view text) {
  if (!prints_)
    return;
  if (progress_)
    progress_->erase();
  stream << fmt::format("{}\n", text) << std::flush;
}

} // namespace ashlar
