#include "base/collective.h"
#include "support/expect.h"
#include "weak/sample_forms.h"

namespace ashlar::test {
namespace {

enum class Slip {
  none,
  coefficient_of_v,
  square_of_v,
  size_of_v,
  no_face_term,
  small_penalty,
  gradient_jumps,
  indefinite_pair
};
Slip slip = Slip::none;

template <int dim>
struct Slipping {
  static constexpr int components = 2;
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    auto sum = scalar_product(grad(u), grad(v)) - value(v)[0];
    if (slip == Slip::coefficient_of_v)
      sum += value(v)[0] * value(v)[0] * (grad(u)[0] * grad(v)[0]);
    if (slip == Slip::square_of_v)
      sum += grad(v)[1][0] * value(v)[0];
    if (slip == Slip::size_of_v)
      sum += std::abs(value(v)[1]);
    if (slip == Slip::indefinite_pair) // each component by itself looks like a diffusion
      sum += 3 * (grad(u)[0] * grad(v)[1] + grad(u)[1] * grad(v)[0]);
    return sum;
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto flux = [&](const auto& w) { return mean(grad(w)) * at.normal; };
    const double penalty = slip == Slip::small_penalty ? 1 : at.penalty;
    return (slip == Slip::no_face_term ? 0 : 1) *
               (penalty * (jump(u) * jump(v)) - flux(u) * jump(v) - flux(v) * jump(u)) +
           (slip == Slip::gradient_jumps ? 1 : 0) * (jump(grad(u))[0] * jump(grad(v))[0]);
  }
};

class FormSlipsParallel : public testing::Test {
protected:
  static Results run(Slip chosen, const Settings& settings = {}) {
    slip = chosen;
    App app("slipping", "");
    return run_app(app.solve<Slipping, 2>().set("Mesh/Refinements", "3"), settings);
  }

  /// Whether or not the run then fails.
  static std::string warnings_of(Slip chosen, const Settings& settings = {}) {
    testing::internal::CaptureStderr();
    std::string failure;
    try {
      run(chosen, settings);
    } catch (const ComputationError& error) {
      failure = error.what();
    }
    return mpi::broadcast(MPI_COMM_WORLD, testing::internal::GetCapturedStderr(), 0) + failure;
  }
};

TEST_F(FormSlipsParallel, ATermMustBeLinearInV) {
  for (const Slip chosen : {Slip::coefficient_of_v, Slip::square_of_v, Slip::size_of_v})
    EXPECT_TRUE(refuses([&] { run(chosen); }, {"cell term is not linear in v"}));
}

TEST_F(FormSlipsParallel, AMissingPenaltyIsNamed) {
  EXPECT_EQ(warnings_of(Slip::none), "");
  EXPECT_TRUE(mentions(warnings_of(Slip::no_face_term), {"not coercive", "does not tie component 0"}));
  EXPECT_TRUE(mentions(warnings_of(Slip::small_penalty), {"not coercive", "by 1,", "at.penalty"}));
}

TEST_F(FormSlipsParallel, AFreeConstantIsNamed) {
  EXPECT_TRUE(mentions(warnings_of(Slip::none, {{"Boundary/Neumann", "[-0.25, 0]"}}),
                       {"singular", "constant of component 0"}));
}

TEST_F(FormSlipsParallel, ContinuousElementsRefuseTermsBetweenCells) {
  EXPECT_TRUE(
      refuses([&] { run(Slip::gradient_jumps, continuous); }, {"Discretization/Method", "does not vanish"}));
  EXPECT_TRUE(refuses(
      [&] {
        run(Slip::gradient_jumps, {{"Solver/Method", "substructuring"}});
      },
      {"two sides' gradients"}));
}

TEST_F(FormSlipsParallel, AMatrixTakesOverWhereMultigridFails) {
  const Settings large = continuous + Settings{{"Mesh/Refinements", "6"}, {"Output/Probes", "0.5, 0.5"}};
  EXPECT_TRUE(mentions(warnings_of(Slip::indefinite_pair, large), {"with multigrid", "'direct"}));
  // u₁ = −3 u₀, so −Δu₀ = −1/8.
  EXPECT_NEAR(run(Slip::indefinite_pair, large).cycles.back().probes.at(0), -0.0736713532815 / 8, 1e-8);
}

} // namespace
} // namespace ashlar::test
