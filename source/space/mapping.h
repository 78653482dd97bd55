#pragma once

#include "space/skeleton.h"

#include <deal.II/fe/mapping.h>

namespace ashlar {

/// The cells' geometry for deal.II: exact if all are multilinear, else interpolated at that degree.
template <int dim>
std::unique_ptr<dealii::Mapping<dim>> make_mapping(const Skeleton<dim>& skeleton, int degree);

} // namespace ashlar
