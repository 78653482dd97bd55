#pragma once

#include "expression/expression.h"
#include "kernels/terms.h"

#include <ashlar/base/parameters.h>

#include <optional>

namespace ashlar {

/// A method, as the terms that it adds to the broken form A; docs/methods.md defines them.
struct Method {
  double consistency = 0;     ///< the factor of −F
  double adjoint = 0;         ///< of −S
  bool jumps = false;         ///< J
  bool lifting = false;       ///< L
  bool face_liftings = false; ///< R
  bool one_sided = false;     ///< whether β tilts the means
  bool is_continuous = false; ///< whether functions have no jumps, and meet the Dirichlet data

  bool has_liftings() const { return lifting || face_liftings; }
  bool is_symmetric() const { return consistency == adjoint; }
  /// If not, only a penalty that grows faster than 1/h makes it converge at full order.
  bool is_consistent() const { return consistency != 0; }
  bool is_singular() const { return lifting && !jumps && !face_liftings; }
  /// Whether it bounds the jumps of a function.
  bool is_stabilized() const { return jumps || face_liftings || is_continuous; }
  int lowest_degree() const { return is_stabilized() || is_symmetric() ? 1 : 2; }
  kernels::FluxFactors factors() const { return {consistency, adjoint, lifting ? 1. : 0.}; }
};

inline constexpr Method sipg{.consistency = 1, .adjoint = 1, .jumps = true};

/// A method with its settings; what is absent is chosen automatically.
struct Scheme {
  std::string name = "sipg";
  Method method = sipg;
  std::optional<double> penalty{};         ///< γ
  std::optional<double> lifting_penalty{}; ///< η
  std::optional<std::array<double, 3>> beta{};
  /// Asks for the positive definite form that multigrid smooths with: SIPG with at least the penalty that the
  /// method amounts to, and without convection or negative reaction.
  bool is_surrogate = false;
  /// Whether the penalty is a tiny one that only makes a singular method solvable.
  bool regularizes = false;

  /// For the dual problem of a boundary's flux: the data are no source, and 1 on the faces with this label.
  std::optional<int> unit_boundary{};

  /// Settings that the method has no use for are left out, so that one file serves all methods.
  static Scheme read(const Parameters& parameters, const Scope& scope, int dim);
  /// Refuses a degree at which the method is not stable.
  void expect_stable(const Parameters& parameters, int lowest_degree) const;
};

} // namespace ashlar
