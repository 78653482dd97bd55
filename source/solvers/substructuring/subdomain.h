#pragma once

#include "forms/element_matrices.h"
#include "solvers/substructuring/cholesky.h"

namespace ashlar {

/// An element on its way into a subdomain.
struct SubdomainCell {
  int part = 0;
  int number = 0; ///< among all cells
  double diffusion = 0;
  Element element;
};

/// What an unknown's owner knows of it beforehand.
struct UnknownTraits {
  /// With DG, the part that its cell is in.
  int part = 0;
  /// With continuity, the first unknown of its edge or face; negative at a vertex.
  int block = -1;
  /// Whether a subdomain sees only part of its edge or face, as where hanging neighbours are cut apart.
  bool is_torn = false;
};

/// How the subdomains share an unknown.
struct Shared : UnknownTraits {
  int sharers = 0;
  /// The same for unknowns with the same sharers.
  std::uint64_t signature = 0;
  int number = -1; ///< on the interface, if it has several sharers
  /// One subdomain's part of it, by their diffusions.
  double share = 0;
};

/// Connected cells, in which the interface functions are made orthogonal to the interior ones.
class Subdomain {
public:
  /// `unknowns` are those of the cells, in rising order, and `shared` follows them.
  Subdomain(const std::vector<SubdomainCell>& cells, const std::vector<int>& unknowns,
            const std::vector<Shared>& shared);

  /// By global numbers.
  const std::vector<int>& interior() const { return interior_; }
  const std::vector<Shared>& interface() const { return interface_; }
  int interface_size() const { return static_cast<int>(interface_.size()); }

  /// The lower triangle of its matrix, with the interior first. It is given away.
  Factorization::Entries take_matrix() { return std::move(matrix_); }

  /// The form between the orthogonalized interface functions, applied in place to that many vectors.
  void apply(double* on_interface, int count = 1) const;
  /// What a load on the interior adds to that on the orthogonalized interface functions.
  std::vector<double> load_from(std::vector<double> interior_load) const;
  /// The interior of the solution.
  std::vector<double> solve(std::vector<double> interior_load, const std::vector<double>& on_interface) const;

private:
  Factorization::Entries assemble(const std::vector<SubdomainCell>& cells, const std::vector<int>& unknowns,
                                  const std::vector<Shared>& shared);

  std::vector<int> interior_;
  std::vector<Shared> interface_;
  Factorization::Entries matrix_;
  Cholesky interior_inverse_;
  // The interface's rows, each with its own numbering:
  SparseRows to_interior_;
  SparseRows to_interface_;
};

} // namespace ashlar
