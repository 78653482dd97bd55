#include "adapt/burdens.h"

namespace ashlar {
namespace {

/// A cell's squared error, by the degree that one of its faces is held to.
using TraceLosses = std::array<double, kernels::highest_degree + 3>;

/// The harmonic extension of a trace's term of degree k has about 1 / (3 k) of the energy of its tangential
/// derivative over the whole cell. A flat cell is thinner than that layer, and loses no more than the term.
TraceLosses trace_losses(int dim, const Reference& reference, int face) {
  const int normal = face / 2;
  std::vector<double> trace(kernels::power(reference.size, dim - 1));
  const kernels::MatrixView<double> ends = Basis::legendre(reference.size - 1).line().ends.values.forward();
  kernels::contract(kernels::MatrixView<double>{&ends(face % 2, 0), 1, reference.size}, normal,
                    kernels::cube(reference.size, dim), reference.series.data(), trace.data());
  BoxNorm norm;
  for (int k = 0; k + 1 < dim; ++k) {
    const double along = reference.norm.stiffness[k < normal ? k : k + 1];
    norm.stiffness[k] =
        std::min(std::sqrt(along) * std::sqrt(reference.norm.stiffness[normal]), 3. * reference.size * along);
  }

  const Ladder tails = tails_of(dim - 1, reference.size, trace.data(), norm);
  TraceLosses losses{};
  for (int degree = reference.size - 2; degree >= 0; --degree)
    losses[degree] = losses[degree + 1] + (tails[degree] - tails[degree + 1]) / (3 * (degree + 1));
  return losses;
}

/// `factor` is for degree 0, and falls by `decay` with each.
void add_burden(const TraceLosses& losses, int their_degree, double factor, double decay, Ladder& burden) {
  burden.resize(std::max<std::size_t>(burden.size(), their_degree));
  for (int degree = 0; degree < their_degree; ++degree, factor *= decay)
    burden[degree] += factor * (losses[degree] - losses[their_degree]);
}

/// A hanging face has a layer on each side, and several parts.
template <int dim>
constexpr double hanging_share = 2. / (1 << (dim - 1));

/// To those of the cell, and of its children at that face. Balance would split a coarser neighbour too.
template <int dim>
void add_burdens(const TraceLosses& losses, int their_degree, const FaceSide& own, bool is_level,
                 std::vector<Ladder>& burdens) {
  add_burden(losses, their_degree, is_level ? 1 : hanging_share<dim>, 1, burdens.back());
  for (int child = 0; child < 1 << dim; ++child)
    if ((child >> own.normal_axis() & 1) == own.end())
      add_burden(losses, their_degree, hanging_share<dim>, is_level ? 1 : 0.25, burdens[child]);
}

} // namespace

template <int dim>
std::vector<double> note_burdens(const Unknowns<dim>& unknowns, std::vector<Reference>& references) {
  const Skeleton<dim>& skeleton = unknowns.space().skeleton();
  const Entities<dim>& entities = *unknowns.entities();
  std::vector<double> errors(skeleton.owned_count());
  if (dim == 1)
    return errors;
  struct Neighbor {
    int degree;
    std::array<TraceLosses, 2 * dim> losses;
  };
  std::vector<Neighbor> neighbors(skeleton.cell_count());
  for (const CellIndex cell : skeleton.owned_cells()) {
    neighbors[cell].degree = references[cell].degree;
    for (int face = 0; face < 2 * dim; ++face)
      neighbors[cell].losses[face] = trace_losses(dim, references[cell], face);
  }
  skeleton.halo().share(neighbors);

  for (const CellIndex cell : skeleton.owned_cells()) {
    std::vector<Ladder>& burdens = references[cell].burdens;
    burdens.resize(1 + (1 << dim));
    for (const HalfFace side : skeleton.faces_of(cell)) {
      const Face& face = skeleton.faces()[side.face];
      const FaceSide& own = face.both[side.side];
      const FaceSide& other = face.across(side.side);
      if (face.at_boundary())
        continue;
      if (static_cast<int>(skeleton.cell(cell).position[own.normal_axis()] % 2) == own.end())
        references[cell].outer_degree = std::min(references[cell].outer_degree, neighbors[other.cell].degree);
      if (!own.is_whole())
        continue;
      const int theirs = neighbors[other.cell].degree;
      const TraceLosses& losses = neighbors[other.cell].losses[other.number];
      add_burdens<dim>(losses, theirs, own, other.is_whole(), burdens);

      const Entity inside = (Entities<dim>::per_cell - 1) / 2;
      const int shared = std::min<int>(
          theirs, entities
                      .at(entities.number_of(cell),
                          inside.with(own.normal_axis(), own.end() == 0 ? Entity::lower : Entity::upper))
                      .degree);
      errors[cell] += other.is_whole() ? losses[shared] - losses[theirs]
                                       : hanging_share<dim> * (losses[shared] - losses[theirs] / 2);
    }
  }

  return errors;
}

template std::vector<double> note_burdens(const Unknowns<1>&, std::vector<Reference>&);
template std::vector<double> note_burdens(const Unknowns<2>&, std::vector<Reference>&);
template std::vector<double> note_burdens(const Unknowns<3>&, std::vector<Reference>&);

} // namespace ashlar
