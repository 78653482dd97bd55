#include "output/csv_table.h"

#include "base/strings.h"

namespace ashlar {
namespace {

std::string csv_field(const std::string& text) {
  if (text.find_first_of(",;\" \t\r\n") == std::string::npos)
    return text;
  return '"' + strings::replaced(text, "\"", "\"\"") + '"';
}

} // namespace

CsvTable::CsvTable(const std::vector<std::string>& columns) {
  for (const std::string& name : columns)
    column_of(name);
}

void CsvTable::add_row(const Json& object) {
  rows_.emplace_back();
  for (const auto& field : object.items()) {
    if (!field.value().is_structured())
      set_field(field.key(), field.value());
    else
      for (const auto& member : field.value().items())
        set_field(field.key() + '.' + member.key(), member.value());
  }
}

std::string CsvTable::text() const {
  std::string lines = strings::joined(header_, ",") + '\n';
  for (std::vector<std::string> row : rows_) {
    row.resize(header_.size());
    lines += strings::joined(row, ",") + '\n';
  }
  return lines;
}

std::size_t CsvTable::column_of(const std::string& name) {
  const auto [column, is_new] = columns_.try_emplace(name, header_.size());
  if (is_new)
    header_.push_back(csv_field(name));
  return column->second;
}

void CsvTable::set_field(const std::string& name, const Json& value) {
  const std::size_t column = column_of(name);
  rows_.back().resize(header_.size());
  const std::string field = value.is_string() ? csv_field(value.get<std::string>()) : value.dump();
  rows_.back()[column] = field == "null" ? "" : field;
}

} // namespace ashlar
