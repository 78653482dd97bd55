#pragma once

#include "solvers/substructuring/subdomain.h"
#include "space/ghosts.h"

namespace ashlar {

/// The system on the unknowns that several subdomains share. It is applied subdomain by subdomain, and never
/// assembled. Its vectors have each unknown on the rank that owns it anyway. All is collective.
class Interface : public LinearOperator {
public:
  /// `traits` are those of the owned unknowns.
  Interface(std::vector<std::vector<SubdomainCell>> subdomains, std::span<const UnknownTraits> traits,
            MPI_Comm communicator);

  MPI_Comm communicator() const { return communicator_; }
  std::vector<Subdomain>& subdomains() { return subdomains_; }
  const std::vector<Subdomain>& subdomains() const { return subdomains_; }
  /// This rank's unknowns of the interface.
  const std::vector<Shared>& owned() const { return owned_; }

  void apply(const double* source, double* result) const override;

  /// The interface's entries of a vector of all unknowns.
  Vector part_of(const Vector& all) const;
  /// The load on the interface functions, once they are orthogonal to the interiors.
  Vector orthogonalized(const Vector& load) const;
  /// Sets the interface and the interiors of `solution`, each subdomain by itself.
  void solve_subdomains(const Vector& load, const Vector& on_interface, Vector& solution) const;

  /// Each subdomain's entries of an interface vector.
  std::vector<std::vector<double>> spread(const double* source) const;
  /// The transpose.
  void sum(const std::vector<std::vector<double>>& parts, double* result) const;

  /// How many numbers all ranks send in one application.
  std::uint64_t values_sent() const { return 2 * interface_ghosts_.values_sent(); }

private:
  struct Claim;
  std::vector<Shared> settle(const std::vector<Claim>& claims, std::span<const UnknownTraits> traits,
                             int first);
  std::vector<std::vector<double>> interiors_of(const Vector& all) const;

  MPI_Comm communicator_;
  std::vector<Subdomain> subdomains_;
  std::vector<Shared> owned_;
  std::vector<int> owned_places_; ///< among all owned unknowns
  Ghosts interior_ghosts_;
  Ghosts interface_ghosts_;
  std::vector<std::vector<int>> places_; ///< of each subdomain's interface, in the local array
};

} // namespace ashlar
