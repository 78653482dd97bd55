#include "base/strings.h"
#include "output/result_files.h"
#include "output/sample_results.h"
#include "support/expect.h"

#include <nlohmann/json.hpp>

#include <limits>

namespace ashlar::test {
namespace {

TEST(ResultFiles, JsonHasEveryFieldInFullPrecision) {
  const auto json = nlohmann::json::parse(to_json(sample_results()));
  EXPECT_EQ(json, nlohmann::json::parse(R"({
    "format_version": 1, "status": "converged", "reason": "The tolerance is met.", "ranks": 2, "cycles": [
      {"cells": 3, "dofs": 27, "degree_min": 2, "degree_max": 2, "operator": "assembled", "estimate": 0,
       "relative_estimate": 0.25, "energy": 0, "integral": 0, "halo_values": 0, "cells_per_rank": [1, 2],
       "seconds": {"total": 1, "setup": 0.5, "solve": 0.5, "estimate": 0, "adapt": 0, "output": 0}},
      {"cells": 3, "dofs": 1234567, "degree_min": 2, "degree_max": 10, "operator": "matrix-free",
       "iterations": 17, "condition": 3.5, "estimate": 0, "relative_estimate": 0.25,
       "energy": 0.30000000000000004, "integral": 0, "probes": [0.5, -1.25], "fluxes": {"inlet": -2, "7": 2},
       "errors": {"l2": 1e-9, "h1": 2e-6, "h1_relative": 1e-6, "energy": 3e-6},
       "matrix_nonzeros": 5000000000, "halo_values": 0, "cells_per_rank": [1, 2],
       "seconds": {"total": 3, "setup": 0.5, "solve": 2.5, "estimate": 0, "adapt": 0, "output": 0}}]})"));
}

TEST(ResultFiles, ARunWithoutCyclesIsValid) {
  EXPECT_EQ(nlohmann::json::parse(to_json(Results())),
            nlohmann::json::parse(R"({"format_version": 1, "status": "running", "ranks": 1, "cycles": []})"));
  EXPECT_EQ(to_csv(Results()), "cycle\n");
}

TEST(ResultFiles, CsvHasAColumnForWhateverAnyCycleHas) {
  Results results = sample_results();
  results.cycles[1].condition = std::numeric_limits<double>::quiet_NaN();
  const std::string csv = to_csv(results);
  const auto lines = strings::split(strings::trimmed(csv), '\n');
  ASSERT_EQ(lines.size(), 3U);
  const auto header = strings::split(lines[0], ',');
  const auto field = [&](std::size_t cycle, std::string_view name) {
    return strings::split(lines[cycle + 1], ',').at(std::ranges::find(header, name) - header.begin());
  };
  EXPECT_EQ(field(1, "cycle"), "1");
  EXPECT_EQ(field(0, "operator"), "assembled");
  EXPECT_EQ(field(0, "iterations"), "");
  EXPECT_EQ(field(1, "iterations"), "17");
  EXPECT_EQ(field(1, "condition"), "");
  EXPECT_EQ(field(1, "energy"), "0.30000000000000004");
  EXPECT_EQ(field(1, "probes.1"), "-1.25");
  EXPECT_EQ(field(1, "fluxes.inlet"), "-2.0");
  EXPECT_EQ(field(1, "errors.h1_relative"), "1e-06");
}

TEST(ResultFiles, BoundaryNamesStayText) {
  Results results = sample_results();
  results.cycles[1].fluxes = {{"=1+1", 1}, {"a,\"b\"\n", 2}, {"W\xE4rme", 3}};
  EXPECT_EQ(nlohmann::json::parse(to_json(results))["cycles"][1]["fluxes"],
            nlohmann::json::parse(R"({"=1+1": 1, "a,\"b\"\n": 2, "Wärme": 3})"));
  EXPECT_TRUE(mentions(to_csv(results), {",fluxes.=1+1,\"fluxes.a,\"\"b\"\"\n\",fluxes.Wärme,"}));
}

TEST(ResultFiles, AGoalIsWrittenWhereItApplies) {
  Results results = sample_results();
  results.cycles[0].goal = {0.5, -0.25, {}};
  results.cycles[1].goal = {0.375, -0.125, -0.0625};
  const auto cycles = nlohmann::json::parse(to_json(results))["cycles"];
  EXPECT_EQ(cycles[0]["goal"], nlohmann::json::parse(R"({"value": 0.5, "estimate": -0.25})"));
  EXPECT_EQ(cycles[1]["goal"]["error"], -0.0625);
  EXPECT_TRUE(mentions(to_csv(results), {"goal.value,goal.estimate", "goal.error", "0.375,-0.125"}));
}

TEST(ResultFiles, JsonReadsBackAsItWasWritten) {
  Results results = sample_results();
  results.cycles[0].goal = {0.5, -0.25, {}};
  results.cycles[1].goal = {1. / 3, 1e-300, 2e-300};
  results.cycles[1].condition = std::numeric_limits<double>::quiet_NaN();
  results.cycles[1].fluxes.emplace_back("\\\"" + std::string(100, '['), 3);
  for (const Status status : {Status::running, Status::converged, Status::finished, Status::limit,
                              Status::failed, Status::interrupted}) {
    results.status = status;
    const Results read = results_from_json(to_json(results));
    EXPECT_EQ(read.status, status);
    EXPECT_EQ(to_json(read), to_json(results));
  }
}

TEST(ResultFiles, OtherJsonIsRefusedByItsField) {
  const auto with = [](std::string_view from, std::string_view to) {
    return [text = strings::replaced(to_json(sample_results()), from, to)] { results_from_json(text); };
  };
  EXPECT_TRUE(refuses(with("\"format_version\": 1", "\"format_version\": 2"), {"format_version is 2"}));
  EXPECT_TRUE(refuses(with("1234567", "-1"), {"cycles[1].dofs", "whole number"}));
  EXPECT_TRUE(refuses(with("\"l2\"", "\"l3\""), {"cycles[1].errors.l2 is missing"}));
  EXPECT_TRUE(refuses(with("-1.25", "\"x\""), {"cycles[1].probes[1]", "number"}));
  EXPECT_TRUE(refuses(with("converged", "done"), {"status", "done"}));
  EXPECT_TRUE(refuses(with("\"ranks\":", "ranks"), {"not valid JSON", "line 5"}));
  EXPECT_TRUE(refuses([] { results_from_json(std::string(1000000, '[')); }, {"nested"}));
  EXPECT_NO_THROW(with("\"ranks\"", "\"later\": [1], \"ranks\"")());
}

TEST(ResultFiles, ThroughputHasBothRates) {
  EXPECT_EQ(nlohmann::json::parse(to_json(Throughput{8, 1.5, 2.5})),
            nlohmann::json::parse(
                R"({"dofs": 8, "operator_dofs_per_second": 1.5, "stream_dofs_per_second": 2.5})"));
}

} // namespace
} // namespace ashlar::test
