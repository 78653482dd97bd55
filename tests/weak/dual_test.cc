#include <ashlar/weak/dual.h>

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

TEST(DualNumbers, HaveTheSlopesOfDifferenceQuotients) {
  const auto f = [](const auto& a, const auto& b) {
    auto sum = sqrt(a) * exp(b) - log(a) / sin(b) + cos(a * b) + atan(a - b) + 2 / a - (b / 3) * tanh(-a);
    sum += pow(a, 2.5) + pow(a, b) + pow(2, b) + sinh(a) * cosh(b) + abs(b - a) * min(a, b) + max(a, 0) +
           max(b, 5);
    sum /= 1 + a;
    return sum;
  };
  Dual<2> a = 1.3;
  Dual<2> b = 0.7;
  a.slopes[0] = b.slopes[1] = 1;
  const auto plain = [&](double x, double y) { return f(Dual<0>(x), Dual<0>(y)).value; };
  constexpr double h = 1e-5;
  EXPECT_NEAR(f(a, b).slopes[0], (plain(1.3 + h, 0.7) - plain(1.3 - h, 0.7)) / (2 * h), 1e-8);
  EXPECT_NEAR(f(a, b).slopes[1], (plain(1.3, 0.7 + h) - plain(1.3, 0.7 - h)) / (2 * h), 1e-8);
}

TEST(DualNumbers, GiveALengthOfZeroAFiniteSlope) {
  Dual<1> g = 0;
  g.slopes[0] = 1;
  EXPECT_EQ((sqrt(g * g) * g).slopes[0], 0);
}

} // namespace
} // namespace ashlar::test
