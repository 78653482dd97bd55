#pragma once

#include <string>
#include <string_view>

namespace ashlar {

/// Reads the words and numbers of a text file. Mistakes throw InputError with the file and the line; `what`
/// names the expected item in those messages, as in "a node number".
class Scanner {
public:
  Scanner(std::string_view text, std::string source) : text_(text), source_(std::move(source)) {}

  /// Whether only blanks remain.
  bool at_end();
  std::string_view word(std::string_view what);
  void expect(std::string_view keyword);
  long integer(std::string_view what);
  double real(std::string_view what);
  /// A number of items, each of at least `words_each` words, that the rest of the file has room for.
  std::size_t count(std::string_view items, std::size_t words_each);
  /// What remains of the current line, trimmed.
  std::string_view rest_of_line();

  [[noreturn]] void refuse(std::string_view cause) const;

private:
  template <typename Number>
  Number number(std::string_view what);

  std::string_view text_;
  std::string source_;
  std::size_t position_ = 0;
};

} // namespace ashlar
