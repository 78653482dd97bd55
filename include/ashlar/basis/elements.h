#pragma once

#include <deal.II/fe/fe_poly.h>

#include <memory>
#include <string>

namespace ashlar {

class Basis;

/// What Ashlar's elements share. All are **discontinuous**: they span Q_p on each line, quadrilateral or
/// hexahedron, like dealii::FE_DGQ, and share no DoF with a neighbour. "C1" names their 1D functions, and no
/// continuity between cells. The degree runs from 1 to 16, and the functions are numbered with axis 0
/// fastest.
///
/// They are not nodal, so the function 1 does not have the coefficients 1. VectorTools::interpolate works, at
/// Gauss's points. Restriction, and interpolation to a lower degree, are L² projections on the unit cell.
template <int dim>
class FE_DGQProduct : public dealii::FE_Poly<dim> {
public:
  std::string get_name() const override;

  /// Whether the function has a value on the face; one with only a slope there has not.
  bool has_support_on_face(unsigned int shape_index, unsigned int face_index) const override;
  /// The functions that take part in a constant.
  std::pair<dealii::Table<2, bool>, std::vector<unsigned int>> get_constant_modes() const override;
  void convert_generalized_support_point_values_to_dof_values(
      const std::vector<dealii::Vector<double>>& support_point_values,
      std::vector<double>& nodal_values) const override;

  /// From any scalar element with shape functions on the unit cell.
  void get_interpolation_matrix(const dealii::FiniteElement<dim>& source,
                                dealii::FullMatrix<double>& matrix) const override;
  const dealii::FullMatrix<double>&
  get_prolongation_matrix(unsigned int child,
                          const dealii::RefinementCase<dim>& refinement_case =
                              dealii::RefinementCase<dim>::isotropic_refinement) const override;
  /// The children's parts add up.
  const dealii::FullMatrix<double>&
  get_restriction_matrix(unsigned int child,
                         const dealii::RefinementCase<dim>& refinement_case =
                             dealii::RefinementCase<dim>::isotropic_refinement) const override;

  dealii::FiniteElementDomination::Domination compare_for_domination(const dealii::FiniteElement<dim>& other,
                                                                     unsigned int codim = 0) const override;

  /// No DoF is shared, so there is nothing to identify or constrain.
  /// @{
  using Identities = std::vector<std::pair<unsigned int, unsigned int>>;
  bool hp_constraints_are_implemented() const override { return true; }
  Identities hp_vertex_dof_identities(const dealii::FiniteElement<dim>&) const override { return {}; }
  Identities hp_line_dof_identities(const dealii::FiniteElement<dim>&) const override { return {}; }
  Identities hp_quad_dof_identities(const dealii::FiniteElement<dim>&, unsigned int = 0) const override {
    return {};
  }
  void get_face_interpolation_matrix(const dealii::FiniteElement<dim>&, dealii::FullMatrix<double>&,
                                     unsigned int = 0) const override {}
  void get_subface_interpolation_matrix(const dealii::FiniteElement<dim>&, unsigned int,
                                        dealii::FullMatrix<double>&, unsigned int = 0) const override {}
  /// @}

protected:
  /// `family` is a value of `Discretization/Basis`. Throws InputError if the degree is out of range.
  FE_DGQProduct(const std::string& class_name, const std::string& family, unsigned int degree);

private:
  FE_DGQProduct(std::string class_name, const Basis& basis);

  struct Transfers;
  std::string class_name_;
  const Basis* basis_;
  const Transfers* transfers_ = nullptr;
};

/// A discontinuous element of the four cubic Hermite functions and the bubbles (1 − x²) I_{n−2}, for the
/// integrated Legendre polynomials I_n (Mukhamedov, PhD thesis, Brunel University London, 2018). Only one
/// layer of its functions has a value on a face, and one more a normal derivative. Its mass matrix is badly
/// conditioned at high degrees.
template <int dim>
class FE_DGQC1 final : public FE_DGQProduct<dim> {
public:
  explicit FE_DGQC1(unsigned int degree) : FE_DGQProduct<dim>("FE_DGQC1", "c1", degree) {}
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override {
    return std::make_unique<FE_DGQC1>(this->degree);
  }
};

/// FE_DGQC1 with the bubbles (1 − x²)² P_{n−4}. It is discontinuous too.
template <int dim>
class FE_DGQC1Legendre final : public FE_DGQProduct<dim> {
public:
  explicit FE_DGQC1Legendre(unsigned int degree)
      : FE_DGQProduct<dim>("FE_DGQC1Legendre", "c1-legendre", degree) {}
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override {
    return std::make_unique<FE_DGQC1Legendre>(this->degree);
  }
};

/// FE_DGQC1's functions, recombined to be nearly orthogonal: the same two layers on a face, and a mass matrix
/// that is well conditioned at any degree. It is discontinuous too, and the one to choose.
template <int dim>
class FE_DGQC1Orthogonal final : public FE_DGQProduct<dim> {
public:
  explicit FE_DGQC1Orthogonal(unsigned int degree)
      : FE_DGQProduct<dim>("FE_DGQC1Orthogonal", "c1-orthogonal", degree) {}
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override {
    return std::make_unique<FE_DGQC1Orthogonal>(this->degree);
  }
};

/// A discontinuous hierarchical element of (1 ∓ x)/2 and the integrated Legendre polynomials.
template <int dim>
class FE_DGQIntegratedLegendre final : public FE_DGQProduct<dim> {
public:
  explicit FE_DGQIntegratedLegendre(unsigned int degree)
      : FE_DGQProduct<dim>("FE_DGQIntegratedLegendre", "integrated-legendre", degree) {}
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override {
    return std::make_unique<FE_DGQIntegratedLegendre>(this->degree);
  }
};

/// Adds these four to the names that FETools::get_fe_by_name knows, in 1D to 3D. That list is global, so
/// Ashlar never does this unasked. Further calls do nothing.
void add_fe_names();

} // namespace ashlar
