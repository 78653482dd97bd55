#include "mesh/readers/scanner.h"

#include "base/strings.h"

#include <ashlar/base/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace ashlar {
namespace {

bool is_blank(char character) {
  return character == ' ' || (character >= '\t' && character <= '\r');
}

} // namespace

bool Scanner::at_end() {
  while (position_ < text_.size() && is_blank(text_[position_]))
    ++position_;
  return position_ == text_.size();
}

std::string_view Scanner::word(std::string_view what) {
  if (at_end())
    refuse(fmt::format("the file ends where {} should follow; it is truncated", what));
  const std::size_t start = position_;
  while (position_ < text_.size() && !is_blank(text_[position_]))
    ++position_;
  return text_.substr(start, position_ - start);
}

void Scanner::expect(std::string_view keyword) {
  if (const std::string_view found = word(keyword); found != keyword)
    refuse(fmt::format("expected {}, but found {}", keyword, strings::excerpt(found)));
}

template <typename Number>
Number Scanner::number(std::string_view what) {
  const std::string_view found = word(what);
  const std::string_view digits = found.substr(found.starts_with('+') ? 1 : 0);
  Number value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc() || end != digits.data() + digits.size())
    refuse(fmt::format("expected {}, but found {}", what, strings::excerpt(found)));
  return value;
}

long Scanner::integer(std::string_view what) {
  return number<long>(what);
}

double Scanner::real(std::string_view what) {
  return number<double>(what);
}

std::size_t Scanner::count(std::string_view items, std::size_t words_each) {
  const auto declared = number<std::size_t>("a count");
  if (declared > (text_.size() - position_) / (2 * words_each))
    refuse(fmt::format("{} {} are declared, but the file is too short for them; it is truncated or damaged",
                       declared, items));
  return declared;
}

std::string_view Scanner::rest_of_line() {
  const std::size_t start = position_;
  position_ = std::min(text_.find('\n', start), text_.size());
  return strings::trimmed(text_.substr(start, position_ - start));
}

void Scanner::refuse(std::string_view cause) const {
  const auto line = 1 + std::ranges::count(text_.substr(0, position_), '\n');
  throw InputError(fmt::format("{}:{}: {}", source_, line, cause));
}

} // namespace ashlar
