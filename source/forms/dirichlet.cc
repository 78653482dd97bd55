#include "forms/dirichlet.h"

#include "base/collective.h"
#include "basis/family.h"
#include "forms/cell_terms.h"
#include "forms/face_terms.h"
#include "forms/local_matrices.h"

namespace ashlar {
namespace {

/// Subtracts the operator's terms on one cell and its boundary faces.
template <int dim>
void subtract_product(const Form<dim>& form, CellIndex cell, const double* function, bool transposes,
                      double* result) {
  const Basis& basis = form.space().basis(cell);
  CellTerms<dim> cell_terms(form);
  const std::span<const kernels::CellPoint> terms = cell_terms.unlifted(cell);
  const Grid& grid = cell_terms.samples().grid();
  const int size = grid.size();
  std::vector<double> trial((dim + 1) * size); // the values, then each derivative
  std::vector<double> test(trial.size());
  for (int k = Grid::value; k < dim; ++k)
    grid.evaluate(basis, k, function, &trial[(k + 1) * size]);
  for (int q = 0; q < size; ++q) {
    test[q] = -terms[q].reaction * trial[q];
    for (int j = 0; j < dim; ++j) {
      const int slope = (j + 1) * size + q;
      test[transposes ? slope : q] -= terms[q].convection[j] * trial[transposes ? q : slope];
      for (int i = 0; i < dim; ++i)
        test[(i + 1) * size + q] -= terms[q].diffusion[i][j] * trial[slope];
    }
  }
  for (int k = Grid::value; k < dim; ++k)
    grid.integrate(basis, k, &test[(k + 1) * size], result);

  FaceTerms<dim> face_terms(form);
  for (const HalfFace half : form.skeleton().faces_of(cell))
    if (const Face& face = form.skeleton().faces()[half.face]; form.acts_on(face)) {
      face_terms.reinit(face);
      const std::span<const double> values = face_terms.side(0).values(basis, function);
      test.resize(values.size());
      for (int q = 0; q < face_terms.size(); ++q)
        test[q] = -face_terms.weight(q) * face_terms[q].penalty * values[q];
      face_terms.side(0).grid().integrate(basis, Grid::value, test.data(), result);
    }
}

} // namespace

template <int dim>
bool Dirichlet<dim>::is_on_it(const Face& face) const {
  return face.at_boundary() && !form_->acts_on(face);
}

template <int dim>
Vector Dirichlet<dim>::extension() const {
  FaceTerms<dim> terms(*form_);
  return values_.extension([&](const Face& face, int n) {
    if (!is_on_it(face))
      return std::span<const double>();
    terms.reinit(face, n);
    return terms.boundary_data();
  });
}

template <int dim>
Vector Dirichlet<dim>::less_product(Vector load, const Vector& function, bool transposes) const {
  on_all_ranks(form_->communicator(), [&] {
    for (const CellIndex cell : values_.reached_cells())
      subtract_product(*form_, cell, function.begin() + form_->space().offset(cell), transposes,
                       load.begin() + form_->space().offset(cell));
  });
  return load;
}

template <int dim>
std::array<std::size_t, 1 << dim> Dirichlet<dim>::vertices_of(CellIndex cell) const {
  const int degree = form_->space().degree(cell);
  std::array<std::size_t, 1 << dim> places{};
  for (int vertex = 0; vertex < 1 << dim; ++vertex) {
    places[vertex] = form_->space().offset(cell);
    for (int axis = 0; axis < dim; ++axis)
      places[vertex] += (vertex >> axis & 1) * degree * kernels::power(degree + 1, axis);
  }
  return places;
}

/// The residual at a fixed vertex is the flux near it. What the faces' own fluxes miss of that is spread over
/// them by the vertex's linear function.
template <int dim>
std::vector<double> Dirichlet<dim>::flux_corrections(const Vector& load, const Vector& solution) const {
  using PerVertex = std::array<double, 1 << dim>;
  const Space<dim>& space = form_->space();
  const std::vector<Face>& faces = space.skeleton().faces();
  const auto add = [&](CellIndex cell, const PerVertex& values, std::vector<double>& target) {
    for (int vertex = 0; const std::size_t place : vertices_of(cell))
      target[place] += values[vertex++];
  };

  const Vector residual = less_product(load, solution);
  std::vector<double> missing(space.owned_size());
  for (const CellIndex cell : values_.reached_cells()) {
    std::array<kernels::MatrixView<double>, dim> factors;
    factors.fill(space.basis(cell).projection_from(Basis::get(hierarchical_family, 1)).backward());
    PerVertex tested{};
    std::vector<double> scratch(2 * space.size(cell));
    kernels::contract_all<double>(std::span(factors), kernels::cube(space.basis(cell).size(), dim),
                                  residual.begin() + space.offset(cell), tested.data(), scratch.data());
    add(cell, tested, missing);
  }

  std::vector<double> areas(missing.size());
  std::map<std::size_t, PerVertex> areas_of_face;
  FaceTerms<dim> terms(*form_);
  for (std::size_t f = 0; f < faces.size(); ++f) {
    if (!is_on_it(faces[f]))
      continue;
    const CellIndex cell = faces[f].both[0].cell;
    terms.reinit(faces[f]);
    const auto gradients = terms.side(0).gradients(space.basis(cell), solution.begin() + space.offset(cell));
    std::vector<double> inflow(terms.size());
    for (int q = 0; q < terms.size(); ++q)
      inflow[q] = terms.weight(q) * (terms[q].conormal[0] * gradients[q]);
    PerVertex tested{};
    const Grid& grid = terms.side(0).grid();
    grid.integrate(Basis::get(hierarchical_family, 1), Grid::value, inflow.data(), tested.data());
    grid.integrate(Basis::get(hierarchical_family, 1), Grid::value, terms.side(0).weights().data(),
                   areas_of_face[f].data());
    add(cell, tested, missing);
    add(cell, areas_of_face[f], areas);
  }

  const Embedding& fixed = values_.fixed();
  std::vector<double> densities(fixed.owned_size());
  std::vector<double> area_sums(densities.size());
  fixed.apply_transposed(missing.data(), densities.data());
  fixed.apply_transposed(areas.data(), area_sums.data());
  for (std::size_t i = 0; const Embedding::Block& block : fixed.blocks())
    for (int k = 0; k < block.size; ++k, ++i)
      densities[i] = block.dimension == 0 ? densities[i] / area_sums[i] : 0;
  fixed.apply(densities.data(), missing.data());

  std::vector<double> corrections(faces.size());
  for (const auto& [f, weights] : areas_of_face)
    for (int vertex = 0; const std::size_t place : vertices_of(faces[f].both[0].cell))
      corrections[f] += weights[vertex++] * missing[place];
  return corrections;
}

template class Dirichlet<1>;
template class Dirichlet<2>;
template class Dirichlet<3>;

} // namespace ashlar
