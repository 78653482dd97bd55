#pragma once

#include "basis/polynomial.h"

#include <ashlar/base/parameters.h>

#include <functional>
#include <string>

namespace ashlar {

/// A way to span the polynomials of each degree on [−1, 1]; a plug-in. Functions with a value or a slope at
/// an end should stand near that end of the list, since faces touch only those layers.
struct Family {
  std::function<std::vector<Polynomial>(int degree)> functions;
  /// Whether these are the functions of deal.II's FE_DGQ, which then serves as the element.
  bool is_fe_dgq = false;
};

/// The best conditioned family with two trace layers. At degree 1 its coefficients are the end values.
inline const std::string default_family = "c1-orthogonal";

/// Vertex, edge and bubble functions: a lower degree's are among a higher one's.
inline const std::string hierarchical_family = "integrated-legendre";
inline const std::string nodal_family = "lagrange";

/// The combinations of orthonormal functions whose derivatives are orthogonal too, smoothest first.
std::vector<Polynomial> stiffness_eigenfunctions(const std::vector<Polynomial>& functions);

/// The name of the family that `Discretization/Basis` asks for.
std::string chosen_family(const Parameters& parameters, bool is_continuous);

} // namespace ashlar
