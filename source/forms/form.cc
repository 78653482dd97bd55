#include "forms/form.h"

#include "base/collective.h"
#include "base/registry.h"
#include "forms/cell_terms.h"
#include "forms/face_terms.h"

namespace ashlar {
namespace {

/// On a box, the lifting of a jump that lies in the box's own trace space has a known norm. Its terms are
/// then an interior penalty method's, unless L couples the liftings of two opposite faces.
template <int dim>
bool liftings_are_penalties(const Form<dim>& form, CellIndex cell, FaceTerms<dim>& terms) {
  if (!form.survey()[cell].is_box)
    return false;
  std::array<int, dim> lifted_ends{};
  for (const HalfFace half : form.skeleton().faces_of(cell)) {
    const Face& face = form.skeleton().faces()[half.face];
    const FaceSide& own = face.both[half.side];
    const CellIndex other = face.across(half.side).cell;
    if (!form.survey()[other].is_uniform)
      return false;
    terms.reinit(face, 1);
    if (terms[0].share[half.side] == 0)
      continue;
    if (!own.is_whole() || form.space().degree(other) > form.space().degree(cell) ||
        (form.method().lifting && ++lifted_ends[own.normal_axis()] == 2))
      return false;
  }
  return true;
}

} // namespace

template <int dim>
Form<dim>::Form(const Equation<dim>& equation, const Space<dim>& space, Scheme scheme)
    : Form(equation, space, std::move(scheme), nullptr) {}

template <int dim>
Form<dim> Form<dim>::surrogate_on(const Space<dim>& space) const {
  Scheme scheme = scheme_;
  scheme.is_surrogate = true;
  return {*equation_, space, scheme, &space == space_ ? this : nullptr};
}

template <int dim>
Form<dim> Form<dim>::in_basis_of(const Space<dim>& space) const {
  return {*equation_, space, scheme_, this};
}

template <int dim>
Form<dim> Form<dim>::continuous_surrogate_on(const Space<dim>& space) const {
  const std::string name = "continuous";
  return {
      *equation_, space, {.name = name, .method = Registry<Method>::get(name), .is_surrogate = true}, this};
}

template <int dim>
Form<dim>::Form(const Equation<dim>& equation, const Space<dim>& space, Scheme scheme, const Form* twin)
    : equation_(&equation), space_(&space), scheme_(std::move(scheme)),
      survey_(twin != nullptr ? twin->survey_ : std::make_shared<Survey<dim>>(equation, space)),
      unknowns_(space), is_lifted_(skeleton().cell_count()) {
  bool is_anchored = false;
  on_all_ranks(communicator(), [&] {
    is_anchored = is_anchored_here();
    if (method().has_liftings())
      find_lifted_cells();
  });
  is_floating_ = !mpi::logical_or(is_anchored, communicator());
  if (is_floating_)
    drop_anchor();
  skeleton().halo().share(is_lifted_);

  const bool is_alike = twin != nullptr && twin->is_continuous() == is_continuous();
  if (is_alike && twin->space_ == space_)
    unknowns_ = twin->unknowns_;
  else if (is_alike && is_continuous())
    unknowns_ = {space, twin->unknowns_.entities()};
  else if (is_continuous())
    unknowns_ = {space,
                 std::make_shared<Entities<dim>>(space, [&](const Face& face) { return !acts_on(face); })};
}

template <int dim>
void Form<dim>::drop_anchor() {
  const int rank = rank_in(communicator());
  if (mpi::min(skeleton().owned_count() > 0 ? rank : size_of(communicator()), communicator()) != rank)
    return;
  CellTerms<dim> terms(*this);
  const double stiffness = terms.all(0, 2)[0].diffusion[0][0] * (1 << dim);
  const Grid grid(dim, Rule::gauss(space_->basis(0).size()));
  std::vector<double> weights;
  grid.weights(weights);
  anchor_.resize(space_->size(0));
  grid.integrate(space_->basis(0), Grid::value, weights.data(), anchor_.data());
  for (double& entry : anchor_)
    entry *= std::sqrt(stiffness);
}

template <int dim>
bool Form<dim>::is_anchored_here() const {
  bool is_anchored = survey().extremes().most_reaction > 0 ||
                     (survey().extremes().least_reaction < 0 && !scheme_.is_surrogate);
  FaceTerms<dim> terms(*this);
  // No early exit: every face's condition is looked up once here, which finds those that have two.
  for (const Face& face : skeleton().faces()) {
    if (!face.at_boundary())
      continue;
    const BoundaryKind kind = condition_at(face).kind;
    is_anchored |= kind == BoundaryKind::dirichlet;
    if (kind == BoundaryKind::robin && !is_anchored) {
      terms.reinit(face);
      for (int q = 0; q < terms.size(); ++q)
        is_anchored |= terms[q].penalty != 0;
    }
  }
  return is_anchored;
}

template <int dim>
void Form<dim>::find_lifted_cells() {
  FaceTerms<dim> terms(*this);
  for (const CellIndex cell : skeleton().owned_cells())
    is_lifted_[cell] = !liftings_are_penalties(*this, cell, terms);
}

template <int dim>
int Form<dim>::points_on(const Face& face) const {
  // The boundary's rule also integrates its data, so it is finer.
  if (face.at_boundary())
    return fine_points_in(face.both[0].cell);
  return 1 + std::max(space_->degree(face.both[0].cell), space_->degree(face.both[1].cell));
}

template class Form<1>;
template class Form<2>;
template class Form<3>;

} // namespace ashlar
