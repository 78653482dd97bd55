#include "output/recommendation.h"
#include "support/expect.h"

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

PartitionRecord judged(const std::string& method, double microseconds, std::int64_t interface_dofs,
                       std::int64_t moved_dofs = 0) {
  PartitionRecord record{{method, "cost", method.ends_with("+refine")}, 8};
  record.modelled_seconds = 1e-6 * microseconds;
  record.quality.interface_dofs = interface_dofs;
  record.cycles = {{500}, {1000, 1, interface_dofs, moved_dofs}};
  return record;
}

Recommendation advice_on(const std::vector<PartitionRecord>& records) {
  return recommend(records).at(0);
}

TEST(Recommendation, NamesTheFastestInTheParametersOwnTerms) {
  const Recommendation advice = advice_on(
      {judged("morton", 50, 900, 300), judged("rlbbo+refine", 30, 400, 100), judged("metis", 40, 300)});
  EXPECT_EQ(advice.method, "rlbbo");
  EXPECT_TRUE(advice.refines);
  EXPECT_TRUE(
      mentions(advice.text, {"For 8 parts", "Method = rlbbo, Refine = true", "By the model",
                             "30.0 µs, against 50.0 with morton", "10% of the DoFs move, against 30%"}));
}

TEST(Recommendation, BreaksNearTiesByWhatElseARunPays) {
  EXPECT_EQ(advice_on({judged("metis", 100, 1), judged("morton", 104, 9, 9)}).method, "morton");
  EXPECT_EQ(advice_on({judged("metis", 100, 1, 9), judged("hilbert", 104, 9, 1)}).method, "hilbert");
  EXPECT_EQ(advice_on({judged("hilbert", 100, 9), judged("metis", 104, 1)}).method, "metis");
  EXPECT_TRUE(recommend(std::vector{judged("metis", 1, 1)}).empty());
}

TEST(Recommendation, TrustsMeasurementsOverTheModel) {
  std::vector records{judged("metis", 10, 1), judged("rlbbc", 20, 2)};
  records[0].kernels = {.operator_seconds = 3e-5};
  records[1].kernels = {.operator_seconds = 2e-5};
  records[0].substructuring = {100, 12, 3.};
  records[1].substructuring = {200, 11, 2.};
  EXPECT_EQ(advice_on(records).method, "rlbbc");
  EXPECT_TRUE(
      mentions(advice_on(records).text, {"measured kernels", "least work with metis: 12 iterations"}));
}

} // namespace
} // namespace ashlar::test
