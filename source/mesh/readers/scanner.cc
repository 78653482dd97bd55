#include "mesh/readers/scanner.h"

#include "base/strings.h"
#include "base/text_file.h"

#include <ashlar/base/errors.h>

#include <fmt/core.h>

#include <charconv>

namespace ashlar {
namespace {

bool is_blank(char character) {
  return character == ' ' || (character >= '\t' && character <= '\r');
}

template <typename Number>
bool parse_whole(std::string_view text, Number& value) {
  if (text.starts_with('+') && !text.starts_with("+-"))
    text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

} // namespace

bool Scanner::at_end() {
  while (position_ < text_.size() && is_blank(text_[position_]))
    ++position_;
  return position_ == text_.size();
}

bool Scanner::at_line_end() {
  while (position_ < text_.size() && text_[position_] != '\n' && is_blank(text_[position_]))
    ++position_;
  return position_ == text_.size() || text_[position_] == '\n';
}

std::string_view Scanner::word(std::string_view what) {
  if (at_end())
    refuse_truncation(what);
  const std::size_t start = position_;
  while (position_ < text_.size() && !is_blank(text_[position_]))
    ++position_;
  return text_.substr(start, position_ - start);
}

std::string_view Scanner::peek() const {
  Scanner ahead = *this;
  return ahead.at_end() ? "" : ahead.word("");
}

void Scanner::expect(std::string_view keyword) {
  if (const std::string_view found = word(keyword); found != keyword)
    refuse(fmt::format("expected {}, but found {}", keyword, strings::excerpt(found)));
}

std::size_t Scanner::count(std::string_view items, std::size_t bytes_each) {
  return as_count(integer("a count"), items, bytes_each);
}

std::string_view Scanner::rest_of_line() {
  const std::size_t start = position_;
  position_ = std::min(text_.find('\n', start), text_.size());
  return strings::trimmed(text_.substr(start, position_ - start));
}

void Scanner::skip_line() {
  rest_of_line();
  position_ = std::min(position_ + 1, text_.size());
}

void Scanner::skip_past(std::string_view keyword) {
  while (word(keyword) != keyword)
    rest_of_line();
}

std::string_view Scanner::bytes(std::size_t size, std::string_view what) {
  is_binary_ = true;
  if (size > text_.size() - position_)
    refuse_truncation(what);
  position_ += size;
  return text_.substr(position_ - size, size);
}

long Scanner::as_integer(std::string_view found, std::string_view what) const {
  long value = 0;
  if (!parse_whole(found, value))
    refuse_number(found, what);
  return value;
}

double Scanner::as_real(std::string_view found, std::string_view what) const {
  double value = 0;
  // Fortran writes 1.5D+00.
  if (!parse_whole(found, value) &&
      !parse_whole(strings::replaced(strings::replaced(found, "D", "e"), "d", "e"), value))
    refuse_number(found, what);
  return value;
}

std::size_t Scanner::as_count(long declared, std::string_view items, std::size_t bytes_each) const {
  if (declared < 0)
    refuse(fmt::format("{} {} are declared; the file is damaged", declared, items));
  // The last number needs no blank after it.
  if (static_cast<std::size_t>(declared) >
      (text_.size() - position_ + 1) / std::max<std::size_t>(bytes_each, 1))
    refuse(fmt::format("{} {} are declared, but the file is too short for them; it is truncated or damaged",
                       declared, items));
  return declared;
}

void Scanner::refuse(std::string_view cause) const {
  const std::string place = is_binary_
                                ? fmt::format(" at byte {}", position_)
                                : std::to_string(1 + std::ranges::count(text_.substr(0, position_), '\n'));
  throw InputError(fmt::format("{}:{}: {}", source_, place, as_utf8(cause)));
}

void Scanner::refuse_truncation(std::string_view what) const {
  refuse(fmt::format("the data end where {} should follow; the file is truncated", what));
}

void Scanner::refuse_number(std::string_view found, std::string_view what) const {
  std::string_view hint;
  if (found.find(',') != std::string_view::npos)
    hint = "; a decimal comma must be a point";
  else if (found.find("\u2212") != std::string_view::npos || found.find("\u2013") != std::string_view::npos)
    hint = "; a typographic minus must be the plain '-'";
  refuse(fmt::format("expected {}, but found {}{}", what, strings::excerpt(found), hint));
}

} // namespace ashlar
