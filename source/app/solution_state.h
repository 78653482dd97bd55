#pragma once

#include "forms/problem.h"

#include <ashlar/app/solution.h>

namespace ashlar::detail {

template <int dim>
struct SolutionState {
  const Problem<dim>& problem;
  std::span<const Vector> components;
  double time;
  mutable std::unique_ptr<dealii::Mapping<dim>> mapping{}; ///< made on first use
};

} // namespace ashlar::detail
