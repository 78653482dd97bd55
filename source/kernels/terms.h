#pragma once

#include <array>

/// A bilinear form as the kernels and the assembly take it: in the unit cell's coordinates, with geometry,
/// coefficients and quadrature weights multiplied out.
namespace ashlar::kernels {

/// At a point of a cell: ∇v·(diffusion ∇u) + v (convection·∇u + reaction u).
struct CellPoint {
  std::array<std::array<double, 3>, 3> diffusion{};
  std::array<double, 3> convection{};
  double reaction = 0;
};

/// At a point of a face, with the jump [u] = u₀ − u₁ and the mean flux {u} = Σₛ fluxₛ·∇uₛ:
///
///     (penalty₀ v₀ − penalty₁ v₁) [u] − consistency {u} [v] − adjoint {v} [u]
///
/// The penalties differ by upwinding. The derivatives in ∇uₛ are along side s's own normal axis, then along
/// the face's own coordinates. A boundary face has no side 1.
struct FacePoint {
  std::array<double, 2> penalty{};
  std::array<std::array<double, 3>, 2> flux{};
};

/// The factors of the two flux terms, and of the product of two whole liftings.
struct FluxFactors {
  double consistency = 1;
  double adjoint = 1;
  double lifting = 0;
};

} // namespace ashlar::kernels
