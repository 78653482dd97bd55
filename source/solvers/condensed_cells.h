#pragma once

#include "forms/element_matrices.h"

#include <deal.II/lac/lapack_full_matrix.h>

namespace ashlar {

/// Static condensation: in each cell, the other functions are made orthogonal to the bubbles in the form. The
/// bubbles then part from the system. Vectors keep their numbering. All is collective.
class CondensedCells {
public:
  using Source = std::function<Element(std::size_t cell)>;
  using Sink = std::function<void(std::size_t cell, Element)>;

  /// Gives `sink` each of this rank's elements on the orthogonalized functions. The rank owns that many
  /// unknowns, and its elements' bubbles are among those.
  CondensedCells(std::size_t cell_count, const Source& source, const Sink& sink, std::size_t owned_size,
                 MPI_Comm communicator);

  /// The owned unknowns that are bubbles, by global numbers.
  std::vector<int> bubbles() const;

  /// The load on the orthogonalized functions, in place. That on the bubbles stays.
  void orthogonalize(double* load) const;
  /// Completes a solution that has all but its bubbles.
  void recover_bubbles(const double* load, double* solution) const;

private:
  using Dense = dealii::LAPACKFullMatrix<double>;

  struct Condensed {
    std::vector<int> bubbles;
    std::vector<int> others;
    Dense factors;  ///< of the bubbles' block
    Dense response; ///< the bubbles to take from each other function
    Dense coupling; ///< the bubbles' columns in the others' rows

    dealii::Vector<double> solve_bubbles(const double* load) const;
  };

  Element condense(Element element);

  std::vector<Condensed> cells_;
  Ghosts ghosts_;
};

} // namespace ashlar
