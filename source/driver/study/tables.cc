#include "driver/study/tables.h"

#include "base/strings.h"

#include <fmt/format.h>

#include <cmath>

namespace ashlar {
namespace {

using Pointer = Json::json_pointer;

struct Column {
  std::string title;
  Pointer field;
  const char* format = "{:.6g}"; ///< of a number that is not whole
  std::string latex_title{};     ///< if the title is not plain text
};

bool any_run_has(const Json& study, const Pointer& field) {
  return std::ranges::any_of(study["runs"], [&](const Json& run) { return run.contains(field); });
}

void add_error_columns(std::vector<Column>& columns, const Json& study) {
  const auto add = [&](const std::string& name, const std::string& path, const char* title,
                       const char* latex) {
    columns.push_back({title, Pointer(path), "{:.3e}", latex});
    columns.push_back({"in h", Pointer("/rates/" + name), "{:.2f}", "in $h$"});
    columns.push_back({"in p", Pointer("/degree_rates/" + name), "{:.2f}", "in $p$"});
  };
  const bool knows_errors = any_run_has(study, Pointer("/last/errors"));
  if (knows_errors) {
    add("l2", "/last/errors/l2", "L2 error", "$L^2$ error");
    add("h1", "/last/errors/h1", "H1 error", "$H^1$ error");
  } else {
    add("estimate", "/last/estimate", "estimate", "");
  }
  columns.push_back({"in DoFs", Pointer(knows_errors ? "/dof_rates/h1" : "/dof_rates/estimate"), "{:.2f}"});
}

/// Those that some run has a value for.
std::vector<Column> columns_of(const Json& study) {
  const bool scales = study.contains("scaling");
  std::vector<Column> columns;
  for (const Json& variation : study["varied"])
    columns.push_back({variation["name"], Pointer("/settings") / variation["key"].get<std::string>()});
  if (scales)
    columns.push_back({"ranks", Pointer("/ranks")});
  if (any_run_has(study, Pointer("/history")))
    columns.push_back({"cycles", Pointer("/cycles")});
  columns.push_back({"DoFs", Pointer("/last/dofs")});
  if (!scales || any_run_has(study, Pointer("/dof_rates")))
    add_error_columns(columns, study);
  columns.insert(columns.end(), {{"goal", Pointer("/last/goal/value"), "{:.12g}"},
                                 {"its estimate", Pointer("/last/goal/estimate"), "{:.2e}"}});
  columns.push_back({"iterations", Pointer("/last/iterations")});
  if (!scales)
    columns.push_back({"condition", Pointer("/last/condition"), "{:.5g}"});
  for (const std::string field : study["shown"])
    columns.push_back({field, pointer_to_field(field)});
  columns.insert(columns.end(), {{"time/s", Pointer("/seconds"), "{:.3f}"},
                                 {"speed-up", Pointer("/speedup"), "{:.2f}"},
                                 {"efficiency", Pointer("/efficiency"), "{:.2f}"},
                                 {"incremental", Pointer("/incremental_speedup"), "{:.2f}"},
                                 {"Amdahl", Pointer("/serial_fraction/amdahl"), "{:.3f}"},
                                 {"Gustafson", Pointer("/serial_fraction/gustafson"), "{:.3f}"}});
  std::erase_if(columns, [&](const Column& column) { return !any_run_has(study, column.field); });
  return columns;
}

/// Empty if the run has no such value.
std::string cell_text(const Json& run, const Column& column) {
  if (!run.contains(column.field) || run[column.field].is_null())
    return {};
  const Json& value = run[column.field];
  if (value.is_number_float())
    return fmt::format(fmt::runtime(column.format), value.get<double>());
  return value.is_string() ? strings::printable(value.get<std::string>()) : value.dump();
}

std::string remark_on(const Json& run) {
  std::vector<std::string> remarks;
  if (run["status"] != "finished" && run["status"] != "converged")
    remarks.push_back(run["status"]);
  if (!run.value("meaningful", true))
    remarks.emplace_back("not meaningful");
  return strings::joined(remarks);
}

std::string footnotes(const Json& study) {
  std::string text;
  const auto note = [&](const char* field, std::string_view words) {
    if (any_run_has(study, Pointer(field)))
      text.append("\n").append(words);
  };
  note("/rates", "in h: the order a in error ~ h^a, from the mesh before.");
  note("/degree_rates", "in p: the rate b in error ~ exp(-b p), from the degree before.");
  note("/dof_rates", "in DoFs: the order c in error ~ DoFs^-c.");
  note("/serial_fraction",
       "Amdahl, Gustafson: the serial fraction that the speed-up amounts to under that law.");
  if (study.value("scaling", "") == "weak")
    text += "\nThe speed-up is scaled: it compares unknowns per second.";
  if (std::ranges::any_of(study["runs"], [](const Json& run) { return !run.value("meaningful", true); }))
    text += fmt::format("\nnot meaningful: more ranks than cores ({}).", study["cores"].get<int>());
  return text;
}

std::size_t characters_in(std::string_view utf8) {
  return std::ranges::count_if(utf8, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

std::string latex_text(std::string_view text) {
  static const std::map<char, std::string_view> commands{{'\\', "\\textbackslash{}"},
                                                         {'^', "\\textasciicircum{}"},
                                                         {'~', "\\textasciitilde{}"},
                                                         {'<', "\\textless{}"},
                                                         {'>', "\\textgreater{}"},
                                                         {'|', "\\textbar{}"},
                                                         {'[', "{[}"},
                                                         {']', "{]}"},
                                                         {'*', "{*}"}}; // the last three could extend a `\\`
  std::string escaped;
  for (const char c : text)
    if (const auto command = commands.find(c); command != commands.end())
      escaped += command->second;
    else
      escaped.append(std::string_view("#$%&_{}").find(c) != std::string_view::npos ? "\\" : "").push_back(c);
  return escaped;
}

std::string latex_cell(const Json& run, const Column& column) {
  const std::string text = cell_text(run, column);
  if (text.empty() || !run[column.field].is_number())
    return text.empty() ? "--" : latex_text(text);
  const std::size_t e = text.find('e');
  return e == std::string::npos
             ? fmt::format("${}$", text)
             : fmt::format("${} \\times 10^{{{}}}$", text.substr(0, e), std::stoi(text.substr(e + 1)));
}

/// Whether a run begins a new value of the slowest variation, where there are others.
bool begins_block(const Json& study, std::size_t run) {
  const std::size_t length =
      study["varied"].empty() ? 1 : study["runs"].size() / study["varied"][0]["values"].size();
  return run > 0 && length > 1 && run % length == 0;
}

/// A spreadsheet takes `=x` or `-x` for a formula, but not after a blank, which Ashlar ignores.
std::string inert(const std::string& value) {
  char* end = nullptr;
  const bool is_number = std::isfinite(std::strtod(value.c_str(), &end)) && *end == '\0';
  return value.find_first_of("=+-@") == 0 && !is_number ? ' ' + value : value;
}

} // namespace

Json::json_pointer pointer_to_field(std::string_view field) {
  const std::size_t dot = field.find('.');
  const Pointer pointer = Pointer("/last") / std::string(field.substr(0, dot));
  return dot == std::string_view::npos ? pointer : pointer / std::string(field.substr(dot + 1));
}

std::string study_to_text(const Json& study) {
  const Json& runs = study["runs"];
  std::vector<std::string> lines(runs.size() + 1);
  for (const Column& column : columns_of(study)) {
    std::vector<std::string> cells{column.title};
    for (const Json& run : runs)
      cells.push_back(cell_text(run, column));
    const std::size_t width = characters_in(std::ranges::max(cells, {}, characters_in));
    for (std::size_t row = 0; row < cells.size(); ++row) {
      const std::string cell = cells[row].empty() ? "-" : cells[row];
      lines[row].append(width - characters_in(cell) + (lines[row].empty() ? 0 : 2), ' ').append(cell);
    }
  }
  std::string text = fmt::format("{}\n{:─<{}}\n", lines[0], "", characters_in(lines[0]));
  for (std::size_t run = 0; run < runs.size(); ++run) {
    const std::string remark = remark_on(runs[run]);
    text += fmt::format("{}{}{}{}\n", begins_block(study, run) ? "\n" : "", lines[run + 1],
                        remark.empty() ? "" : "  ", remark);
  }
  return text + footnotes(study);
}

std::string study_to_latex(const Json& study) {
  const std::vector<Column> columns = columns_of(study);
  const Json& runs = study["runs"];
  const bool has_remarks = std::ranges::any_of(runs, [](const Json& run) { return !remark_on(run).empty(); });
  const auto row = [&](const auto& cell_of, const std::string& remark) {
    std::vector<std::string> cells(columns.size());
    std::ranges::transform(columns, cells.begin(), cell_of);
    if (has_remarks)
      cells.push_back(latex_text(remark));
    return strings::joined(cells, " & ") + " \\\\\n";
  };

  std::string text =
      fmt::format("\\begin{{tabular}}{{{:r<{}}{}}}\n\\hline\n", "", columns.size(), has_remarks ? "l" : "");
  text += row(
      [](const Column& column) {
        return column.latex_title.empty() ? latex_text(column.title) : column.latex_title;
      },
      "");
  for (std::size_t run = 0; run < runs.size(); ++run) {
    if (run == 0 || begins_block(study, run))
      text += "\\hline\n";
    text += row([&](const Column& column) { return latex_cell(runs[run], column); }, remark_on(runs[run]));
  }
  return text + "\\hline\n\\end{tabular}\n";
}

std::string study_to_csv(const Json& study) {
  CsvTable table;
  for (const Json& run : study["runs"]) {
    Json row;
    for (const auto& setting : run["settings"].items())
      row[setting.key()] = inert(setting.value());
    for (const auto& field : run.items())
      if (field.key() != "settings" && field.key() != "last" && field.key() != "history")
        row[field.key()] = field.value().is_string() ? Json(inert(field.value())) : field.value();
    Json last = run.value("last", Json::object());
    last.erase("cells_per_rank");
    for (const auto& field : last.items())
      row["last." + field.key()] = field.value();
    table.add_row(row);
  }
  return table.text();
}

} // namespace ashlar
