#pragma once

#include "output/directory.h"
#include "space/space.h"

namespace ashlar {

/// The VTU files that `Output/Fields` asks for, and the solution.pvd that lists them.
class FieldFiles {
public:
  FieldFiles(const Parameters& parameters, const OutputDirectory& directory);

  /// Writes a cycle if it is wanted. `indicators` are squares. Collective.
  template <int dim>
  void offer(int cycle, bool may_be_last, const Space<dim>& space, const Vector& solution,
             std::span<const double> indicators);

private:
  const OutputDirectory* directory_;
  std::string wanted_;
  std::vector<std::pair<int, std::string>> written_;
};

} // namespace ashlar
