#include "weak/jacobian.h"

#include "base/by_dimension.h"
#include "forms/assembly.h"
#include "forms/matrix_free.h"

#include <fmt/format.h>

#include <random>

namespace ashlar {

template <int dim>
Jacobian<dim>::Jacobian(const WeakSystem<dim>& system, const FormState<dim>& state)
    : form_(&system.form()), unknowns_(system.unknowns()),
      state_(std::make_shared<State>(State{state.space,
                                           {state.u.begin(), state.u.end()},
                                           {state.rates.begin(), state.rates.end()},
                                           state.time,
                                           state.rate_slope})) {
  differentiate(system.laplace());
  is_symmetric_ = findings().is_symmetric;
}

template <int dim>
void Jacobian<dim>::differentiate(std::shared_ptr<const Form<dim>> laplace) {
  const auto all = std::make_shared<Derivatives>(Derivatives{std::move(laplace)});
  const Skeleton<dim>& skeleton = this->skeleton();
  all->of_cells.resize(skeleton.owned_count());
  all->of_faces.resize(skeleton.faces().size());
  all->has_jump.assign(skeleton.faces().size(), true);

  WeakTerms<dim> terms(*form_, *all->laplace,
                       {state_->space, state_->u, state_->rates, state_->time, state_->rate_slope},
                       {.jacobian = true, .skips_jumps = is_continuous()});
  const Site<dim>& site = terms.site();
  JacobianSurvey<dim> survey(*all->laplace, form_->components(), is_continuous());
  kernels::PointMatrix matrix;
  terms.for_each_site([&] {
    terms.jacobian(matrix);
    survey.visit(terms, matrix);
    const kernels::PointMatrix* const kept =
        matrix.is_uniform() ? &*all->uniform.insert(matrix).first : &all->varying.emplace_back(matrix);
    if (site.face() == nullptr) {
      all->of_cells[site.cells()[0]] = kept;
    } else {
      all->of_faces[index_of(*site.face())] = kept;
      all->has_jump[index_of(*site.face())] = site.kind() == Site<dim>::Kind::face;
    }
  });
  all->findings = std::move(survey).finish();
  derivatives_ = all;
}

template <int dim>
std::unique_ptr<BilinearForm<dim>> Jacobian<dim>::variant_on(const Space<dim>& space,
                                                             FormVariant variant) const {
  auto result = std::make_unique<Jacobian>(*this);
  result->is_surrogate_ = is_surrogate_ || variant != FormVariant::same;
  if (&space == &this->space())
    return result;
  const bool has_same_degrees = variant != FormVariant::surrogate;
  result->unknowns_ =
      has_same_degrees && is_continuous()
          ? Unknowns<dim>(space, unknowns_.entities())
          : unknowns_of(*form_, space, is_continuous() || variant == FormVariant::continuous_surrogate);
  if (!has_same_degrees)
    result->differentiate(std::make_shared<Form<dim>>(laplace().equation(), space, laplace().scheme()));
  return result;
}

template <int dim>
Capabilities Jacobian<dim>::capabilities() const {
  const JacobianFindings& found = findings();
  return {.has_kernels = !found.has_liftings,
          .has_surrogate = found.has_diffusion && found.penalty_warning.empty(),
          .has_elements = !found.has_liftings && !found.couples_gradients,
          .is_sampled = true,
          .penalty_factor = found.penalty_factor};
}

template <int dim>
void Jacobian<dim>::test_symmetry() {
  if (is_symmetric_)
    return;
  std::minstd_rand random; // unseeded, since a run must repeat
  std::array<Vector, 2> probes{unknowns_.zero(), unknowns_.zero()};
  for (Vector& probe : probes)
    std::ranges::generate(probe, [&] { return std::uniform_real_distribution(-1., 1.)(random); });
  std::array<Vector, 2> products = probes;
  const auto multiply = [&](const auto& map) {
    for (const int k : {0, 1})
      map.apply(probes[k].begin(), products[k].begin());
  };
  if (capabilities().has_kernels)
    multiply(MatrixFreeOperator<dim>(*this));
  else
    multiply(assemble_matrix(*this));
  // A random vector's product with another is about as large as that one's norm.
  is_symmetric_ =
      std::abs(probes[0] * products[1] - probes[1] * products[0]) <= 1e-12 * products[0].l2_norm();
}

template <int dim>
void expect_no_terms_between_continuous_cells(const WeakSystem<dim>& system, const FormState<dim>& state) {
  WeakTerms<dim> terms(system.form(), *system.laplace(), state, {.jacobian = true});
  const Site<dim>& site = terms.site();
  kernels::PointMatrix matrix;
  terms.for_each_site([&] {
    if (site.face() == nullptr || site.face()->at_boundary())
      return;
    terms.jacobian(matrix);
    const kernels::EntryLayout layout{2, site.entries_per_side()};
    const auto merged = [&](int entry) { // both sides have one value
      return layout.within_side(entry) == 0 ? layout.index(layout.component(entry), 0, 0) : entry;
    };
    std::map<kernels::Coupling, std::pair<double, double>> sums; // with those of the magnitudes
    for (std::size_t k = 0; k < matrix.pattern.size(); ++k)
      if (const auto [test, trial] = matrix.pattern[k];
          std::max(layout.within_side(test), layout.within_side(trial)) <= dim) {
        auto& [sum, magnitude] = sums[{merged(test), merged(trial)}];
        sum += matrix.at(k, 0);
        magnitude += std::abs(matrix.at(k, 0));
      }
    for (const auto& [coupling, sum] : sums)
      if (std::abs(sum.first) > 1e-10 * sum.second)
        text_parameter("Discretization/Method")
            .refuse(system.form().context.parameters,
                    fmt::format("continuous elements have no terms between cells, but the weak form's face "
                                "term at {} does not vanish where u and v have no jump",
                                to_text(site.samples().points()[0])));
  });
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template class Jacobian<dim>;                                                                              \
  template void expect_no_terms_between_continuous_cells(const WeakSystem<dim>&, const FormState<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
