#include "weak/terms.h"

#include "base/collective.h"

#include <fmt/format.h>

namespace ashlar {

template <int dim>
WeakTerms<dim>::WeakTerms(const WeakForm<dim>& form, const Form<dim>& laplace, const FormState<dim>& state,
                          const Wanted& wanted)
    : form_(form), space_(*state.space), state_(state), wanted_(wanted),
      site_(laplace, form.data, form.context, state.time, wanted.more_degrees) {
  for (const Vector& component : state.u)
    functions_.emplace_back(space_, component);
}

template <int dim>
void WeakTerms<dim>::for_each_site(const std::function<void()>& visit) {
  const auto at = [&](const auto& place) {
    site_.reinit(place);
    read_solution();
    evaluate();
    visit();
  };
  on_all_ranks(space_.communicator(), [&] {
    for (const CellIndex cell : space_.skeleton().owned_cells())
      at(cell);
    for (const Face& face : space_.skeleton().faces())
      if (!wanted_.skips_jumps || !form_.has_jump_at(space_.skeleton(), face))
        at(face);
  });
}

template <int dim>
void WeakTerms<dim>::read_solution() {
  const int size = site_.size();
  u_.assign(index(form_.components(), 0) * size, 0);
  for (int c = 0; c < form_.components(); ++c) {
    double* const entries = &u_[index(c, 0) * size];
    for (int slot = 0; const CellIndex cell : site_.cells())
      site_.evaluate(slot++, space_.basis(cell), functions_[c].on(cell), entries);
    site_.add_dirichlet_data(c, entries);
  }

  if (site_.kind() != Site<dim>::Kind::cell)
    return;
  const CellIndex cell = site_.cells()[0];
  rates_.resize(state_.rates.size() * size);
  for (std::size_t c = 0; c < state_.rates.size(); ++c)
    site_.samples().grid().evaluate(space_.basis(cell), Grid::value,
                                    state_.rates[c].begin() + space_.offset(cell), &rates_[c * size]);
}

template <int dim>
void WeakTerms<dim>::call(detail::TermArrays::Wanted wanted, int points, std::vector<double>& result) const {
  using Kind = typename Site<dim>::Kind;
  const detail::TermArrays arrays{
      wanted,       static_cast<std::size_t>(site_.size()), u_.data(), rates_.data(), state_.rate_slope,
      result.data()};
  const detail::Integrand<dim>& integrand = *form_.integrand;
  const Kind kind = site_.kind();
  if (const auto flaw = kind == Kind::cell   ? integrand.cell(site_.cell_points().first(points), arrays)
                        : kind == Kind::face ? integrand.face(site_.face_points().first(points), arrays)
                                             : integrand.boundary(site_.face_points().first(points), arrays))
    throw InputError(fmt::format("the weak form's {} term is not linear in v at {}: each of its summands "
                                 "must have v as a factor, and only once",
                                 std::array{"cell", "face", "boundary"}[static_cast<int>(kind)],
                                 to_text(site_.samples().points()[*flaw])));
}

template <int dim>
void WeakTerms<dim>::evaluate() {
  using Output = detail::TermArrays::Wanted;
  const int size = site_.size();
  const std::size_t entries = index(form_.components(), 0);
  if (wanted_.jacobian) {
    jacobian_.assign(size, 0);
    call(Output::fingerprint, size, jacobian_);
    is_uniform_ = std::ranges::count(jacobian_, jacobian_[0]) == size;
    jacobian_.assign(entries * entries * (is_uniform_ ? 1 : size), 0);
    call(Output::jacobian, is_uniform_ ? 1 : size, jacobian_);
  }
  if (!wanted_.residual)
    return;

  residual_.assign(u_.size(), 0);
  call(Output::residual, size, residual_);
  for (int c = 0; c < form_.components() && site_.kind() == Site<dim>::Kind::boundary; ++c)
    for (int q = 0; q < size; ++q)
      residual(c, 0)[q] -= site_.boundary_value(c, q);
  for (auto entry = residual_.begin(); entry != residual_.end(); entry += size)
    std::transform(entry, entry + size, site_.samples().weights().begin(), entry, std::multiplies{});
}

template <int dim>
void WeakTerms<dim>::jacobian(kernels::PointMatrix& result) const {
  const auto entries = static_cast<int>(index(form_.components(), 0));
  result.clear(is_uniform_ ? 1 : site_.size());
  for (int k = 0; k < entries * entries; ++k) {
    const std::span values(&jacobian_[k * result.points], result.points);
    if (std::ranges::count(values, 0) == result.points)
      continue;
    if (const auto bad = std::ranges::find_if(values, [](double value) { return !std::isfinite(value); });
        bad != values.end())
      throw ComputationError(fmt::format("the weak form's derivative at {} is not finite",
                                         to_text(site_.samples().points()[bad - values.begin()])));
    std::ranges::copy(values, result.append({k / entries, k % entries}));
  }
}

template <int dim>
std::vector<double> WeakTerms<dim>::residual_on(CompositeRule<dim>& rule) const {
  using Kind = typename Site<dim>::Kind;
  const auto on_piece = [&](std::span<const double> arrays) {
    std::vector<double> all;
    std::vector<double> one;
    for (; !arrays.empty(); arrays = arrays.subspan(site_.size())) {
      rule.interpolate(arrays, one);
      all.insert(all.end(), one.begin(), one.end());
    }
    return all;
  };
  const std::vector<double> u = on_piece(u_);
  const std::vector<double> rates = site_.kind() == Kind::cell ? on_piece(rates_) : std::vector<double>();
  std::vector<double> residual(u.size());
  const detail::TermArrays arrays{detail::TermArrays::Wanted::residual,
                                  static_cast<std::size_t>(rule.samples().size()),
                                  u.data(),
                                  rates.data(),
                                  state_.rate_slope,
                                  residual.data()};
  const std::vector<FacePoint<dim>> points = site_.points_at(rule.samples());
  if (site_.kind() == Kind::cell)
    form_.integrand->cell(std::vector<CellPoint<dim>>(points.begin(), points.end()), arrays);
  else if (site_.kind() == Kind::face)
    form_.integrand->face(points, arrays);
  else
    form_.integrand->boundary(points, arrays);
  return residual;
}

template <int dim>
std::vector<Vector> WeakTerms<dim>::test_with(const Space<dim>& tested, const std::function<void()>& adjust) {
  std::vector<Vector> result(form_.components(), tested.zero());
  std::vector<Traces<dim>> traces(result.size(), Traces<dim>(tested));
  std::vector<kernels::Coefficients<double>> sums;
  sums.reserve(result.size());
  for (std::size_t c = 0; c < result.size(); ++c)
    sums.push_back(traces[c].collect(result[c].begin()));

  for_each_site([&] {
    adjust();
    for (int slot = 0; slot < std::ssize(site_.cells()); ++slot)
      for (int c = 0; c < form_.components() && tests(slot); ++c) {
        const CellIndex cell = site_.cells()[slot];
        site_.integrate(slot, tested.basis(cell), residual(c, 0), sums[c].at(tested.offset(cell)));
      }
  });
  for (std::size_t c = 0; c < result.size() && form_.context.traits.has_liftings; ++c)
    traces[c].deliver(result[c].begin());
  return result;
}

template class WeakTerms<1>;
template class WeakTerms<2>;
template class WeakTerms<3>;

} // namespace ashlar
