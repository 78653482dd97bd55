#pragma once

#include "output/csv_table.h"

#include <string_view>

/// Reading JSON that may be anything. Mistakes throw InputError with the bare cause, on this rank alone.
namespace ashlar {

/// Refuses more than 32 levels of nesting.
Json parse_json(std::string_view text);

/// A place in a document, which must outlive it. Messages name it like `cycles[1].dofs`.
class JsonField {
public:
  explicit JsonField(const Json& document) : value_(&document) {}

  bool exists() const { return value_ != nullptr; }
  JsonField operator[](const std::string& key) const;
  /// Of an array or an object; none if it does not exist.
  std::vector<JsonField> elements() const;
  std::vector<std::pair<std::string, JsonField>> members() const;

  /// For std::string, double (`null` is NaN), and int and std::uint64_t (not negative).
  template <typename T>
  T as() const;

  template <typename T>
  std::optional<T> if_known() const {
    return exists() ? std::optional(as<T>()) : std::nullopt;
  }

  /// `complaint` follows the field's name.
  [[noreturn]] void refuse(std::string_view complaint) const;

private:
  JsonField(const Json* value, std::string path) : value_(value), path_(std::move(path)) {}

  JsonField member(const std::string& key, const Json* value) const;
  void expect(bool holds, std::string_view kind) const;

  const Json* value_;
  std::string path_;
};

} // namespace ashlar
