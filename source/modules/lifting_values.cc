// With a lifting R = J⁻ᵀ R̂ and a test field τ = J τ̂ / |det J|, the product ∫ R·τ knows no geometry. So R̂
// comes from the unit cell's dual basis ψ, component by component:
//
//     R̂(ξ) = −Σ_j ψ_j(ξ) ∫_e φ_j Jᵀ data / |det J|.

#include "modules/patch.h"
#include "modules/unit_projection.h"

#include <ashlar/modules/lifting_values.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

template <int rule_dim, int dim>
dealii::hp::QCollection<rule_dim> gauss_rules_for(const dealii::hp::FECollection<dim>& elements) {
  dealii::hp::QCollection<rule_dim> rules;
  for (unsigned int k = 0; k < elements.size(); ++k) {
    const dealii::ReferenceCell cell = elements[k].reference_cell();
    if constexpr (rule_dim == 0)
      rules.push_back(dealii::QGauss<0>(1));
    else
      rules.push_back(
          gauss_rule_for<rule_dim>(rule_dim == dim ? cell : cell.face_reference_cell(0), elements[k].degree));
  }
  return rules;
}

template <int dim, typename Cell>
double width_across(const Cell& cell, unsigned int face) {
  if constexpr (dim == 1)
    return std::abs(cell->measure());
  else
    return cell->measure() / cell->face(face)->measure();
}

/// For each point on one side of a periodic face, the one on the other side. deal.II's face values ignore how
/// the two lie to each other.
template <int dim>
std::vector<unsigned int> match_periodic_points(const dealii::FEFaceValuesBase<dim>& inside,
                                                const dealii::FEFaceValuesBase<dim>& outside, double size) {
  constexpr double tolerance = 1e-6;
  const std::vector<dealii::Point<dim>>& others = outside.get_quadrature_points();
  dealii::Tensor<1, dim> shift;
  for (const unsigned int q : inside.quadrature_point_indices())
    shift += (others[q] - inside.quadrature_point(q)) / static_cast<double>(others.size());
  std::vector<unsigned int> matches;
  for (const dealii::Point<dim>& point : inside.get_quadrature_points()) {
    const auto distance = [&](const dealii::Point<dim>& other) { return other.distance(point + shift); };
    matches.push_back(std::ranges::min_element(others, {}, distance) - others.begin());
    if (distance(others[matches.back()]) > tolerance * size)
      throw InputError("the liftings need periodic faces that differ by a translation, and in 3D have their "
                       "cells on the same level");
  }
  return matches;
}

/// The values on one side of a face, or of a part of it.
template <int dim>
class SideValues {
public:
  SideValues(const dealii::hp::MappingCollection<dim>& mappings,
             const dealii::hp::FECollection<dim>& elements, const dealii::hp::QCollection<dim - 1>& rules,
             dealii::UpdateFlags flags)
      : whole_(mappings, elements, rules, flags), part_(mappings, elements, rules, flags) {}

  template <typename Cell>
  const dealii::FEFaceValuesBase<dim>& on(const Cell& cell, const typename FaceOfCell<Cell>::Side& side,
                                          unsigned int rule) {
    if (!side.subface) {
      whole_.reinit(cell, side.face, rule);
      return whole_.get_present_fe_values();
    }
    part_.reinit(cell, side.face, *side.subface, rule);
    return part_.get_present_fe_values();
  }

private:
  dealii::hp::FEFaceValues<dim> whole_;
  dealii::hp::FESubfaceValues<dim> part_;
};

} // namespace

template <int dim>
class LiftingValues<dim>::Implementation {
public:
  /// What the constructors are given.
  struct Setup {
    dealii::hp::MappingCollection<dim> mappings;
    const dealii::hp::FECollection<dim>& elements;
    dealii::hp::QCollection<dim> cell_rules;
    dealii::hp::QCollection<dim - 1> face_rules;
    AdditionalData data;
  };

