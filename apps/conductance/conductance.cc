// The conductance of a square of composite, from its left side to its right. Mirroring this conductivity in
// the diagonal inverts it, so by Keller's duality the answer is exactly 1.

#include <ashlar/app/app.h>
#include <ashlar/app/solution.h>

static double conductivity(const dealii::Point<2>& p) {
  return std::exp(4 * (p[0] - p[1]) * std::cos(9 * p[0] * p[1]));
}

int main(int argc, char** argv) {
  ashlar::App app("conductance", "The conductance of a composite.");
  app.define<2>("k", conductivity);
  app.set("Equation/Diffusion", "k").set("Boundary/Dirichlet", "left: 1; right: 0");
  app.set("Adaptation/Strategy", "hp").set("Adaptation/Tolerance", "1e-5");
  app.after_cycle<2>([](const ashlar::Solution<2>& u, ashlar::Cycle& cycle) {
    const auto power = [](const auto& at) { return conductivity(at.x) * at.gradients[0].norm_square(); };
    cycle.quantities.emplace_back("conductance", u.integrate(power));
  });
  return app.main(argc, argv);
}
