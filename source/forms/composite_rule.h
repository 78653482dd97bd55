#pragma once

#include "forms/subdivision.h"

#include <functional>

namespace ashlar {

/// Gauss's rule on each piece of a Subdivision, for integrals of rough data against a cell's polynomials.
/// Those are given by their values on the Gauss grid of the whole cell or face.
template <int dim>
class CompositeRule {
public:
  using Piece = typename Subdivision<dim>::Piece;
  /// Fills in its values at the present piece's points.
  using Integrand = std::function<void(std::vector<double>& values)>;

  /// What is left of a function beside its projection, in one of as many equal bins as there are Gauss
  /// points.
  struct Remainder {
    double absolute = 0; ///< ∫ |r|
    double square = 0;   ///< ∫ r²
    double peak = 0;
  };

  struct Projection {
    /// At the whole's Gauss points, so that Gauss's rule gives the function's true moments.
    std::vector<double> values;
    std::vector<Remainder> remainders{};
    /// About the most that ∫ |f| can be off by, on the pieces that a front still cuts.
    double quadrature_error = 0;
    /// If not, the values are no use: they depend on how closely a pole was followed.
    bool is_integrable = true;
  };

  /// Both must outlive this.
  CompositeRule(const Subdivision<dim>& subdivision, const Samples<dim>& whole)
      : subdivision_(subdivision), whole_(whole) {}

  /// Makes each piece the present one in turn.
  void for_each_piece(const std::function<void()>& visit);
  const Piece& piece() const { return *piece_; }
  const Samples<dim>& samples() const { return samples_; }
  /// From the whole's Gauss points to the present piece's.
  void interpolate(std::span<const double> on_whole, std::vector<double>& on_piece);

  /// In L².
  Projection project(const Integrand& integrand, bool wants_remainders = false);
  /// The mean of each of a function's components, which run point by point.
  std::vector<double> mean(const Integrand& integrand);

  /// For each piece that is still rough, how much ∫ f changes with one point fewer along each axis. At a
  /// curved front these mostly cancel, and at a straight one they may not.
  std::vector<double> changes_by_rule(const Integrand& integrand);

  /// Bounds ∫ |f| over what may lie between the points, for the largest of a field's components.
  double unseen_integral(int field);

private:
  void move_to(const Piece& piece, int fewer_points = 0);
  void contract(bool to_piece, const double* in, double* out);
  void add_remainders(std::span<const double> values, Projection& projection);

  const Subdivision<dim>& subdivision_;
  const Samples<dim>& whole_;
  const Piece* piece_ = nullptr;
  std::array<Rule, dim> rules_;
  Samples<dim> samples_;
  std::vector<double> scratch_;
  std::vector<double> matrices_;
};

/// Replaces the samples of a rough field on a Gauss grid by those of its projection, in each component.
/// `sample` is the field's own function to use. Like that, it throws InputError.
template <int dim>
void sample_projection(const Domain<dim>& domain, const CellMap<dim>& map, const Field<dim>& field,
                       const Samples<dim>& samples, std::vector<double>& values,
                       void (Field<dim>::*sample)(const Samples<dim>&, std::vector<double>&)
                           const = &Field<dim>::sample);

} // namespace ashlar