  explicit Implementation(std::shared_ptr<const Setup> given)
      : setup(checked(std::move(given))),
        cell_values_(setup->mappings, setup->elements, setup->cell_rules,
                     dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
                         dealii::update_JxW_values | dealii::update_inverse_jacobians),
        inside_(setup->mappings, setup->elements, setup->face_rules,
                dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values |
                    dealii::update_normal_vectors | dealii::update_jacobians),
        outside_(setup->mappings, setup->elements, setup->face_rules,
                 dealii::update_values | dealii::update_quadrature_points) {}

  const dealii::FEValues<dim>& begin(const Cell& cell) {
    cell_values_.reinit(cell);
    const dealii::FEValues<dim>& values = cell_values_.get_present_fe_values();
    if (!dual_bases_.contains(cell->active_fe_index()))
      dual_bases_.emplace(cell->active_fe_index(), dual_basis_at(cell->get_fe(), values.get_quadrature()));
    lifts_.clear();
    return values;
  }

  /// All of it but r_e. It becomes the next of the faces that `lift` knows.
  Face measure(const Cell& cell, const typename Patch<dim>::Face& of_patch, const Patch<dim>& patch) {
    Face face;
    face.number = of_patch.own.face;
    face.at_boundary = !of_patch.neighbor;
    face.neighbor = of_patch.neighbor.value_or(cell);
    face.share = face.at_boundary ? 1 : 0.5;
    face.degree = std::max(cell->get_fe().degree, face.neighbor->get_fe().degree);
    face.width = width_across<dim>(cell, face.number);

    const unsigned int rule = larger_rule_of(cell, face.neighbor);
    const dealii::FEFaceValuesBase<dim>& inside = inside_.on(cell, of_patch.own, rule);
    face.points = inside.get_quadrature_points();
    face.normals = inside.get_normal_vectors();
    face.JxW = inside.get_JxW_values();
    face.jump.reinit(patch.dofs.size(), face.points.size());
    for (const auto [in_cell, in_patch] : of_patch.inside)
      for (const unsigned int q : inside.quadrature_point_indices())
        face.jump(in_patch, q) = inside.shape_value(in_cell, q);
    prepare_lift(cell, inside, of_patch.inside, patch);
    if (face.at_boundary)
      return face;

    face.width = std::min(face.width, width_across<dim>(face.neighbor, of_patch.other.face));
    const dealii::FEFaceValuesBase<dim>& outside = outside_.on(face.neighbor, of_patch.other, rule);
    const std::vector<unsigned int> matches = of_patch.is_periodic
                                                  ? match_periodic_points(inside, outside, cell->diameter())
                                                  : std::vector<unsigned int>();
    for (const auto [in_cell, in_patch] : of_patch.outside)
      for (const unsigned int q : inside.quadrature_point_indices())
        face.jump(in_patch, q) -= outside.shape_value(in_cell, matches.empty() ? q : matches[q]);
    return face;
  }

  /// The field R with ∫ R·τ = −∫_e data·τ, for this cell's τ.
  std::vector<Gradient> lift(std::size_t face, std::vector<Gradient> data, unsigned int component) const {
    if (face >= lifts_.size() || component >= setup->elements.n_components())
      throw InputError("a lifting needs one of the present cell's faces(), and a component of the element");
    const auto& [pull_backs, kernels] = lifts_[face];
    if (data.size() != pull_backs.size())
      throw InputError(fmt::format("a lifting needs a value at each of the {} face points, not {}",
                                   pull_backs.size(), data.size()));
    for (std::size_t k = 0; k < data.size(); ++k)
      data[k] = data[k] * pull_backs[k];
    const dealii::FEValues<dim>& values = cell_values_.get_present_fe_values();
    std::vector<Gradient> field(values.n_quadrature_points);
    for (unsigned int q = 0; q < field.size(); ++q) {
      for (unsigned int k = 0; k < data.size(); ++k)
        field[q] -= kernels[component](q, k) * data[k];
      field[q] = field[q] * dealii::Tensor<2, dim>(values.inverse_jacobian(q));
    }
    return field;
  }

