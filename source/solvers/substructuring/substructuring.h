#pragma once

#include "solvers/krylov.h"
#include "solvers/subdomains.h"

namespace ashlar {

/// Orthogonalized substructuring, after Oden, Patra and Feng.
class Substructuring {
public:
  virtual ~Substructuring() = default;

  /// Improves `solution`. The goal and the result are those of CG on the interface. Collective.
  virtual Convergence solve(const Vector& load, Vector& solution, const Goal& goal) const = 0;
  /// How many numbers all ranks send in one application of the interface operator. Collective.
  virtual std::uint64_t values_sent() const = 0;
  /// The unknowns that subdomains share. Collective.
  virtual std::int64_t interface_size() const = 0;
};

/// The name of the interface's preconditioner. Throws InputError if that needs continuous elements in vain.
std::string interface_preconditioner(const Parameters& parameters, bool is_continuous);

/// The form must be symmetric and positive definite. Collective.
template <int dim>
std::unique_ptr<Substructuring> make_substructuring(const System<dim>& system, const Subdomains& subdomains);

} // namespace ashlar
