#include "forms/field.h"

#include <ashlar/base/errors.h>

#include <fmt/format.h>

namespace ashlar {

template <int dim>
std::string to_text(const dealii::Point<dim>& point) {
  std::array<double, dim> coordinates;
  for (int axis = 0; axis < dim; ++axis)
    coordinates[axis] = point[axis];
  return fmt::format("({:.6g})", fmt::join(coordinates, ", "));
}

template <int dim>
Field<dim>::Field(const std::vector<Expression>& components, std::string place)
    : components_(static_cast<int>(components.size())), evaluator_(dim, components),
      place_(std::move(place)) {
  for (const Expression& component : components) {
    const std::optional<double> value = component.constant();
    if (!value || !std::isfinite(*value)) {
      constant_.clear();
      return;
    }
    constant_.push_back(*value);
  }
}

template <int dim>
bool Field<dim>::is_zero() const {
  return is_constant() && std::ranges::all_of(constant_, [](double value) { return value == 0; });
}

template <int dim>
void Field<dim>::evaluate(std::span<const dealii::Point<dim>> points, std::vector<double>& values) const {
  static_assert(sizeof(dealii::Point<dim>) == dim * sizeof(double));
  values.resize(points.size() * components_);
  evaluator_.evaluate({reinterpret_cast<const double*>(points.data()), points.size() * dim}, values);
}

template <int dim>
void Field<dim>::expect_finite(std::span<const dealii::Point<dim>> points,
                               const std::vector<double>& values) const {
  double zero = 0; // unless a value is not finite
#pragma omp simd reduction(+ : zero)
  for (std::size_t i = 0; i < values.size(); ++i) // NOLINT(modernize-loop-convert): OpenMP counts
    zero += 0 * values[i];
  for (std::size_t i = 0; zero != 0 && i < values.size(); ++i)
    if (!std::isfinite(values[i]))
      throw InputError(fmt::format("{}: the value at {} is {}", place_, to_text(points[i / components_]),
                                   std::isnan(values[i]) ? "not a number" : "infinite"));
}

template <int dim>
double Field<dim>::at(const dealii::Point<dim>& point) const {
  thread_local std::vector<double> values;
  evaluate({&point, 1}, values);
  expect_finite({&point, 1}, values);
  return values[0];
}

template <int dim>
void Field<dim>::sample(const Samples<dim>& samples, std::vector<double>& values) const {
  if (is_constant()) {
    values.resize(samples.size() * components_);
    if (components_ == 1)
      return std::fill(values.begin(), values.end(), constant_[0]);
    for (auto next = values.begin(); next != values.end();)
      next = std::ranges::copy(constant_, next).out;
    return;
  }
  evaluate(samples.points(), values);
  expect_finite(samples.points(), values);
}

template <int dim>
void Field<dim>::sample_from_inside(const Samples<dim>& samples, std::vector<double>& values) const {
  const std::optional<int> face = samples.grid().face_number();
  if (is_constant() || !face)
    return sample(samples, values);

  // Each point, and two just inside: a tiny part of the cell away, but clear of the coordinates' round-off.
  const int count = samples.size();
  thread_local std::vector<dealii::Point<dim>> points;
  thread_local std::vector<double> steps;
  points.resize(3 * count);
  steps.resize(count);
  for (int q = 0; q < count; ++q) {
    const dealii::Point<dim>& point = samples.points()[q];
    const auto across = transpose(samples.jacobian(q))[*face / 2] * (*face % 2 == 0 ? 1. : -1.);
    const double step = steps[q] = std::clamp(1e-11 * point.norm() / across.norm(), 1e-7, 1e-3);
    for (int k = 0; k < 3; ++k)
      points[k * count + q] = point + k * step * across;
  }
  evaluate(points, values);

  const std::size_t size = values.size() / 3;
  for (std::size_t i = 0; i < size; ++i) {
    const double near = values[size + i];
    const double far = values[2 * size + i];
    const bool is_continuous = std::abs(values[i] - near) <= 100 * std::abs(near - far);
    // A pole is cut off where its power law has come to at this distance. The penalty goes with the value's
    // square, so a closer look would lose more to round-off than it gains.
    constexpr double closest_to_pole = 1e-4;
    const bool is_pole = std::abs(values[i]) > std::abs(near) && near / far > 1.2 && far != 0;
    if (!is_continuous)
      values[i] = is_pole ? near * std::pow(far / near, std::log2(closest_to_pole / steps[i / components_]))
                          : 2 * near - far;
  }
  values.resize(size);
  expect_finite(samples.points(), values);
}

template std::string to_text(const dealii::Point<1>&);
template std::string to_text(const dealii::Point<2>&);
template std::string to_text(const dealii::Point<3>&);
template class Field<1>;
template class Field<2>;
template class Field<3>;

} // namespace ashlar
