#pragma once

#include "forms/selection.h"
#include "space/skeleton.h"
#include "space/vector.h"

namespace ashlar {

enum class BoundaryKind : std::uint8_t { dirichlet, neumann, robin };

/// Such as `Dirichlet`.
std::string_view name_of(BoundaryKind kind);

/// Which clause of the `Boundary` keys holds at which point, whatever the equation.
///
/// A key that names a boundary has it to itself. Elsewhere the conditions of Dirichlet, Neumann and Robin are
/// tried in that order, and then the rest holds.
template <int dim>
class BoundaryClauses {
public:
  struct Clause {
    BoundaryKind kind;
    std::string value;
    /// Among its key's; none for the default.
    std::optional<int> index;
  };

  BoundaryClauses(const Parameters& parameters, const Scope& scope, const Domain<dim>& domain,
                  bool has_exact_solution);

  static const Parameter<std::string>& parameter_of(BoundaryKind kind);
  const Selection<dim>& selection(BoundaryKind kind) const { return selections_[static_cast<int>(kind)]; }
  /// Key after key, and last the default. Cases refer to these.
  const std::vector<Clause>& all() const { return clauses_; }

  /// The ways in which regions differ.
  struct Layout {
    Cases cases;
    Field<dim> clause;
    Field<dim> is_dirichlet; ///< 1 or 0
  };
  const std::vector<Layout>& layouts() const { return layouts_; }
  int layout_index(const Face& face) const { return layout_of_region_[face.region]; }
  const Layout& layout_of(const Face& face) const { return layouts_[layout_index(face)]; }

  int at_center(const Cell<dim>& cell, const Face& face) const;
  /// Throws InputError if two keys claim the centre of a face. Collective.
  void expect_single_claims(const Skeleton<dim>& skeleton) const;

private:
  int number_of(BoundaryKind kind, int index) const;
  Cases cases_in(unsigned region, int rest) const;

  std::vector<Selection<dim>> selections_;
  std::vector<Clause> clauses_;
  std::vector<Layout> layouts_;
  std::vector<int> layout_of_region_;
};

template <int dim>
dealii::Point<dim> center_of(const Cell<dim>& cell, const Face& face) {
  Samples<dim> samples;
  samples.reinit(cell.map, Grid(dim, face.both[0], 1));
  return samples.points()[0];
}

} // namespace ashlar