  const std::shared_ptr<const Setup> setup;

private:
  struct Lift {
    std::vector<dealii::Tensor<2, dim>> pull_backs; ///< J ds / |det J| at the face's points
    /// By component: Σ_j ψ_j φ_j, between the cell's points and the face's.
    std::vector<dealii::FullMatrix<double>> kernels;
  };

  static std::shared_ptr<const Setup> checked(std::shared_ptr<const Setup> setup) {
    const unsigned int count = setup->elements.size();
    for (const unsigned int size :
         {setup->mappings.size(), setup->cell_rules.size(), setup->face_rules.size()})
      if (count == 0 || (size != 1 && size != count))
        throw InputError(
            fmt::format("{} elements need one mapping and rule for all, or one each, not {}", count, size));
    for (unsigned int k = 0; k < count; ++k)
      if (const auto& element = setup->elements[k];
          element.max_dofs_per_face() > 0 || !element.is_primitive())
        throw InputError(
            fmt::format("the liftings need a discontinuous element whose shape functions have one "
                        "component each, which {} is not",
                        element.get_name()));
    return setup;
  }

  /// The same from both cells.
  unsigned int larger_rule_of(const Cell& cell, const Cell& neighbor) const {
    const auto key = [&](unsigned int index) { return std::pair(setup->face_rules[index].size(), index); };
    return setup->face_rules.size() == 1
               ? 0
               : std::max(key(cell->active_fe_index()), key(neighbor->active_fe_index())).second;
  }

  void prepare_lift(const Cell& cell, const dealii::FEFaceValuesBase<dim>& inside,
                    const std::vector<typename Patch<dim>::Function>& functions, const Patch<dim>& patch) {
    const dealii::FullMatrix<double>& dual = dual_bases_.at(cell->active_fe_index());
    Lift& lift = lifts_.emplace_back();
    lift.kernels.assign(setup->elements.n_components(),
                        dealii::FullMatrix<double>(dual.n(), inside.n_quadrature_points));
    for (const unsigned int k : inside.quadrature_point_indices()) {
      const dealii::Tensor<2, dim> jacobian(inside.jacobian(k));
      lift.pull_backs.push_back(jacobian * (inside.JxW(k) / std::abs(determinant(jacobian))));
    }
    for (const auto [j, in_patch] : functions)
      for (unsigned int q = 0; q < dual.n(); ++q)
        for (const unsigned int k : inside.quadrature_point_indices())
          lift.kernels[patch.components[in_patch]](q, k) += dual(j, q) * inside.shape_value(j, k);
  }

  dealii::hp::FEValues<dim> cell_values_;
  SideValues<dim> inside_;
  SideValues<dim> outside_;
  std::map<unsigned int, dealii::FullMatrix<double>> dual_bases_; ///< by the element's index
  std::vector<Lift> lifts_;
};

template <int dim>
LiftingValues<dim>::LiftingValues(const dealii::Mapping<dim>& mapping,
                                  const dealii::hp::FECollection<dim>& elements, AdditionalData data)
    : LiftingValues(dealii::hp::MappingCollection<dim>(mapping), elements, gauss_rules_for<dim>(elements),
                    gauss_rules_for<dim - 1>(elements), std::move(data)) {}

template <int dim>
LiftingValues<dim>::LiftingValues(const dealii::hp::MappingCollection<dim>& mappings,
                                  const dealii::hp::FECollection<dim>& elements,
                                  const dealii::hp::QCollection<dim>& cell_rules,
                                  const dealii::hp::QCollection<dim - 1>& face_rules, AdditionalData data)
    : implementation_(std::make_unique<Implementation>(std::shared_ptr<const typename Implementation::Setup>(
          new typename Implementation::Setup{mappings, elements, cell_rules, face_rules, std::move(data)}))) {
}

template <int dim>
LiftingValues<dim>::LiftingValues(const LiftingValues& other)
    : implementation_(std::make_unique<Implementation>(other.implementation_->setup)) {}

