#pragma once

#include "forms/form.h"

namespace ashlar {

/// The form's terms at the Gauss points of one face after another. The normal points out of side 0.
template <int dim>
class FaceTerms {
public:
  struct Point {
    std::array<dealii::Tensor<1, dim>, 2> conormal; ///< K n
    std::array<double, 2> diffusion{};              ///< n·K n
    /// Each side's weight in the mean flux; zero on a boundary whose flux is given.
    std::array<double, 2> share{};
    /// σ of the term J, or Robin's a.
    double penalty = 0;
    /// The weight of the squared jump in the energy norm.
    double norm_penalty = 0;
    /// |b·n| on a side into which the flow goes.
    std::array<double, 2> inflow{};
    /// b·n where it is positive, on side 0.
    double outflow = 0;
  };

  explicit FaceTerms(const Form<dim>& form) : form_(&form) {}

  /// With n points along each of the face's axes.
  void reinit(const Face& face, int n);
  void reinit(const Face& face) { reinit(face, form_->points_on(face)); }

  int size() const { return static_cast<int>(points_.size()); }
  const Point& operator[](int q) const { return points_[q]; }
  double weight(int q) const { return samples_[0].weight(q); }
  Samples<dim>& side(int which) { return samples_[which]; }

  const Coefficients<dim>& coefficients(int side, int q) const { return coefficients_[side][q]; }

  /// On the boundary.
  BoundaryKind boundary_kind() const { return condition_->kind; }
  std::span<const double> boundary_data();
  /// Whether the method's face terms apply: inside the domain, or on a Dirichlet boundary.
  bool has_jump() const { return condition_ == nullptr || boundary_kind() == BoundaryKind::dirichlet; }

  /// η, the factor of the square of this face's lifting in that side's cell.
  double lifting_penalty(int side) const;

  /// All terms but those that lifted cells compute themselves.
  std::span<const kernels::FacePoint> unit_terms() { return unit_terms_of(0, 1); }
  /// One side's share of those, which is semi-definite together with the terms in its cell.
  std::span<const kernels::FacePoint> unit_terms(int side) { return unit_terms_of(side, side); }

private:
  std::span<const kernels::FacePoint> unit_terms_of(int first_side, int last_side);
  void weigh(int q);
  double tilt(int q) const;
  double least_penalty(int q, int side) const;
  double liftings_as_penalty(int q, int side) const;
  double stable_penalty(int q, int side) const;
  double stable_penalty(int q) const;
  double given_penalty(int q, double gamma) const;
  double method_penalty(int q) const;
  double super_penalty_factor() const;
  double least_width() const;
  int highest_degree() const;

  const Form<dim>* form_;
  const Face* face_ = nullptr;
  const BoundaryCondition<dim>* condition_ = nullptr;
  std::array<Samples<dim>, 2> samples_;
  std::array<std::vector<Coefficients<dim>>, 2> coefficients_;
  std::vector<Point> points_;
  std::vector<double> data_;
  std::vector<kernels::FacePoint> unit_terms_;
};

} // namespace ashlar
