// Heat flow with a conductivity that depends on the temperature:
//
//     −∇·(k(u) ∇u) = f,    k(u) = 1 + a u²
//
// The terms are only the residual. Newton's method gets their derivatives from the type of u.

#include <ashlar/app/app.h>

namespace {

const ashlar::NumberParameter strength("Heat/Nonlinearity", 1, {.from = 0}, "a in k(u) = 1 + a u^2.");
const ashlar::FormulaParameter source("Heat/Source", "0", "f.");

template <int dim>
struct NonlinearDiffusion {
  ashlar::Setup<dim> setup;
  double a = strength(setup);
  ashlar::Formula<dim> f{source, setup};

  auto k(const auto& u) const { return 1 + a * u * u; }

  auto cell(const ashlar::CellPoint<dim>& at, const auto& u, const auto& v) const {
    return k(value(u)) * (grad(u) * grad(v)) - f(at) * value(v);
  }

  auto face(const ashlar::FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto n = at.normal;
    // The penalty has room for a conductivity that varies within a cell.
    return k(mean(u)) *
           (2 * at.penalty * jump(u) * jump(v) - mean(grad(u)) * n * jump(v) - mean(grad(v)) * n * jump(u));
  }
};

} // namespace

int main(int argc, char** argv) {
  ashlar::App app("nonlinear", "Heat flow with a conductivity that depends on the temperature.");
  return app.solve<NonlinearDiffusion, 1, 2, 3>().main(argc, argv);
}
