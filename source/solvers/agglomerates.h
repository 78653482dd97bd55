#pragma once

#include "forms/sparse_matrix.h"
#include "space/space.h"

namespace ashlar {

/// Discontinuous polynomials on the ancestors of a mesh's cells. On an adaptive mesh an ancestor counts once
/// for each level of cells within it, so that H/h is the same everywhere.
class Agglomerates {
public:
  /// The cells themselves, with their own bases.
  template <int dim>
  explicit Agglomerates(const Space<dim>& space);

  /// The ancestors that many levels up, or the coarse cells where there are fewer, with polynomials of that
  /// degree; and the matrix that embeds those here. Collective.
  std::pair<Agglomerates, SparseMatrix> coarsened(int levels, int degree) const;

  /// Whether all are coarse cells. Collective.
  bool is_coarsest() const;
  /// The unknowns of each that this rank owns, component by component.
  std::vector<int> sizes() const;

private:
  struct Place {
    unsigned coarse_cell = 0;
    int level = 0;
    std::array<unsigned, 3> position{};
    int level_of_cells = 0;
    int component = 0;

    Place ancestor(int levels) const;
    auto operator<=>(const Place&) const = default;
  };
  struct Member {
    Place place;
    const Basis* basis;
  };

  Agglomerates(int dim, MPI_Comm communicator) : dim_(dim), communicator_(communicator) {}

  void add_embedding(SparseMatrix::Builder& builder, int first_row, const Member& member,
                     const Member& ancestor, int first_column) const;

  int dim_;
  MPI_Comm communicator_;
  std::vector<Member> owned_;
};

} // namespace ashlar
