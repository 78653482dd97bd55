#pragma once

#include "support/apps.h"

namespace ashlar::test {

template <int dim>
struct Sipg {
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    return grad(u) * grad(v) - value(v);
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    return at.penalty * jump(u) * jump(v) - mean(grad(u)) * at.normal * jump(v) -
           mean(grad(v)) * at.normal * jump(u);
  }
};

/// Brezzi's method with η = 1, which has both kinds of lifting.
template <int dim>
struct Brezzi {
  static constexpr bool has_liftings = true;
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    return (grad(u) + lifting(u)) * (grad(v) + lifting(v)) - value(v);
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    return -(mean(lifting(u)) * at.normal) * jump(v);
  }
};

/// With μ = 1, λ = 2 and the body force (−8, −2, −2) or its first two entries.
template <int dim>
struct Solid {
  static constexpr int components = dim;
  static auto stress(const auto& gradient) {
    auto sigma = gradient + transpose(gradient);
    for (int i = 0; i < dim; ++i)
      sigma[i][i] += 2 * trace(gradient);
    return sigma;
  }
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    auto sum = scalar_product(stress(grad(u)), grad(v));
    for (int i = 0; i < dim; ++i)
      sum += (i == 0 ? 8 : 2) * value(v)[i];
    return sum;
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto traction = [&](const auto& w) { return stress(mean(grad(w))) * at.normal; };
    return 16 * at.penalty * (jump(u) * jump(v)) - traction(u) * jump(v) - traction(v) * jump(u);
  }
};

/// Hanging faces, degrees from 2 to 4, and both kinds of boundary.
inline Settings mixed_problem(int dim) {
  return {{"Mesh/Dimension", std::to_string(dim)},
          {"Mesh/Refinements", dim == 3 ? "1" : "2"},
          {"Mesh/Refine where", dim == 3 ? "x + y + z < 1" : "x < 0.5"},
          {"Discretization/Degree", dim == 3 ? "x < 0.4 ? 1 : 2" : "x < 0.3 ? 2 : 4"},
          {"Boundary/Dirichlet", "left: 1 + x; right: 2"},
          {"Boundary/Neumann", "rest: x"},
          {"Partition/Method", "metis"},
          {"Output/Probes", std::array{"0.3", "0.3, 0.6", "0.3, 0.6, 0.1"}[dim - 1]}};
}

} // namespace ashlar::test
