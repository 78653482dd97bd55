#include "weak/rough_terms.h"

#include "forms/coverage.h"

namespace ashlar {

template <int dim>
bool RoughTerms<dim>::measure(std::span<const BoxNorm> norms, std::span<DataError> errors) {
  bool is_rough = false;
  if (const Field<dim>* formulas = formulas_here()) {
    const Subdivision<dim> subdivision(skeleton_.domain(), site_.cell().map,
                                       site_.samples().grid().face_number(), {formulas});
    is_rough = subdivision.is_needed();
    if (is_rough)
      project_terms(subdivision, norms, errors);
  }
  if (site_.face() != nullptr && dim > 1) {
    is_rough |= measure_boundary_data(norms, errors);
    is_rough |= measure_other_clauses(norms, errors);
  }
  return is_rough;
}

template <int dim>
const Field<dim>* RoughTerms<dim>::formulas_here() {
  const Face* const face = site_.face();
  const auto [entry, is_new] = formulas_.try_emplace(
      {site_.cell().material, face != nullptr ? std::optional(face->region) : std::nullopt});
  if (is_new) {
    std::vector<Expression> all;
    for (const auto& formulas : form_.context.formulas)
      std::ranges::copy(formulas->formulas_at(site_.cell(), face, time_), std::back_inserter(all));
    if (Field<dim> field(all, ""); !field.is_polynomial())
      entry->second = std::move(field);
  }
  return entry->second ? &*entry->second : nullptr;
}

template <int dim>
double RoughTerms<dim>::error_of(const typename CompositeRule<dim>::Remainder& left, const BoxNorm& norm,
                                 bool tests_value) const {
  const Samples<dim>& whole = site_.samples();
  const double n = std::pow(whole.size(), 1. / (site_.face() != nullptr ? dim - 1 : dim));
  const double stiffness = std::ranges::min(std::span(norm.stiffness).first(dim));
  const double waves = stiffness * std::pow(n, 2 - dim) / bin_compliance + norm.mass / std::pow(n, dim);
  if (tests_value)
    return left.absolute * left.absolute / waves;
  // A flux over a bin's width is a source.
  const double width =
      std::pow(whole.measure() / whole.size(), 1. / (site_.face() != nullptr ? dim - 1 : dim));
  return left.square * whole.measure() / whole.size() / (width * width * bin_compliance * waves);
}

template <int dim>
void RoughTerms<dim>::project_terms(const Subdivision<dim>& subdivision, std::span<const BoxNorm> norms,
                                    std::span<DataError> errors) {
  const Samples<dim>& whole = site_.samples();
  CompositeRule<dim> rule(subdivision, whole);
  std::vector<std::vector<double>> residuals; // by piece
  rule.for_each_piece([&] { residuals.push_back(terms_.residual_on(rule)); });

  for (int c = 0; c < form_.components(); ++c)
    for (int entry = 0; entry <= dim; ++entry) {
      auto next = residuals.begin();
      const auto projection = rule.project(
          [&](std::vector<double>& values) {
            const auto first = (next++)->begin() + (c * site_.entries() + entry) * rule.samples().size();
            values.assign(first, first + rule.samples().size());
          },
          true);
      if (!projection.is_integrable)
        continue;
      for (int q = 0; q < whole.size(); ++q) {
        const bool has_flux = entry == 0 && site_.kind() == Site<dim>::Kind::boundary;
        terms_.residual(c, entry)[q] =
            whole.weight(q) * (projection.values[q] - (has_flux ? site_.boundary_value(c, q) : 0));
      }
      add_by_child<dim>(
          whole.grid(), projection.remainders,
          [&](const auto& left) { return error_of(left, norms[c], entry == 0); }, errors[c].oscillation);
      errors[c].lost_source += entry == 0 ? projection.quadrature_error : 0;
    }
}

template <int dim>
bool RoughTerms<dim>::measure_boundary_data(std::span<const BoxNorm> norms, std::span<DataError> errors) {
  const Field<dim>* const data = form_.data.field_at(site_.cell(), *site_.face(), time_);
  if (data == nullptr)
    return false;
  const Samples<dim>& whole = site_.samples();
  const Subdivision<dim> subdivision(skeleton_.domain(), site_.cell().map, whole.grid().face_number(),
                                     {data});
  if (!subdivision.is_needed())
    return false;
  CompositeRule<dim> rule(subdivision, whole);
  std::vector<double> all;
  for (int c = 0; c < form_.components(); ++c) {
    const auto projection = rule.project(
        [&](std::vector<double>& values) {
          data->sample_from_inside(rule.samples(), all);
          values.resize(rule.samples().size());
          for (std::size_t q = 0; q < values.size(); ++q)
            values[q] = all[q * form_.components() + c];
        },
        true);
    // A bump in Dirichlet data takes the energy of one as deep as the bin is wide.
    const double n = std::pow(whole.size(), 1. / (dim - 1));
    const double bump =
        std::ranges::max(norms[c].stiffness) * std::pow(n, 2 - dim) / 2 + norms[c].mass / std::pow(n, dim);
    add_by_child<dim>(
        whole.grid(), projection.remainders,
        [&](const auto& left) {
          return site_.kind() == Site<dim>::Kind::boundary ? error_of(left, norms[c], true)
                                                           : bump * left.peak * left.peak;
        },
        errors[c].oscillation);
  }
  return true;
}

/// A face takes the Dirichlet clause at its centre, or none. Where another holds, the solution may be off by
/// as much as it varies along the face, or departs from that clause's data.
template <int dim>
bool RoughTerms<dim>::measure_other_clauses(std::span<const BoxNorm> norms, std::span<DataError> errors) {
  const Face& face = *site_.face();
  const BoundaryClauses<dim>& clauses = form_.data.clauses();
  const Field<dim>& numbers = clauses.layout_of(face).clause;
  if (numbers.is_constant())
    return false;
  const int central = clauses.at_center(site_.cell(), face);
  const Samples<dim>& whole = site_.samples();
  bool is_mixed = false;
  std::vector<double> data;
  for (const auto& [number, share] :
       shares_of(numbers, skeleton_.domain(), site_.cell().map, face.both[0].number)) {
    const bool should_be_held = clauses.all()[number].kind == BoundaryKind::dirichlet;
    if (number == central || !(should_be_held || site_.kind() == Site<dim>::Kind::face))
      continue;
    is_mixed = true;
    const Field<dim>* const given = should_be_held ? form_.data.dirichlet_field(number, time_) : nullptr;
    data.assign(whole.size() * form_.components(), 0);
    if (given != nullptr)
      given->sample_from_inside(whole, data);
    const double width = site_.face_points()[0].h;
    for (int c = 0; c < form_.components(); ++c)
      for (int q = 0; q < whole.size(); ++q) {
        double square =
            should_be_held ? std::pow(terms_.u(c, 0)[q] - data[q * form_.components() + c], 2) : 0;
        for (int axis = 0; axis < dim && !should_be_held; ++axis)
          square += share * std::pow(width * terms_.u(c, 1 + axis)[q], 2);
        errors[c].modelling +=
            whole.unit_weight(q) * (std::ranges::max(norms[c].stiffness) + norms[c].mass) * square;
      }
  }
  return is_mixed;
}

template class RoughTerms<1>;
template class RoughTerms<2>;
template class RoughTerms<3>;

} // namespace ashlar
