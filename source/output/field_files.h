#pragma once

#include "output/directory.h"
#include "output/vtu_piece.h"
#include "space/space.h"

#include <ashlar/output/results.h>

namespace ashlar {

/// The owned cells with their degree, rank, material and level; at their own degree and with the components
/// of `solution` if there are any, else only as finely as their shape needs.
template <int dim>
VtuPiece sample_piece(const Space<dim>& space, std::span<const Vector> solution = {});

/// Writes `stem.RANK.vtu` for each rank with cells, and `stem.pvtu`, which joins them. Collective.
void write_pieces(const OutputDirectory& directory, const std::string& stem, const VtuPiece& piece,
                  MPI_Comm communicator);

/// The VTU files that `Output/Fields` asks for, and the solution.pvd that lists them.
class FieldFiles {
public:
  /// Fails if a foreign file is in their way. Collective.
  FieldFiles(const Parameters& parameters, const OutputDirectory& directory);

  /// Writes the last of the cycles if it is wanted. `indicators` are squares. Collective.
  template <int dim>
  void offer(const std::vector<Cycle>& cycles, bool may_be_last, const Space<dim>& space,
             std::span<const Vector> solution, std::span<const double> indicators);

private:
  std::string stem_of(int cycle) const;

  const OutputDirectory* directory_;
  std::string wanted_;
};

} // namespace ashlar
