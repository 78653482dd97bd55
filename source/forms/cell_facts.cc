#include "forms/cell_facts.h"

#include "forms/survey.h"

namespace ashlar {

template <int dim>
std::vector<CellFacts> cell_facts(const Equation<dim>& equation, const Space<dim>& space) {
  const Skeleton<dim>& skeleton = space.skeleton();
  std::vector<CellFacts> facts(skeleton.cell_count());
  on_all_ranks(space.communicator(), [&] {
    // Just off the centre, where a coefficient may be singular.
    const Grid grid(dim, Rule::point(0.499));
    Samples<dim> samples;
    std::vector<Coefficients<dim>> coefficients;
    for (const CellIndex index : skeleton.all_cells()) {
      const Cell<dim>& cell = skeleton.cell(index);
      samples.reinit(cell.map, grid);
      equation.sample(cell, samples, coefficients);
      const dealii::Tensor<2, dim> diffusion = unit_diffusion(samples, 0, coefficients[0].diffusion);
      double least = diffusion[0][0];
      for (int axis = 1; axis < dim; ++axis)
        least = std::min(least, diffusion[axis][axis]);
      const bool is_skew = !has_no_skew(skew_of(diffusion));
      facts[index] = {.dim = dim,
                      .degree = space.degree(index),
                      .is_box = cell.map.is_affine() && equation.has_constant_coefficients(cell) && !is_skew,
                      .anisotropy = trace(diffusion) / least,
                      .is_skew = is_skew};
    }
  });

  for (const Face& face : skeleton.faces()) {
    const CellFacts& first = facts[face.sides().front().cell];
    const CellFacts& second = facts[face.sides().back().cell];
    if (first.is_box && second.is_box && first.degree == second.degree &&
        (face.at_boundary() || face.is_aligned()))
      continue;
    for (const FaceSide& side : face.sides()) {
      ++facts[side.cell].general_faces;
      facts[side.cell].face_degree = std::max({facts[side.cell].face_degree, first.degree, second.degree});
    }
  }
  facts.resize(skeleton.owned_count());
  return facts;
}

template std::vector<CellFacts> cell_facts(const Equation<1>&, const Space<1>&);
template std::vector<CellFacts> cell_facts(const Equation<2>&, const Space<2>&);
template std::vector<CellFacts> cell_facts(const Equation<3>&, const Space<3>&);

} // namespace ashlar
