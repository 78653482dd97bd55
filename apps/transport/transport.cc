// A chemical species that is carried by a flow, spreads, and decays:
//
//     ∂c/∂t + ∇·(b c − D∇c) + k c = f

#include <ashlar/app/app.h>

namespace {

const ashlar::FormulaParameter velocity("Species/Velocity", "0", "b, a vector such as [1, 0].");
const ashlar::FormulaParameter diffusivity("Species/Diffusivity", "1", "D; it may be 0.");
const ashlar::FormulaParameter decay("Species/Decay", "0", "k, the rate of a first-order reaction.");
const ashlar::FormulaParameter source("Species/Source", "0", "f.");

/// SIPG with upwinding, in conservative form: for v = 1 only the reaction, the source and the boundary
/// remain.
template <int dim>
struct Transport {
  static constexpr bool is_transient = true;

  ashlar::Setup<dim> setup;
  ashlar::VectorFormula<dim> b{velocity, setup};
  ashlar::Formula<dim> d{diffusivity, setup};
  ashlar::Formula<dim> k{decay, setup};
  ashlar::Formula<dim> f{source, setup};

  auto cell(const ashlar::CellPoint<dim>& at, const auto& c, const auto& v) const {
    const auto flux = value(c) * b(at) - d(at) * grad(c);
    return (dt(c) + k(at) * value(c) - f(at)) * value(v) - flux * grad(v);
  }

  auto face(const ashlar::FacePoint<dim>& at, const auto& c, const auto& v) const {
    const auto n = at.normal;
    const double flow = b(at) * n;
    // Their harmonic mean keeps the method robust where two materials meet.
    const double sum = d(at) + d(at.outside);
    const double d_face = sum > 0 ? 2 * d(at) * d(at.outside) / sum : 0;
    return flow * upwind(flow, c) * jump(v) +
           d_face *
               (at.penalty * jump(c) * jump(v) - mean(grad(c)) * n * jump(v) - mean(grad(v)) * n * jump(c));
  }

  /// Where no value is given, the species leaves with the flow, and enters only as Boundary/Neumann says.
  auto boundary(const ashlar::FacePoint<dim>& at, const auto& c, const auto& v) const {
    return std::max(b(at) * at.normal, 0.) * value(c) * value(v);
  }
};

} // namespace

int main(int argc, char** argv) {
  ashlar::App app("transport", "Convection, diffusion and decay of a chemical species.");
  return app.solve<Transport, 1, 2, 3>().main(argc, argv);
}
