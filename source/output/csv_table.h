#pragma once

#include <nlohmann/json.hpp>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ashlar {

using Json = nlohmann::ordered_json;

template <typename T>
void add_if_known(Json& object, const char* key, const std::optional<T>& value) {
  if (value)
    object[key] = *value;
}

/// Has a column for whatever any row has, in the order of first appearance.
class CsvTable {
public:
  /// With columns that it has even without rows.
  explicit CsvTable(const std::vector<std::string>& columns = {});

  /// Members of members get columns such as `fluxes.left`. So no field begins with a user's text, which a
  /// spreadsheet might take for a formula.
  void add_row(const Json& object);

  std::string text() const;

private:
  std::size_t column_of(const std::string& name);
  void set_field(const std::string& name, const Json& value);

  std::map<std::string, std::size_t> columns_;
  std::vector<std::string> header_;
  std::vector<std::vector<std::string>> rows_;
};

} // namespace ashlar