template <int dim>
LiftingValues<dim>::~LiftingValues() = default;

template <int dim>
void LiftingValues<dim>::reinit(const Cell& cell) {
  if (!cell->is_locally_owned())
    throw InputError("the liftings need a locally owned cell, since only that knows all its neighbors");
  const AdditionalData& data = implementation_->setup->data;
  Patch<dim> patch(cell, data.natural_boundaries);
  cell_values_ = &implementation_->begin(cell);
  faces_.clear();
  for (const typename Patch<dim>::Face& face : patch.faces)
    faces_.push_back(implementation_->measure(cell, face, patch));
  dof_indices_ = std::move(patch.dofs);
  components_ = std::move(patch.components);

  for (auto* table : {&r_, &l_, &discrete_gradients_})
    table->reinit(n_dofs(), n_quadrature_points());
  const auto add_row = [](const std::vector<Gradient>& field, unsigned int i,
                          dealii::Table<2, Gradient>& table) {
    for (unsigned int q = 0; q < field.size(); ++q)
      table(i, q) += field[q];
  };
  for (Face& face : faces_) {
    face.r_e.reinit(n_dofs(), n_quadrature_points());
    std::vector<double> betas;
    for (unsigned int k = 0; k < face.points.size() && data.beta_dot_normal && !face.at_boundary; ++k)
      betas.push_back(data.beta_dot_normal(face.points[k], face.normals[k]));
    for (unsigned int i = 0; i < n_dofs(); ++i) {
      const std::span jump(&face.jump(i, 0), face.points.size());
      if (std::ranges::all_of(jump, [](double value) { return value == 0; }))
        continue;
      std::vector<Gradient> jump_vectors = face.normals;
      std::ranges::transform(jump, face.normals, jump_vectors.begin(), std::multiplies{});
      const std::vector<Gradient> field = lift_r(face, jump_vectors, components_[i]);
      add_row(field, i, face.r_e);
      add_row(field, i, r_);
      if (betas.empty())
        continue;
      std::vector<double> along_beta(betas.size());
      std::ranges::transform(jump, betas, along_beta.begin(), std::multiplies{});
      add_row(lift_l(face, along_beta, components_[i]), i, l_);
    }
  }
  for (unsigned int i = 0; i < n_dofs(); ++i)
    for (unsigned int q = 0; q < n_quadrature_points(); ++q)
      discrete_gradients_(i, q) = shape_grad(i, q) + r_(i, q) + l_(i, q);
}

template <int dim>
auto LiftingValues<dim>::lift_r(const Face& face, const std::vector<Gradient>& data,
                                unsigned int component) const -> std::vector<Gradient> {
  std::vector<Gradient> shared = data;
  for (Gradient& vector : shared)
    vector *= face.share;
  return implementation_->lift(&face - faces_.data(), std::move(shared), component);
}

template <int dim>
auto LiftingValues<dim>::lift_l(const Face& face, const std::vector<double>& data,
                                unsigned int component) const -> std::vector<Gradient> {
  std::vector<Gradient> along_normals(data.size());
  for (std::size_t k = 0; k < std::min(data.size(), face.normals.size()) && !face.at_boundary; ++k)
    along_normals[k] = data[k] * face.normals[k];
  return implementation_->lift(&face - faces_.data(), std::move(along_normals), component);
}

template <int dim>
void LiftingValues<dim>::make_sparsity_pattern(const dealii::DoFHandler<dim>& dof_handler,
                                               dealii::DynamicSparsityPattern& pattern) const {
  for (const Cell& cell : dof_handler.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    Patch<dim> patch(cell, implementation_->setup->data.natural_boundaries);
    std::ranges::sort(patch.dofs);
    for (const dealii::types::global_dof_index row : patch.dofs)
      pattern.add_entries(row, patch.dofs.begin(), patch.dofs.end(), /*indices_are_unique_and_sorted=*/true);
  }
}

template class LiftingValues<1>;
template class LiftingValues<2>;
template class LiftingValues<3>;

} // namespace ashlar
