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
    : Form(equation, space, std::move(scheme), nullptr, nullptr) {}

template <int dim>
std::unique_ptr<BilinearForm<dim>> Form<dim>::variant_on(const Space<dim>& space, FormVariant variant) const {
  Scheme scheme = scheme_;
  if (const std::string name = "continuous"; variant == FormVariant::continuous_surrogate)
    scheme = {.name = name, .method = Registry<Method>::get(name)};
  scheme.is_surrogate = scheme.is_surrogate || variant != FormVariant::same;
  const bool has_same_degrees = variant != FormVariant::surrogate || &space == space_;
  return std::make_unique<Form>(
      Form(*equation_, space, scheme, conditions_, has_same_degrees ? this : nullptr));
}

template <int dim>
Form<dim>::Form(const Equation<dim>& equation, const Space<dim>& space, Scheme scheme,
                std::shared_ptr<const FaceConditions<dim>> conditions, const Form* twin)
    : equation_(&equation), space_(&space), scheme_(std::move(scheme)),
      survey_(twin != nullptr ? twin->survey_ : std::make_shared<Survey<dim>>(equation, space)),
      conditions_(conditions ? std::move(conditions)
                             : std::make_shared<FaceConditions<dim>>(equation, space.skeleton())),
      unknowns_(space), is_lifted_(skeleton().cell_count()) {
  find_floating_bodies();
  if (method().has_liftings())
    on_all_ranks(communicator(), [&] { find_lifted_cells(); });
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
void Form<dim>::find_floating_bodies() {
  // For each body, the lowest rank that has a cell of it; or else that something holds it.
  constexpr int held = -1;
  const int rank = rank_in(communicator());
  std::vector<int> keepers(skeleton().domain().body_count(), size_of(communicator()));
  on_all_ranks(communicator(), [&] {
    for (const CellIndex cell : skeleton().owned_cells()) {
      const CellTraits<dim>& traits = survey()[cell];
      int& keeper = keepers[skeleton().body_of(cell)];
      keeper = traits.absorbs || (traits.multiplies && !scheme_.is_surrogate) ? held : std::min(keeper, rank);
    }
    FaceTerms<dim> terms(*this);
    const auto holds = [&](const Face& face) {
      if (condition_at(face).kind != BoundaryKind::robin)
        return condition_at(face).kind == BoundaryKind::dirichlet;
      terms.reinit(face);
      const auto points = boost::irange(terms.size());
      return std::any_of(points.begin(), points.end(), [&](int q) { return terms[q].penalty != 0; });
    };
    for (const Face& face : skeleton().faces())
      if (int& keeper = keepers[skeleton().body_of(face.both[0].cell)];
          face.at_boundary() && keeper != held && holds(face))
        keeper = held;
  });
  mpi::min(keepers, communicator(), keepers);

  for (unsigned body = 0; body < keepers.size(); ++body)
    if (keepers[body] != held)
      floating_bodies_.push_back(body);
  for (CellIndex cell = 0; cell < skeleton().owned_count() && is_floating(); ++cell)
    if (std::exchange(keepers[skeleton().body_of(cell)], held) == rank)
      drop_anchor(cell);
}

template <int dim>
void Form<dim>::drop_anchor(CellIndex cell) {
  CellTerms<dim> terms(*this);
  const double stiffness = terms.all(cell, 2)[0].diffusion[0][0] * (1 << dim);
  const Grid grid(dim, Rule::gauss(space_->basis(cell).size()));
  std::vector<double> weights;
  grid.weights(weights);
  for (double& weight : weights)
    weight *= std::sqrt(stiffness);
  anchors_.push_back({cell, space_->offset(cell), std::vector<double>(space_->size(cell))});
  grid.integrate(space_->basis(cell), Grid::value, weights.data(), anchors_.back().weights.data());
}

template <int dim>
void Form<dim>::find_lifted_cells() {
  FaceTerms<dim> terms(*this);
  for (const CellIndex cell : skeleton().owned_cells())
    is_lifted_[cell] = !liftings_are_penalties(*this, cell, terms);
}

template <int dim>
bool Form<dim>::has_lifted_cells() const {
  const auto cells = skeleton().owned_cells();
  return mpi::logical_or(
      std::any_of(cells.begin(), cells.end(), [&](CellIndex cell) { return is_lifted(cell); }),
      communicator());
}

template <int dim>
Capabilities Form<dim>::capabilities() const {
  return {.is_like_sipg = method().is_consistent() && method().is_stabilized() && !scheme_.regularizes,
          .penalty_factor = method().is_consistent() ? std::max({1., scheme_.penalty.value_or(0),
                                                                 scheme_.lifting_penalty.value_or(0)})
                                                     : HUGE_VAL};
}

template <int dim>
bool Form<dim>::has_negative_terms() const {
  bool is_negative = extremes().least_reaction < 0;
  on_all_ranks(communicator(), [&] {
    FaceTerms<dim> terms(*this);
    for (const Face& face : skeleton().faces())
      if (face.at_boundary() && condition_at(face).kind == BoundaryKind::robin) {
        terms.reinit(face);
        for (int q = 0; q < terms.size(); ++q)
          is_negative |= terms[q].penalty < 0;
      }
  });
  return mpi::logical_or(is_negative, communicator());
}

/// Just off the cell's centre, where it may be singular.
template <int dim>
double Form<dim>::diffusion_in(CellIndex cell) const {
  Samples<dim> samples;
  std::vector<Coefficients<dim>> coefficients;
  samples.reinit(skeleton().cell(cell).map, Grid(dim, Rule::point(0.499)));
  equation_->sample(skeleton().cell(cell), samples, coefficients);
  return trace(coefficients[0].diffusion);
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
