#include "base/parameter.h"
#include "basis/basis.h"
#include "basis/dense.h"
#include "basis/family.h"

#include <deal.II/base/quadrature_lib.h>

#include <cmath>

namespace ashlar {
namespace {

using Functions = std::vector<Polynomial>;

const Polynomial abscissa = Polynomial::x();
const Polynomial rising = (1 + abscissa) / 2;
const Polynomial falling = rising.mirrored();
const Polynomial arch = 1 - abscissa * abscissa;

Polynomial integrated_legendre(int n) {
  return (Polynomial::legendre(n) - Polynomial::legendre(n - 2)) / (2 * n - 1);
}

Polynomial normalized(const Polynomial& f) {
  return f / std::sqrt(mean_product(f, f));
}

/// Normalizes what remains of `f` beside the orthonormal `others`. The second pass mends the first's
/// round-off.
Polynomial orthonormalized(Polynomial f, const Functions& others) {
  for (int pass = 0; pass < 2; ++pass)
    for (const Polynomial& other : others)
      f = f - other * mean_product(f, other);
  return normalized(f);
}

/// The value function and the slope function of the left end, the bubbles, and the right end's in reverse.
struct C1Functions {
  Polynomial value = falling * falling * (2 + abscissa);
  Polynomial slope = falling * falling * (1 + abscissa);
  Functions bubbles;

  Functions in_order() const {
    Functions all{value, slope};
    all.insert(all.end(), bubbles.begin(), bubbles.end());
    all.insert(all.end(), {0 - slope.mirrored(), value.mirrored()});
    return all;
  }
};

/// Below degree 3 there are no Hermite functions, but Bernstein's have two trace layers too.
Family c1_family(const std::function<Polynomial(int n)>& bubble,
                 const std::function<C1Functions(C1Functions)>& improve = std::identity{}) {
  return {[=](int degree) -> Functions {
    if (degree == 1)
      return {falling, rising};
    if (degree == 2)
      return {falling * falling, 2 * falling * rising, rising * rising};
    C1Functions functions;
    for (int n = 4; n <= degree; ++n)
      functions.bubbles.push_back(bubble(n));
    return improve(functions).in_order();
  }};
}

C1Functions orthogonalized(const C1Functions& plain) {
  Functions done;
  for (const Polynomial& bubble : plain.bubbles)
    done.push_back(orthonormalized(bubble, done));
  const Functions bubbles = stiffness_eigenfunctions(done);
  done.push_back(orthonormalized(plain.slope, done));
  return {orthonormalized(plain.value, done), done.back(), bubbles};
}

Polynomial c1_bubble(int n) {
  return arch * integrated_legendre(n - 2);
}

Functions hierarchical_functions(int degree) {
  Functions functions{falling};
  for (int n = 2; n <= degree; ++n)
    functions.push_back(integrated_legendre(n));
  functions.push_back(rising);
  return functions;
}

Functions legendre_functions(int degree) {
  Functions functions;
  for (int n = 0; n <= degree; ++n)
    functions.push_back(normalized(Polynomial::legendre(n)));
  return functions;
}

Functions lagrange_functions(int degree) {
  const dealii::QGaussLobatto<1> rule(degree + 1);
  const auto node = [&](int i) { return 2.L * rule.point(i)[0] - 1; };
  Functions functions(degree + 1, Polynomial(1));
  for (int i = 0; i <= degree; ++i)
    for (int j = 0; j <= degree; ++j)
      if (j != i)
        functions[i] = functions[i] * (abscissa - node(j)) / (node(i) - node(j));
  return functions;
}

const std::array<Registry<Family>::Entry, 6> built_in_families{{
    {default_family, "the C1 functions, made nearly orthogonal", c1_family(c1_bubble, orthogonalized)},
    {"c1", "cubic Hermite functions, and bubbles from integrated Legendre polynomials", c1_family(c1_bubble)},
    {"c1-legendre", "cubic Hermite functions, and bubbles from Legendre polynomials",
     c1_family([](int n) { return arch * arch * Polynomial::legendre(n - 4); })},
    {hierarchical_family, "the hierarchical basis", {hierarchical_functions}},
    {"legendre", "the orthonormal basis", {legendre_functions}},
    {nodal_family, "nodal at Gauss-Lobatto points: deal.II's FE_DGQ", {lagrange_functions, true}},
}};

const Parameter<std::string> basis_parameter(
    "Discretization/Basis", "auto", range::one_of([] {
      std::vector<Choice> choices = Registry<Family>::choices();
      choices.insert(choices.begin(),
                     {"auto", default_family + ", or for continuous elements " + nodal_family});
      return choices;
    }),
    "The 1D functions whose tensor products span each cell's polynomials. All give the same solution; they "
    "differ in sparsity, conditioning and the data that ranks exchange.");

} // namespace

Functions stiffness_eigenfunctions(const Functions& functions) {
  const int size = static_cast<int>(functions.size());
  if (size == 0)
    return {};
  const Matrix stiffness(size, size, [&](int i, int j) {
    return mean_product(functions[i].derivative(), functions[j].derivative());
  });
  const Matrix rotation = eigenpairs(stiffness, identity(size)).vectors;
  Functions rotated(size);
  for (int k = 0; k < size; ++k) {
    for (int i = 0; i < size; ++i)
      rotated[k] = rotated[k] + functions[i] * rotation(i, k);
    if (rotated[k].derivative().derivative()(1) < 0) // LAPACK's choice of sign must not show
      rotated[k] = 0 - rotated[k];
  }
  return rotated;
}

std::string chosen_family(const Parameters& parameters, bool is_continuous) {
  std::string name = basis_parameter(parameters);
  if (name == "auto")
    return is_continuous ? nodal_family : default_family;
  if (const kernels::Line& line = Basis::get(name, 4).line();
      is_continuous && (line.value_layers > 1 || std::abs(line.ends.values(0, 0) - 1) > 1e-14))
    basis_parameter.refuse(parameters,
                           "continuous elements need one function for each vertex that is 1 there, which " +
                               name + " lacks; choose auto, lagrange or integrated-legendre");
  return name;
}

} // namespace ashlar
