#pragma once

#include "forms/cell_kernels.h"
#include "forms/extremes.h"
#include "forms/term_source.h"
#include "space/unknowns.h"

namespace ashlar {

/// A body whose constant nothing fixes gets the term (a·u)(a·v), a multiple of the product of the means on
/// one of its cells. That makes the form regular, and picks one of its solutions.
struct Anchor {
  CellIndex cell;
  std::size_t offset;          ///< of the cell's coefficients
  std::vector<double> weights; ///< a
};

/// What decides between solvers, apart from the coefficients' extremes.
struct Capabilities {
  /// Whether it is consistent and bounds the jumps as SIPG does. Otherwise Krylov methods gain nothing.
  bool is_like_sipg = true;
  /// Whether the kernels can apply it.
  bool has_kernels = true;
  /// Whether it has a positive definite surrogate for multigrid to smooth with.
  bool has_surrogate = true;
  /// Whether it is a sum of semi-definite elements, as substructuring needs.
  bool has_elements = true;
  /// Whether all that is known of it comes from samples of a program's code.
  bool is_sampled = false;
  /// The factor by which its penalties raise the condition number; infinite if they grow under refinement.
  double penalty_factor = 1;
};

enum class FormVariant {
  /// The same form on the same functions, in another basis.
  same,
  /// A positive definite form that is near this one in energy, with any degrees.
  surrogate,
  /// That on the continuous functions of the same degrees.
  continuous_surrogate
};

/// A linear operator Eᵀ Bᵀ D B E on some unknowns: the built-in equation's, or a weak form's Jacobian. It is
/// all that the assembly, the matrix-free operator and the solvers know of a problem.
template <int dim>
class BilinearForm {
public:
  virtual ~BilinearForm() = default;

  virtual const Unknowns<dim>& unknowns() const = 0;
  const Space<dim>& space() const { return unknowns().space(); }
  const Skeleton<dim>& skeleton() const { return space().skeleton(); }
  MPI_Comm communicator() const { return space().communicator(); }
  virtual bool is_continuous() const = 0;
  /// The space is on the same mesh, and must outlive the result. Collective.
  virtual std::unique_ptr<BilinearForm> variant_on(const Space<dim>& space, FormVariant variant) const = 0;

  virtual Capabilities capabilities() const = 0;
  virtual const Extremes& extremes() const = 0;
  /// What makes it unsymmetric, such as `convection`; empty if nothing does. Collective.
  virtual std::string asymmetry() const = 0;
  /// Whether a reaction or a Robin coefficient is negative somewhere, so that it may be indefinite.
  /// Collective.
  virtual bool has_negative_terms() const = 0;
  /// A typical size of the diffusion in an owned cell.
  virtual double diffusion_in(CellIndex cell) const = 0;

  /// Whether the face has terms. Continuous elements have them only where a flux is given.
  virtual bool acts_on(const Face& face) const = 0;
  /// On any rank. Collective.
  virtual bool has_lifted_cells() const = 0;
  /// On any rank.
  virtual bool is_floating() const { return false; }
  /// Those on this rank's cells.
  virtual std::span<const Anchor> anchors() const { return {}; }

  /// For one thread.
  virtual std::unique_ptr<TermSource> terms() const = 0;
  /// For the rows of those cells. By default they are made from `terms`, without the nonlocal ones.
  /// @{
  virtual void fill(CellKernels<float>& kernels, const KernelRequest& request) const;
  virtual void fill(CellKernels<double>& kernels, const KernelRequest& request) const;
  /// @}

protected:
  BilinearForm() = default;
  BilinearForm(const BilinearForm&) = default;
  BilinearForm& operator=(const BilinearForm&) = default;
};

} // namespace ashlar
