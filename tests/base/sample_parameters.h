#pragma once

#include "base/parameter.h"
#include "support/expect.h"
#include "support/files.h"

#include <gtest/gtest.h>

namespace ashlar::test {

/// Parameters of every kind, which are declared only while a test runs.
class SampleParameters : public testing::Test {
protected:
  Parameters read(std::string_view content) const {
    return Parameters::read(scratch.write("case.prm", content));
  }

  testing::AssertionResult refuses_file(std::string_view content,
                                        std::initializer_list<std::string_view> words) const {
    return refuses([&] { read(content); }, words);
  }

  const Scratch scratch;
  const Parameter<long> loaves{"Bakery/Loaf count", "2", range::integer(1, 2000000), "How many to bake."};
  const Parameter<std::optional<double>> heat{"Bakery/Oven/Heat", "auto",
                                              range::or_word("auto", range::real(0, 300, false)), "In °C."};
  const Parameter<std::string> flour{
      "Bakery/Flour", "wheat", range::one_of({{"wheat", "light"}, {"dark rye", "dense"}}), "The grain."};
  const Parameter<std::string> recipe{"Bakery/Recipe", "", range::text("any words"), "What to do."};
  const Parameter<std::filesystem::path> ledger{"Shop/Ledger", "", range::path(), "Where sales go."};
  const Parameter<bool> open{"Shop/Open", "false", range::boolean(), "Whether to sell."};
  const Parameter<std::vector<std::vector<double>>> stalls{
      "Shop/Stalls", "", range::list_of(range::list_of(range::real(-9, 9)), ';'), "Where to sell."};
};

} // namespace ashlar::test
