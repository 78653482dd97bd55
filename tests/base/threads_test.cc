#include "base/threads.h"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

namespace ashlar::test {
namespace {

TEST(Tasks, TheFirstFailureIsTheOneThrown) {
  use_threads(4);
  try {
    for_each_task(1000, [](std::size_t k) {
      if (k % 100 == 37)
        throw std::runtime_error(std::to_string(k));
    });
    ADD_FAILURE() << "nothing was thrown";
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "37");
  }
}

TEST(Tasks, CoverEachEntryOnce) {
  use_threads(3);
  for (const std::size_t size :
       {std::size_t{0}, std::size_t{1}, entries_per_task, 5 * entries_per_task + 1}) {
    const auto count = static_cast<double>(size);
    EXPECT_EQ(sum_over_entries(size, [](std::size_t i) { return static_cast<double>(i); }),
              count * (count - 1) / 2);
  }
}

} // namespace
} // namespace ashlar::test
