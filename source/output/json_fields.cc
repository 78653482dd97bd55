#include "output/json_fields.h"

#include "base/strings.h"
#include "base/text_file.h"

#include <ashlar/base/errors.h>

#include <fmt/core.h>

#include <limits>

namespace ashlar {
namespace {

/// The library copies values recursively.
void expect_shallow(std::string_view text) {
  constexpr int deepest = 32;
  int depth = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"')
      in_string = !in_string;
    else if (in_string)
      at += c == '\\' ? 1 : 0;
    else if (c == ']' || c == '}')
      --depth;
    else if ((c == '[' || c == '{') && ++depth > deepest)
      throw InputError(fmt::format("the JSON is nested more than {} deep", deepest));
  }
}

} // namespace

Json parse_json(std::string_view text) {
  expect_shallow(text);
  try {
    return Json::parse(text);
  } catch (const Json::exception& mistake) {
    const std::string_view message = mistake.what();
    throw InputError("not valid JSON: " +
                     strings::printable(as_utf8(message.substr(message.find(' ') + 1, 200))));
  }
}

JsonField JsonField::operator[](const std::string& key) const {
  expect(exists() && value_->is_object(), "an object");
  const auto found = value_->find(key);
  return member(key, found == value_->end() ? nullptr : &*found);
}

std::vector<JsonField> JsonField::elements() const {
  std::vector<JsonField> all;
  if (!exists())
    return all;
  expect(value_->is_array(), "a list");
  for (const Json& element : *value_)
    all.push_back({&element, fmt::format("{}[{}]", path_, all.size())});
  return all;
}

std::vector<std::pair<std::string, JsonField>> JsonField::members() const {
  std::vector<std::pair<std::string, JsonField>> all;
  if (!exists())
    return all;
  expect(value_->is_object(), "an object");
  for (const auto& item : value_->items())
    all.emplace_back(item.key(), member(item.key(), &item.value()));
  return all;
}

template <typename T>
T JsonField::as() const {
  if constexpr (std::is_same_v<T, std::string>) {
    expect(exists() && value_->is_string(), "text");
  } else if constexpr (std::is_same_v<T, double>) {
    if (exists() && value_->is_null())
      return std::numeric_limits<double>::quiet_NaN();
    expect(exists() && value_->is_number(), "a number");
  } else {
    constexpr std::uint64_t largest = std::numeric_limits<T>::max();
    expect(exists() && value_->is_number_unsigned() && value_->get<std::uint64_t>() <= largest,
           fmt::format("a whole number from 0 to {}", largest));
  }
  return value_->get<T>();
}

template std::string JsonField::as() const;
template double JsonField::as() const;
template int JsonField::as() const;
template std::uint64_t JsonField::as() const;

void JsonField::refuse(std::string_view complaint) const {
  throw InputError(fmt::format("{} {}", path_.empty() ? "the JSON" : strings::printable(path_), complaint));
}

JsonField JsonField::member(const std::string& key, const Json* value) const {
  return {value, path_.empty() ? key : path_ + '.' + key};
}

void JsonField::expect(bool holds, std::string_view kind) const {
  if (!holds)
    refuse(exists() ? fmt::format("must be {}", kind) : "is missing");
}

} // namespace ashlar
