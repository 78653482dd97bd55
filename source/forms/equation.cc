#include "forms/equation.h"

#include "forms/composite_rule.h"

#include <fmt/format.h>

#include <cstring>

namespace ashlar {
namespace {

template <int dim>
dealii::Tensor<2, dim> tensor_from(const double* values, int components) {
  dealii::Tensor<2, dim> k;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j)
      k[i][j] = components == 1 ? (i == j ? values[0] : 0) : values[i * dim + j];
  return k;
}

template <int dim>
dealii::Tensor<1, dim> vector_from(const double* values) {
  dealii::Tensor<1, dim> b;
  for (int i = 0; i < dim; ++i)
    b[i] = values[i];
  return b;
}

template <int dim>
bool is_symmetric_positive(const dealii::Tensor<2, dim>& k) {
  const double size = std::abs(trace(k));
  if ((k - transpose(k)).norm() > 1e-12 * size || !(k[0][0] > 0))
    return false;
  if constexpr (dim > 1)
    return k[0][0] / size * k[1][1] > k[0][1] / size * k[1][0] && determinant(k / size) > 0;
  return true;
}

/// Calls `store(q, K)` for each point.
template <int dim, typename Store>
void sample_diffusion(const Material<dim>& material, const Samples<dim>& samples, const Store& store) {
  thread_local std::vector<double> values;
  const int components = material.diffusion.components();
  material.diffusion.sample_from_inside(samples, values);
  for (int q = 0; q < samples.size(); ++q) {
    const dealii::Tensor<2, dim> k = tensor_from<dim>(&values[q * components], components);
    // It may vanish on a face, as the radius does on an axis of symmetry.
    const bool is_valid = samples.grid().face_number() ? trace(k) >= 0
                          : components == 1            ? values[q] > 0
                                                       : is_symmetric_positive(k);
    if (!is_valid)
      throw InputError(fmt::format(
          "{}{}: the diffusion must be {}, but at {} it is {:.6g}", material.diffusion.place(),
          material.lacks_diffusion && k.norm() == 0 ? ", which names no value for this material" : "",
          components == 1 ? "positive" : "symmetric and positive definite", to_text(samples.points()[q]),
          fmt::join(std::span(values).subspan(q * components, components), ", ")));
    store(q, k);
  }
}

/// Notes the coefficients that are constant on a box, or else everywhere. Returns whether any is rough there.
template <int dim>
bool note_constants(const Material<dim>& material,
                    const std::optional<std::array<Enclosure, dim>>& coordinates,
                    CellConstants<dim>& constants) {
  bool is_rough = false;
  std::array<double, dim * dim> values{};
  const auto is_constant = [&](const Field<dim>& field) {
    if (!field.is_constant() && (field.is_polynomial() || !coordinates))
      return false;
    std::array<Enclosure, dim * dim> enclosures;
    field.enclose(coordinates.value_or(std::array<Enclosure, dim>()), enclosures);
    std::ranges::transform(enclosures, values.begin(), &Enclosure::lower);
    is_rough |= std::ranges::any_of(enclosures, [](const Enclosure& value) { return value.roughness() > 0; });
    return !field.is_opaque() && std::ranges::all_of(enclosures, [](const Enclosure& value) {
      return value.width() == 0 && value.magnitude() < Enclosure::unbounded;
    });
  };
  if (!constants.diffusion && is_constant(material.diffusion)) // one that is invalid is left to sampling
    if (const auto k = tensor_from<dim>(values.data(), material.diffusion.components());
        is_symmetric_positive(k))
      constants.diffusion = Homogenized<dim>{k};
  if (!constants.convection && is_constant(material.convection))
    constants.convection = vector_from<dim>(values.data());
  if (!constants.reaction && is_constant(material.reaction))
    constants.reaction = values[0];
  return is_rough;
}

} // namespace

template <int dim>
Equation<dim>::Equation(const Parameters& parameters, const Scope& scope, const Domain<dim>& domain)
    : domain_(&domain), materials_(parameters, scope, domain.materials()),
      boundary_(parameters, scope, domain, materials_.exact_solution().has_value()) {
  for (const Material<dim>& material : materials_.all())
    note_constants<dim>(material, std::nullopt, given_constants_.emplace_back());
}

template <int dim>
bool Equation<dim>::has_convection() const {
  return std::ranges::any_of(materials_.all(),
                             [](const auto& material) { return !material.convection.is_zero(); });
}

