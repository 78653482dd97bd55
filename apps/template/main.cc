// A start for your own app. It solves −Δu + c u = f by SIPG.

#include <ashlar/app/app.h>

namespace {

const ashlar::NumberParameter reaction("Model/Reaction", 1, {.from = 0}, "c in -div grad u + c u = f.");
const ashlar::FormulaParameter source("Model/Source", "0", "f.");

template <int dim>
struct Model {
  ashlar::Setup<dim> setup;
  double c = reaction(setup);
  ashlar::Formula<dim> f{source, setup};

  auto cell(const ashlar::CellPoint<dim>& at, const auto& u, const auto& v) const {
    return grad(u) * grad(v) + (c * value(u) - f(at)) * value(v);
  }

  /// Also on the Dirichlet boundary, where jump(u) is u − g.
  auto face(const ashlar::FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto n = at.normal;
    return at.penalty * jump(u) * jump(v) - mean(grad(u)) * n * jump(v) - mean(grad(v)) * n * jump(u);
  }
};

} // namespace

int main(int argc, char** argv) {
  return ashlar::App("my_app", "Solves my model.").solve<Model, 2, 3>().main(argc, argv);
}
