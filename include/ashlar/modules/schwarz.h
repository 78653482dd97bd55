#pragma once

#include <ashlar/modules/cell_matrices.h>

#include <memory>

namespace ashlar {

/// Two-level additive Schwarz without overlap, B = Σ Rᵢᵀ Aᵢ⁻¹ Rᵢ + R₀ᵀ A₀⁻¹ R₀, with exact solves (Feng and
/// Karakashian, SIAM J. Numer. Anal. 39, 2001). A DoF that several parts share goes to the one that gives
/// most to its diagonal entry. The coarse space is the near null space on each part by itself. All is
/// collective, and all ranks throw the same errors.
class PreconditionSchwarz {
public:
  /// What the cells' matrices do not tell.
  struct AdditionalData {
    /// More functions, such as the coordinates, give a better coarse space.
    NearNullSpace near_null_space{};
  };

  PreconditionSchwarz();
  ~PreconditionSchwarz();

  /// Factorizes. The matrix need not be symmetric. Throws InputError for data that do not fit the cells, and
  /// ComputationError if a subdomain is singular.
  void initialize(const CellMatrices& cells, const AdditionalData& data);
  void initialize(const CellMatrices& cells) { initialize(cells, {}); }

  /// On constrained entries it is the identity.
  template <typename VectorType>
  void vmult(VectorType& destination, const VectorType& source) const {
    detail::set_owned_entries(apply_to_owned(detail::owned_entries_of(source, owned_)), owned_, destination);
  }

private:
  std::vector<double> apply_to_owned(std::vector<double> source) const;

  struct Factors;
  std::unique_ptr<Factors> factors_;
  dealii::IndexSet owned_;
};

} // namespace ashlar
