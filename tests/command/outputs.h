#pragma once

#include "support/files.h"

#include <deal.II/base/utilities.h>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>
#include <zlib.h>

namespace ashlar::test {

inline std::string shipped(const std::string& name) {
  return project_root() / "prm" / name;
}

inline nlohmann::json json_in(const std::filesystem::path& file) {
  return nlohmann::json::parse(content_of(file));
}

/// An array of a VTU file that fits in one compressed block.
template <typename Number>
std::vector<Number> vtu_array(const std::string& file, const std::string& name) {
  const std::size_t start = file.find('>', file.find("Name=\"" + name + '"')) + 1;
  constexpr std::size_t header_length = 44; // four 64-bit numbers in base64
  std::array<std::uint64_t, 4> header{};
  std::memcpy(header.data(), dealii::Utilities::decode_base64(file.substr(start, header_length)).data(),
              sizeof(header));
  const auto block = dealii::Utilities::decode_base64(
      file.substr(start + header_length, file.find('<', start) - start - header_length));
  std::vector<Number> values(header[2] / sizeof(Number));
  uLongf size = header[2];
  EXPECT_EQ(uncompress(reinterpret_cast<Bytef*>(values.data()), &size, block.data(), header[3]), Z_OK);
  return values;
}

} // namespace ashlar::test
