#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <string_view>

namespace ashlar {

/// The number in the first bytes of some binary data.
template <typename Number>
Number from_bytes(const char* data, std::endian order) {
  std::array<char, sizeof(Number)> bytes{};
  std::copy_n(data, bytes.size(), bytes.begin());
  if (order != std::endian::native)
    std::ranges::reverse(bytes);
  return std::bit_cast<Number>(bytes);
}

/// Reads the words, numbers and bytes of a file. Mistakes throw InputError with the file and the line, or the
/// byte once there was binary data; `what` names the expected item in those messages, as in "a node number".
/// A copy is a bookmark. The text and the source must outlive it.
class Scanner {
public:
  Scanner(std::string_view text, std::string_view source, std::size_t position = 0)
      : text_(text), source_(source), position_(position) {}

  /// Whether only blanks remain.
  bool at_end();
  /// The same for the current line.
  bool at_line_end();
  std::string_view word(std::string_view what);
  /// The next word, which stays unread; empty at the end.
  std::string_view peek() const;
  void expect(std::string_view keyword);
  long integer(std::string_view what) { return as_integer(word(what), what); }
  double real(std::string_view what) { return as_real(word(what), what); }
  /// A number of items, each of at least `bytes_each`, that the rest of the file has room for.
  std::size_t count(std::string_view items, std::size_t bytes_each);
  /// What remains of the current line, trimmed.
  std::string_view rest_of_line();
  /// Moves to the start of the next line.
  void skip_line();
  /// Moves past the next line that begins with this word.
  void skip_past(std::string_view keyword);

  std::string_view bytes(std::size_t size, std::string_view what);
  template <typename Number>
  Number binary(std::endian order, std::string_view what) {
    return from_bytes<Number>(bytes(sizeof(Number), what).data(), order);
  }

  /// For what was read in another way.
  /// @{
  long as_integer(std::string_view found, std::string_view what) const;
  double as_real(std::string_view found, std::string_view what) const;
  std::size_t as_count(long declared, std::string_view items, std::size_t bytes_each) const;
  /// @}

  std::size_t position() const { return position_; }
  /// The same place in a text that ends at `end`.
  Scanner up_to(std::size_t end) const { return {text_.substr(0, end), source_, position_}; }

  [[noreturn]] void refuse(std::string_view cause) const;

private:
  [[noreturn]] void refuse_truncation(std::string_view what) const;
  [[noreturn]] void refuse_number(std::string_view found, std::string_view what) const;

  std::string_view text_;
  std::string_view source_;
  std::size_t position_;
  bool is_binary_ = false;
};

} // namespace ashlar
