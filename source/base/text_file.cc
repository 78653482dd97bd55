#include "base/text_file.h"

#include "base/strings.h"

#include <ashlar/base/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <fstream>

namespace ashlar {
namespace {

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

bool is_surrogate(char32_t code) {
  return code >= 0xD800 && code < 0xE000;
}

void append_utf8(std::string& text, char32_t code) {
  constexpr std::array<char32_t, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  int tail = 0;
  for (const char32_t threshold : {0x80, 0x800, 0x10000})
    tail += code >= threshold ? 1 : 0;
  text += static_cast<char>(lead[tail] | code >> (6 * tail));
  while (tail-- > 0)
    text += static_cast<char>(0x80U | (code >> (6 * tail) & 0x3FU));
}

/// The length of the UTF-8 character that `bytes` begin with, or 0 if they begin with none.
std::size_t utf8_length(std::string_view bytes) {
  constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(bytes.front());
  const std::size_t length = std::countl_one(lead);
  if (length == 0)
    return 1;
  if (length == 1 || length > 4 || length > bytes.size())
    return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const unsigned char byte : bytes.substr(1, length - 1)) {
    if ((byte & 0xC0U) != 0x80)
      return 0;
    code = code << 6U | (byte & 0x3FU);
  }
  return code < smallest[length] || code > 0x10FFFF || is_surrogate(code) ? 0 : length;
}

char32_t from_windows_1252(unsigned char byte) {
  // It agrees with Unicode but for the bytes 0x80 to 0x9F.
  constexpr std::u32string_view departures = U"€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
  static_assert(departures.size() == 32);
  return byte >= 0x80 && byte < 0xA0 ? departures[byte - 0x80] : byte;
}

/// Without a mark, UTF-16 shows in the zero half of its first character.
std::optional<std::endian> utf16_order(std::string_view bytes) {
  if (bytes.size() < 2 || bytes.size() % 2 != 0)
    return std::nullopt;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0))
    return std::endian::little;
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0))
    return std::endian::big;
  return std::nullopt;
}

std::string from_utf16(std::string_view bytes, std::endian order) {
  const std::size_t high = order == std::endian::little ? 1 : 0;
  const auto unit = [&](std::size_t i) -> char32_t {
    return static_cast<unsigned char>(bytes[i + high]) << 8U |
           static_cast<unsigned char>(bytes[i + 1 - high]);
  };
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    char32_t code = unit(i);
    if ((code & 0xFC00U) == 0xD800 && i + 2 < bytes.size() && (unit(i + 2) & 0xFC00U) == 0xDC00) {
      i += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(i) & 0x3FFU));
    }
    append_utf8(text, is_surrogate(code) ? U'\uFFFD' : code);
  }
  return text;
}

[[noreturn]] void refuse_to_read(const std::filesystem::path& file, std::string_view cause) {
  throw InputError(fmt::format("cannot read '{}': {}", file.string(), cause));
}

} // namespace

std::optional<std::string> decode_utf16(std::string_view bytes) {
  const std::optional<std::endian> order = utf16_order(bytes);
  return order ? std::optional(from_utf16(bytes, *order)) : std::nullopt;
}

std::string as_utf8(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  std::size_t copied = 0;
  for (std::size_t i = 0; i < bytes.size();) {
    const std::size_t length = utf8_length(bytes.substr(i));
    i += length;
    if (length == 0) {
      text.append(bytes.substr(copied, i - copied));
      append_utf8(text, from_windows_1252(bytes[i]));
      copied = ++i;
    }
  }
  text.append(bytes.substr(copied));
  return text;
}

std::string read_bytes(const std::filesystem::path& file, std::uintmax_t max_bytes) {
  const std::string too_large = fmt::format("it is larger than the limit of {} bytes", max_bytes);
  std::error_code failure;
  if (std::filesystem::is_directory(file, failure))
    refuse_to_read(file, "it is a folder, not a file");
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    refuse_to_read(file, std::generic_category().message(errno));

  std::string bytes;
  if (const std::uintmax_t size = std::filesystem::file_size(file, failure); !failure) { // a pipe has none
    if (size > max_bytes)
      refuse_to_read(file, too_large);
    bytes.reserve(size);
  }
  std::array<char, 65536> block{};
  while (stream.read(block.data(), block.size()).gcount() > 0) {
    bytes.append(block.data(), stream.gcount());
    if (bytes.size() > max_bytes)
      refuse_to_read(file, too_large);
  }
  if (stream.bad())
    refuse_to_read(file, std::generic_category().message(errno));
  return bytes;
}

std::string read_text_file(const std::filesystem::path& file, std::uintmax_t max_bytes) {
  std::string text = read_bytes(file, max_bytes);
  if (std::optional<std::string> decoded = decode_utf16(text))
    text = std::move(*decoded);
  if (text.find('\0') != std::string::npos)
    refuse_to_read(file, "it is not text in UTF-8, UTF-16 or Windows-1252");
  if (text.starts_with(utf8_mark))
    text.erase(0, utf8_mark.size());
  if (text.find('\r') != std::string::npos) {
    text = strings::replaced(text, "\r\n", "\n");
    std::ranges::replace(text, '\r', '\n');
  }
  return as_utf8(text);
}

} // namespace ashlar