template <int dim>
CellConstants<dim> Equation<dim>::constants_on(const Cell<dim>& cell) const {
  const Material<dim>& material = material_of(cell);
  CellConstants<dim> constants = given_constants_[materials_.index_of(cell.material)];
  if ((material.diffusion.is_polynomial() && material.convection.is_polynomial() &&
       material.reaction.is_polynomial()) ||
      !note_constants<dim>(material, coordinates_on<dim>(cell.map, unit_box<dim>()), constants))
    return constants;

  const CellKey key{cell.coarse_cell, cell.level, cell.position};
  {
    const std::shared_lock lock(mutex_);
    if (const auto known = known_constants_.find(key); known != known_constants_.end())
      return known->second;
  }
  take_means(cell, constants);
  const std::unique_lock lock(mutex_);
  known_constants_.emplace(key, constants);
  return constants;
}

template <int dim>
Subdivision<dim> Equation<dim>::subdivide(const Cell<dim>& cell) const {
  if (is_smooth_on(cell))
    return {*domain_, cell.map, {}, {}};
  const Material<dim>& material = material_of(cell);
  return {*domain_,
          cell.map,
          {},
          {&material.diffusion, &material.convection, &material.reaction, &material.source}};
}

template <int dim>
bool Equation<dim>::is_smooth_on(const Cell<dim>& cell) const {
  constexpr std::size_t most_remembered = 200000; // on a larger mesh the solve outweighs the enclosures
  const Material<dim>& material = material_of(cell);
  const std::array data{&material.diffusion, &material.convection, &material.reaction, &material.source};
  if (std::ranges::all_of(data, &Field<dim>::is_polynomial))
    return true;
  if (std::ranges::any_of(data, &Field<dim>::is_opaque))
    return false;
  const CellKey key{cell.coarse_cell, cell.level, cell.position};
  if (const std::shared_lock lock(mutex_); smooth_cells_.contains(key))
    return true;

  const std::array<Enclosure, dim> coordinates = coordinates_on<dim>(cell.map, unit_box<dim>());
  for (const Field<dim>* field : data) {
    std::array<Enclosure, dim * dim> values;
    if (!field->is_polynomial())
      field->enclose(coordinates, values);
    if (std::ranges::any_of(values, [](const Enclosure& value) { return value.roughness() > 0; }))
      return false;
  }
  if (const std::unique_lock lock(mutex_); smooth_cells_.size() < most_remembered)
    smooth_cells_.insert(key);
  return true;
}

template <int dim>
void Equation<dim>::take_means(const Cell<dim>& cell, CellConstants<dim>& constants) const {
  const Material<dim>& material = material_of(cell);
  const Subdivision<dim> subdivision = subdivide(cell);
  if (subdivision.defies_sampling(Material<dim>::of_diffusion)) {
    constants.averages_diffusion = true;
    constants.diffusion = homogenize<dim>(subdivision, [&](const Samples<dim>& samples, auto& result) {
      result.resize(samples.size());
      sample_diffusion(material, samples, [&](int q, const dealii::Tensor<2, dim>& k) { result[q] = k; });
    });
  }

  Samples<dim> whole;
  whole.reinit(cell.map, Grid(dim, Rule::gauss(1)));
  CompositeRule<dim> rule(subdivision, whole);
  const auto mean_of = [&](const Field<dim>& field) {
    constants.averages_lower_terms = true;
    return rule.mean([&](std::vector<double>& values) { field.sample(rule.samples(), values); });
  };
  if (subdivision.defies_sampling(Material<dim>::of_convection))
    constants.convection = vector_from<dim>(mean_of(material.convection).data());
  if (subdivision.defies_sampling(Material<dim>::of_reaction)) {
    constants.reaction = mean_of(material.reaction)[0];
    if (subdivision.defies_sampling(Material<dim>::of_source))
      constants.source = mean_of(material.source)[0];
  }
}

template <int dim>
void Equation<dim>::sample(const Material<dim>& material, const CellConstants<dim>& constants,
                           const Samples<dim>& samples, std::vector<Coefficients<dim>>& result) {
  thread_local std::vector<double> values;
  const int count = samples.size();
  const bool is_on_face = samples.grid().face_number().has_value();
  const Coefficients<dim> common{constants.diffusion ? constants.diffusion->diffusion
                                                     : dealii::Tensor<2, dim>(),
                                 constants.convection.value_or(dealii::Tensor<1, dim>()),
                                 is_on_face ? 0 : constants.reaction.value_or(0)};
  result.resize(count);
  for (int q = 0; q < count; ++q) // deal.II's tensors would be copied entry by entry
    std::memcpy(static_cast<void*>(&result[q]), &common, sizeof(common));

  if (!constants.diffusion)
    sample_diffusion(material, samples,
                     [&](int q, const dealii::Tensor<2, dim>& k) { result[q].diffusion = k; });
  if (!constants.convection) {
    material.convection.sample_from_inside(samples, values);
    for (int q = 0; q < count; ++q)
      result[q].convection = vector_from<dim>(&values[q * dim]);
  }
  if (!constants.reaction && !is_on_face) {
    material.reaction.sample(samples, values);
    for (int q = 0; q < count; ++q)
      result[q].reaction = values[q];
  }
}

