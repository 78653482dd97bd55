#pragma once

#include <deal.II/fe/fe.h>

#include <memory>
#include <string>

namespace ashlar {

/// The discontinuous deal.II element whose shape functions are the tensor products of a family's functions,
/// numbered with axis 0 fastest.
template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> make_element(const std::string& family, int degree);

} // namespace ashlar
