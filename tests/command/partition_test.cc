#include "command/outputs.h"
#include "support/command.h"
#include "support/expect.h"

namespace ashlar::test {
namespace {

/// The partition.json of that command.
nlohmann::json compared(const std::filesystem::path& file, std::vector<std::string> options, int ranks = 1) {
  const Scratch scratch;
  options.insert(options.begin(), {"partition", file, "--output", scratch.path()});
  const Outcome outcome = call_ashlar(options, ranks);
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  return json_in(scratch.path() / "partition.json");
}

TEST(PartitionCommand, CountsTheCutsOfAUniformSquare) {
  const Scratch scratch;
  const auto file = scratch.write("square.prm", "subsection Mesh\n set Refinements = 4\nend\n");
  const Outcome outcome = call_ashlar({"partition", file, "--output", scratch.path(), "--parts", "4,16",
                                       "--loads", "cells", "--methods", "morton,hilbert,rlbbc,rlbbo"},
                                      2);
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const nlohmann::json partitions = json_in(scratch.path() / "partition.json")["partitions"];
  ASSERT_EQ(partitions.size(), 8);
  for (const nlohmann::json& partition : partitions) {
    const int parts = partition["parts"];
    EXPECT_EQ(partition["cut_faces"], parts == 4 ? 32 : 96);
    EXPECT_EQ(partition["interface_dofs"], 3 * partition["cut_faces"].get<int>());
    EXPECT_EQ(partition["cells_per_part"], std::vector(parts, 256 / parts));
    EXPECT_GT(partition["modelled_operator_seconds"], partition["max_neighbors"].get<int>() * 2e-6);
  }
  EXPECT_TRUE(mentions(content_of(scratch.path() / "partition.csv"),
                       {"method,load,parts,imbalance", "rlbbo,cells,16,1.0,96,288,4,0"}));
  const auto parts = vtu_array<int>(content_of(scratch.path() / "partition.0.vtu"), "morton_cells_4");
  EXPECT_EQ(std::ranges::count(parts, 1), 64);

  EXPECT_TRUE(mentions(call_ashlar({"partition", file, "--parts", "4", "--methods", "hilbret"}).errors,
                       {"hilbret", "hilbert"}));
  EXPECT_EQ(call_ashlar({"partition", file, "--parts", "0"}).status, 2);
}

TEST(PartitionCommand, FollowsAnAdaptiveRunAndMeasuresIt) {
  const Scratch scratch;
  const Outcome outcome = call_ashlar({"partition", shipped("lshape.prm"), "--output", scratch.path(),
                                       "--parts", "1,2,4096", "--loads", "dofs,error", "--methods",
                                       "rlbbo,metis", "--measure", "--set", "Adaptation/Tolerance=1e-3"},
                                      2);
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const nlohmann::json found = json_in(scratch.path() / "partition.json");
  EXPECT_EQ(found["dofs"], json_in(scratch.path() / "results.json")["cycles"].back()["dofs"]);
  EXPECT_EQ(found["partitions"][0]["moved_dofs"], 0);
  for (int k = 0; k < 4; ++k) {
    const nlohmann::json& in_two = found["partitions"][4 + k];
    EXPECT_LE(in_two["moved_dofs"], found["dofs"].get<int>() / 2);
    // Each side sends two layers of a cut face, and the coarse side of a hanging one only once.
    EXPECT_LE(found["measurements"][k]["halo_values"], 4 * in_two["interface_dofs"].get<int>());
    EXPECT_GE(found["measurements"][k]["halo_values"], 2 * in_two["interface_dofs"].get<int>());
    EXPECT_LE(found["measurements"][k]["iterations"], 30);
  }
}

TEST(PartitionCommand, SaysWhatEachMethodWasAllowedAndTracesTheTradeOff) {
  const nlohmann::json found =
      compared(shipped("graded.prm"),
               {"--parts=8,1000", "--loads=dofs", "--methods=hilbert,metis,rlbbo+refine",
                "--imbalances=1.2,1", "--set=Partition/Imbalance=1.02"},
               2);
  const double heaviest_over_mean = 64 / found["dofs"].get<double>();
  for (const nlohmann::json& row : found["partitions"]) {
    const int parts = row["parts"];
    EXPECT_NEAR(row["allowed_imbalance"], std::max(1.02, 1 + heaviest_over_mean * parts), 0.01)
        << row["method"];
    EXPECT_LE(row["imbalance"], row["allowed_imbalance"].get<double>() + 1e-12);
    EXPECT_EQ(row["refined"], row["method"] == "rlbbo+refine");
    if (row["method"] == "hilbert") {
      EXPECT_FALSE(row.contains("trade_off"));
    } else if (parts == 8) {
      ASSERT_EQ(row["trade_off"].size(), 3);
      EXPECT_EQ(row["trade_off"][1]["interface_dofs"], row["interface_dofs"]);
      EXPECT_EQ(row["trade_off"][2]["allowed_imbalance"], 1.2);
    }
  }
  EXPECT_EQ(found["recommendations"].size(), 2);
}

TEST(PartitionCommand, FollowsTheRunAsThatManyRanksWould) {
  const std::vector<std::string> settings{"--set=Adaptation/Tolerance=1e-4", "--set=Partition/Load=dofs",
                                          "--set=Partition/Method=rlbbo", "--set=Partition/Refine=true"};
  std::vector<std::string> options = settings;
  options.insert(options.end(), {"--parts=3", "--methods=rlbbo"});
  const nlohmann::json row = compared(shipped("lshape.prm"), options)["partitions"][0];
  EXPECT_EQ(compared(shipped("lshape.prm"), options, 2)["partitions"][0]["cycles"], row["cycles"]);

  const Scratch scratch;
  options = {"run", shipped("lshape.prm"), "--output", scratch.path()};
  options.insert(options.end(), settings.begin(), settings.end());
  ASSERT_EQ(call_ashlar(options, 3).status, 0);
  const nlohmann::json cycles = json_in(scratch.path() / "results.json")["cycles"];
  ASSERT_EQ(row["cycles"].size(), cycles.size());
  int moved = 0;
  for (std::size_t k = 0; k < cycles.size(); ++k) {
    EXPECT_EQ(row["cycles"][k]["dofs"], cycles[k]["dofs"]);
    moved += row["cycles"][k]["moved_dofs"].get<int>();
  }
  EXPECT_GT(moved, 0);
  EXPECT_EQ(row["all_moved_dofs"], moved);
  EXPECT_TRUE(std::ranges::is_permutation(row["cells_per_part"], cycles.back()["cells_per_rank"]));
}

TEST(PartitionCommand, ReportsTheSubstructuringThatARunWouldHave) {
  const Scratch scratch;
  const auto file = scratch.write("square.prm", "subsection Mesh\n set Refinements = 4\nend\n"
                                                "subsection Equation\n set Source = exp(x + 2*y)\nend\n"
                                                "subsection Discretization\n set Method = continuous\nend\n");
  const nlohmann::json solve = compared(file, {"--parts=16", "--methods=rlbbc", "--substructuring"},
                                        3)["partitions"][0]["substructuring"];
  EXPECT_EQ(solve["interface_unknowns"], 6 * 31 - 9); // three lines each way, which cross

  ASSERT_EQ(call_ashlar({"run", file, "--output", scratch.path(), "--set=Solver/Method=substructuring",
                         "--set=Solver/Subdomains=16", "--set=Solver/Tolerance=1e-8",
                         "--set=Partition/Method=rlbbc"})
                .status,
            0);
  const nlohmann::json cycle = json_in(scratch.path() / "results.json")["cycles"][0];
  EXPECT_EQ(solve["iterations"], cycle["iterations"]);
  EXPECT_NEAR(solve["condition"], cycle["condition"], 1e-6);
}

TEST(PartitionCommand, TimesEachPartOnItsOwn) {
  // With more parts than cells, the slowest is at least the mean of those that have a cell.
  const Scratch scratch;
  const auto file = scratch.write("square.prm", "subsection Mesh\n set Refinements = 2\nend\n");
  for (const std::string method : {"sipg", "ldg", "continuous"}) {
    const nlohmann::json rows =
        compared(file,
                 {"--parts=1,64", "--methods=hilbert", "--measure", "--set=Equation/Diffusion=1+x",
                  "--set=Discretization/Method=" + method},
                 2)["partitions"];
    EXPECT_EQ(rows[0]["kernels"]["imbalance"], 1) << method;
    EXPECT_GT(rows[0]["kernels"]["slowest_seconds"], 0) << method;
    EXPECT_GE(rows[1]["kernels"]["imbalance"], 4) << method;
    EXPECT_GT(rows[1]["kernels"]["operator_seconds"], rows[1]["kernels"]["slowest_seconds"]) << method;
  }
}

TEST(PartitionCommand, RefusesWhatCannotWorkBeforeSolving) {
  const auto refusal = [](std::vector<std::string> options) {
    const Scratch scratch;
    options.insert(options.begin(),
                   {"partition", shipped("lshape.prm"), "--parts=4", "--output", scratch.path()});
    const Outcome outcome = call_ashlar(options, 2);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_FALSE(exists(scratch.path() / "results.json"));
    return outcome.errors;
  };
  EXPECT_TRUE(mentions(refusal({"--imbalances=0.03"}), {"--imbalances", "0.03", "from 1 to 2"}));
  EXPECT_TRUE(mentions(refusal({"--set=Partition/Imbalance=5"}), {"Partition/Imbalance", "1 to 2"}));
  EXPECT_TRUE(mentions(refusal({"--methods=rlbbo+refin"}), {"rlbbo+refin", "hilbert"}));
  EXPECT_TRUE(mentions(refusal({"--substructuring", "--set=Discretization/Method=nipg"}),
                       {"--substructuring", "symmetric"}));
}

} // namespace
} // namespace ashlar::test