template <int dim>
void Equation<dim>::sample_source(const Cell<dim>& cell, const Samples<dim>& samples,
                                  std::vector<double>& result) const {
  const Material<dim>& material = material_of(cell);
  if (const auto mean = material.reaction.is_polynomial() ? std::nullopt : constants_on(cell).source)
    result.assign(samples.size(), *mean);
  else if (material.source.is_polynomial() || is_smooth_on(cell))
    material.source.sample(samples, result);
  else
    sample_projection(*domain_, cell.map, material.source, samples, result);
}

template <int dim>
Subdivision<dim> Equation<dim>::subdivide(const BoundaryCondition<dim>& condition, const Cell<dim>& cell,
                                          int face) const {
  if (condition.derived.is_zero())
    return {*domain_, cell.map, face, {&condition.transfer, &condition.data}};
  const bool is_value = condition.kind == BoundaryKind::dirichlet && condition.transfer.is_zero();
  return {*domain_,
          cell.map,
          face,
          {&condition.transfer, &condition.data,
           is_value ? &*materials_.exact_solution() : &*exact_solution(),
           is_value || !condition.derived.is_constant() ? &condition.derived : &material_of(cell).diffusion}};
}

template <int dim>
void Equation<dim>::sample_boundary_data(const BoundaryCondition<dim>& condition, const Cell<dim>& cell,
                                         const Samples<dim>& samples, std::vector<double>& result) const {
  sample_boundary_data_pointwise(condition, cell, samples, result);
  const Subdivision<dim> subdivision = subdivide(condition, cell, samples.grid().face_number().value());
  if (!subdivision.is_needed())
    return;
  CompositeRule<dim> rule(subdivision, samples);
  const auto pointwise = [&](std::vector<double>& values) {
    sample_boundary_data_pointwise(condition, cell, rule.samples(), values);
  };
  // As with the reaction and the source, g is averaged along with a.
  if (condition.kind == BoundaryKind::robin && subdivision.defies_sampling(0))
    result.assign(samples.size(), rule.mean(pointwise)[0]);
  else if (auto projection = rule.project(pointwise); projection.is_integrable)
    result = std::move(projection.values);
}

template <int dim>
void Equation<dim>::sample_transfer(const BoundaryCondition<dim>& condition, const Cell<dim>& cell,
                                    const Samples<dim>& samples, std::vector<double>& result) const {
  condition.transfer.sample(samples, result);
  if (condition.transfer.is_polynomial())
    return;
  const Subdivision<dim> subdivision = subdivide(condition, cell, samples.grid().face_number().value());
  if (!subdivision.is_needed() || !subdivision.defies_sampling(0))
    return;
  CompositeRule<dim> rule(subdivision, samples);
  const auto mean = rule.mean([&](auto& values) { condition.transfer.sample(rule.samples(), values); });
  result.assign(samples.size(), mean[0]);
}

template <int dim>
void Equation<dim>::sample_boundary_data_pointwise(const BoundaryCondition<dim>& condition,
                                                   const Cell<dim>& cell, const Samples<dim>& samples,
                                                   std::vector<double>& result) const {
  // The user's data hold on the boundary itself; the exact solution may differ on a slit's two lips.
  condition.data.sample(samples, result);
  const bool is_value = condition.kind == BoundaryKind::dirichlet && condition.transfer.is_zero();
  if (condition.derived.is_zero() && (is_value || condition.kind != BoundaryKind::dirichlet))
    return;

  thread_local std::vector<double> derived;
  thread_local std::vector<double> transfer;
  thread_local std::vector<double> exact;
  condition.derived.sample(samples, derived);
  condition.transfer.sample(samples, transfer);
  if (is_value) {
    materials_.exact_solution()->sample_from_inside(samples, exact);
    for (int q = 0; q < samples.size(); ++q)
      result[q] += derived[q] * exact[q];
    return;
  }

  if (!condition.derived.is_zero()) {
    std::vector<Coefficients<dim>> coefficients;
    exact_solution()->sample_from_inside(samples, exact);
    sample_pointwise(cell, samples, coefficients);
    for (int q = 0; q < samples.size(); ++q) {
      const double* u = &exact[q * (1 + dim)];
      const double flux = samples.normal(q) * (coefficients[q].diffusion * vector_from<dim>(u + 1));
      result[q] += derived[q] * (flux + transfer[q] * u[0]);
    }
  }
  if (condition.kind == BoundaryKind::dirichlet)
    std::ranges::transform(result, transfer, result.begin(), std::divides{});
}

template class Equation<1>;
template class Equation<2>;
template class Equation<3>;

} // namespace ashlar
