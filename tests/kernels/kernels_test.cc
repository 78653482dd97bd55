#include "kernels/simd.h"
#include "kernels/tensor_product.h"

#include <gtest/gtest.h>

#include <random>

namespace ashlar::kernels {
namespace {

TEST(Kernels, SumFactorizationIsTheKroneckerProduct) {
  std::mt19937 random(1);
  std::uniform_real_distribution<> entry(-1, 1);
  for (int trial = 0; trial < 60; ++trial) {
    std::array<Matrix, 3> matrices;
    std::array<MatrixView<double>, 3> factors;
    Shape from;
    Shape to;
    for (int axis = 0; axis < 3; ++axis) {
      from[axis] = 1 + static_cast<int>(random() % (axis == trial % 3 ? longest_axis : 4));
      to[axis] = trial % 2 == 0 ? from[axis] : 1 + static_cast<int>(random() % 6);
      matrices[axis] = {to[axis], from[axis], [&](int, int) { return entry(random); }};
      factors[axis] = matrices[axis].view();
    }
    std::vector<double> in(from[0] * from[1] * from[2]);
    std::ranges::generate(in, [&] { return entry(random); });
    std::vector<double> out(to[0] * to[1] * to[2], 1);
    std::vector<double> scratch(2 * 36 * longest_axis);
    contract_all<double>(factors, from, in.data(), out.data(), scratch.data(), Write::add);

    for (int i = 0; i < std::ssize(out); ++i) {
      double sum = 1;
      for (int j = 0; j < std::ssize(in); ++j)
        sum += matrices[0](i % to[0], j % from[0]) * matrices[1](i / to[0] % to[1], j / from[0] % from[1]) *
               matrices[2](i / to[0] / to[1], j / from[0] / from[1]) * in[j];
      ASSERT_NEAR(out[i], sum, 1e-12) << "trial " << trial;
    }
  }
}

template <typename Number>
void expect_interleaving_to_round_trip(int count) {
  constexpr int lanes = Pack<Number>::lanes;
  std::vector<Number> cells(lanes * count);
  std::iota(cells.begin(), cells.end(), 1);
  std::vector<Number> copy(cells.size());
  PerLane<const Number*, Number> sources;
  PerLane<Number*, Number> targets;
  for (int lane = 0; lane < lanes; ++lane) {
    sources[lane] = &cells[lane * count];
    targets[lane] = &copy[lane * count];
  }
  std::vector<Pack<Number>> packs(count);
  interleave<Number>(sources, 0, count, packs.data());
  deinterleave<Number>(packs.data(), count, targets, lanes - 1);
  for (int lane = 0; lane < lanes; ++lane)
    for (int i = 0; i < count; ++i) {
      ASSERT_EQ(packs[i][lane], sources[lane][i]);
      ASSERT_EQ(targets[lane][i], lane < lanes - 1 ? sources[lane][i] : 0) << "a spare lane is not written";
    }
}

TEST(Kernels, InterleavingPutsEachCellInItsLane) {
  for (int count = 1; count < 50; ++count) {
    expect_interleaving_to_round_trip<float>(count);
    expect_interleaving_to_round_trip<double>(count);
  }
}

} // namespace
} // namespace ashlar::kernels
