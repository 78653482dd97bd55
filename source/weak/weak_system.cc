#include "weak/weak_system.h"

namespace ashlar {

template <int dim>
WeakSystem<dim>::WeakSystem(const Problem<dim>& problem, const Space<dim>& space, const WeakForm<dim>& form)
    : form_(form), laplace_(std::make_shared<Form<dim>>(problem.equation(), space,
                                                        Scheme{.penalty = problem.scheme().penalty})),
      joint_space_(space.with_components(form.components())),
      unknowns_(unknowns_of(form, joint_space_, form.context.is_continuous)) {
  if (form.context.is_continuous)
    dirichlet_.emplace(unknowns_);
}

template <int dim>
Vector WeakSystem<dim>::function_of(Vector unknowns, double time) const {
  Vector function = unknowns_.function_of(std::move(unknowns));
  if (!dirichlet_)
    return function;
  if (!extension_ || extension_->first != time) {
    Samples<dim> samples;
    std::vector<double> values;
    extension_.emplace(time, dirichlet_->extension([&](const Face& face, int n) {
      values.clear();
      if (const Skeleton<dim>& skeleton = space().skeleton(); form_.has_jump_at(skeleton, face)) {
        const Cell<dim>& cell = skeleton.cell(face.both[0].cell);
        samples.reinit(cell.map, Grid(dim, face.both[0], n));
        form_.data.sample(cell, face, samples, time, values);
      }
      return std::span<const double>(values);
    }));
  }
  function += extension_->second;
  return function;
}

template <int dim>
Vector WeakSystem<dim>::residual(const FormState<dim>& state) const {
  WeakTerms<dim> terms(form_, *laplace_, state,
                       {.residual = true, .skips_jumps = form_.context.is_continuous});
  return unknowns_.restricted(joined(terms.test_with(space())));
}

template class WeakSystem<1>;
template class WeakSystem<2>;
template class WeakSystem<3>;

} // namespace ashlar
