#pragma once

#include "base/strings.h"
#include "mesh/readers/reader.h"
#include "mesh/summary.h"
#include "support/expect.h"
#include "support/files.h"

namespace ashlar::test {

/// As a file named "case", on a rank with a gigabyte.
inline MeshDescription read_case(std::string_view bytes) {
  return read_mesh(bytes, "case", Capacity(1, 1e9));
}

inline auto reading(std::string bytes) {
  return [bytes = std::move(bytes)] { read_case(bytes); };
}

inline auto reading_edited(std::string_view bytes, std::string_view from, std::string_view to) {
  EXPECT_NE(bytes.find(from), std::string_view::npos) << from;
  return reading(strings::replaced(bytes, from, to));
}

inline MeshSummary summary_of(std::string_view bytes) {
  return summarize(read_case(bytes));
}

/// One of tests/mesh/files.
inline std::string sample_mesh(const std::string& name) {
  return content_of(project_root() / "tests/mesh/files" / name);
}

using Measures = std::map<std::string, double>;

/// Whether these are the labels, by name or else by id, and have these measures.
inline testing::AssertionResult measure_as(const std::vector<LabelledExtent>& parts,
                                           const Measures& expected) {
  Measures found;
  for (const LabelledExtent& part : parts)
    found[part.label.title()] = part.extent.measure;
  const auto agree = [](const auto& a, const auto& b) {
    return a.first == b.first && std::abs(a.second - b.second) < 1e-8 * b.second;
  };
  return std::ranges::equal(found, expected, agree)
             ? testing::AssertionSuccess()
             : testing::AssertionFailure() << testing::PrintToString(found);
}

} // namespace ashlar::test
