#include "mesh/readers/vtu_data.h"

#include "base/strings.h"

#include <fmt/core.h>
#include <zlib.h>

namespace ashlar {
namespace {

/// Raw bytes or base64, piece by piece. Writers differ in whether they pad between a header and its data, so
/// padding may stand anywhere.
class VtuStream {
public:
  VtuStream(std::string_view data, bool is_base64) : data_(data), is_base64_(is_base64) {}

  /// A double, as a damaged header can ask for anything.
  std::string take(double wanted) {
    if (const bool fits = wanted >= 0 && wanted <= data_.size() + 1.; !fits)
      refuse_truncation();
    const auto size = static_cast<std::size_t>(wanted);
    std::string bytes;
    if (!is_base64_) {
      bytes = data_.substr(0, size);
      data_.remove_prefix(bytes.size());
    }
    while (bytes.size() < size) {
      if (data_.empty() || data_.front() == '<')
        refuse_truncation();
      decode(data_.front(), bytes);
      data_.remove_prefix(1);
    }
    return bytes;
  }

private:
  [[noreturn]] static void refuse_truncation() {
    throw InputError("the data end early; the file is truncated or damaged");
  }

  void decode(char character, std::string& bytes) {
    static constexpr std::array<std::uint8_t, 256> values_plus_one = [] {
      std::array<std::uint8_t, 256> table{};
      std::uint8_t value = 0;
      for (const unsigned char digit :
           std::string_view("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"))
        table[digit] = ++value;
      return table;
    }();
    if (const unsigned digit = values_plus_one[static_cast<unsigned char>(character)]; digit != 0) {
      bits_ = bits_ << 6U | (digit - 1);
      if ((count_ += 6) >= 8)
        bytes += static_cast<char>(bits_ >> (count_ -= 8));
    } else if (character == '=') {
      count_ = 0;
    } else if (strings::blanks.find(character) == std::string_view::npos) {
      throw InputError("the data are not base64");
    }
  }

  std::string_view data_;
  bool is_base64_;
  unsigned bits_ = 0;
  unsigned count_ = 0; ///< of the bits that are not yet in a byte
};

void inflate_block(const std::string& packed, std::size_t size, std::string& bytes) {
  // Deflate can do no better.
  constexpr std::size_t best_ratio = 1032;
  if (size <= best_ratio * packed.size()) {
    const std::size_t start = bytes.size();
    bytes.resize(start + size);
    uLongf written = size;
    if (uncompress(reinterpret_cast<Bytef*>(&bytes[start]), &written,
                   reinterpret_cast<const Bytef*>(packed.data()), packed.size()) == Z_OK &&
        written == size)
      return;
  }
  throw InputError("the compressed data are damaged");
}

} // namespace

std::string decode_vtu_array(std::string_view data, bool is_base64, const VtuEncoding& encoding,
                             std::size_t size) {
  VtuStream stream(data, is_base64);
  const auto read_sizes = [&](double count) {
    return encoding.header->decode_all(stream.take(count * encoding.header->bytes), encoding.order);
  };
  const auto expect_size = [&](double declared) {
    if (declared != size)
      throw InputError(fmt::format("it declares {} bytes, but the counts of points and cells call for {}",
                                   declared, size));
  };
  if (!encoding.is_compressed) {
    expect_size(read_sizes(1)[0]);
    return stream.take(size);
  }

  const VtkArray header = read_sizes(3);
  const double blocks = header[0];
  const double last_size = header[2] != 0 ? header[2] : header[1];
  expect_size(blocks > 0 ? (blocks - 1) * header[1] + last_size : 0);
  const VtkArray packed_sizes = read_sizes(blocks);
  std::string bytes;
  for (std::size_t block = 0; block < packed_sizes.size(); ++block)
    inflate_block(stream.take(packed_sizes[block]),
                  static_cast<std::size_t>(block + 1 < packed_sizes.size() ? header[1] : last_size), bytes);
  return bytes;
}

} // namespace ashlar
