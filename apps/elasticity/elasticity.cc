// Linear elasticity, in 2D as plane strain:
//
//     −∇·σ(u) = f,    σ(u) = μ (∇u + ∇uᵀ) + λ (∇·u) I
//
// Boundary/Dirichlet gives displacements, and Boundary/Neumann tractions.

#include <ashlar/app/app.h>

namespace {

const ashlar::NumberParameter youngs_modulus("Solid/Young modulus", 1, {.above = 0}, "E.");
const ashlar::NumberParameter poissons_ratio("Solid/Poisson ratio", 0.3, {.from = 0, .to = 0.4999}, "nu.");
const ashlar::FormulaParameter body_force("Solid/Body force", "0", "f, a vector such as [0, -9.81].");

template <int dim>
struct Elasticity {
  static constexpr int components = dim;

  ashlar::Setup<dim> setup;
  double nu = poissons_ratio(setup);
  double mu = youngs_modulus(setup) / (2 + 2 * nu);
  double lambda = 2 * mu * nu / (1 - 2 * nu);
  ashlar::VectorFormula<dim> f{body_force, setup};

  auto stress(const auto& gradient) const {
    auto sigma = mu * (gradient + transpose(gradient));
    for (int i = 0; i < dim; ++i)
      sigma[i][i] += lambda * trace(gradient);
    return sigma;
  }

  auto cell(const ashlar::CellPoint<dim>& at, const auto& u, const auto& v) const {
    return scalar_product(stress(grad(u)), grad(v)) - f(at) * value(v);
  }

  auto face(const ashlar::FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto traction = [&](const auto& w) { return stress(mean(grad(w))) * at.normal; };
    // The stiffest strain is a dilation. Twice its stiffness also covers the derivatives along the face.
    const double penalty = 2 * (2 * mu + dim * lambda) * at.penalty;
    return penalty * (jump(u) * jump(v)) - traction(u) * jump(v) - traction(v) * jump(u);
  }
};

} // namespace

int main(int argc, char** argv) {
  return ashlar::App("elasticity", "Small deformations of a solid.")
      .solve<Elasticity, 2, 3>()
      .main(argc, argv);
}
