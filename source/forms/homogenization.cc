#include "forms/homogenization.h"

#include "base/by_dimension.h"

namespace ashlar {
namespace {

/// Gauss points between the ends of all pieces, along each axis: an image of the cell in pixels of any size.
template <int dim>
std::array<Rule, dim> pixels_of(const Subdivision<dim>& subdivision) {
  constexpr double enough_pixels = 400;
  constexpr int most_points = 6;
  std::array<std::vector<double>, dim> ends;
  double boxes = 1;
  for (int axis = 0; axis < dim; ++axis) {
    ends[axis] = {1};
    for (const auto& piece : subdivision.pieces())
      ends[axis].push_back(piece.box[axis].from);
    std::ranges::sort(ends[axis]);
    ends[axis].erase(std::unique(ends[axis].begin(), ends[axis].end()), ends[axis].end());
    boxes *= ends[axis].size() - 1.;
  }

  const double wanted = dim == 1 ? most_points : std::pow(enough_pixels / boxes, 1. / dim);
  const Rule& gauss = Rule::gauss(std::min(static_cast<int>(std::ceil(wanted)), most_points));
  std::array<Rule, dim> rules;
  for (int axis = 0; axis < dim; ++axis)
    for (std::size_t k = 0; k + 1 < ends[axis].size(); ++k)
      for (int q = 0; q < gauss.size(); ++q) {
        rules[axis].points.push_back(std::lerp(ends[axis][k], ends[axis][k + 1], gauss.points[q]));
        rules[axis].weights.push_back((ends[axis][k + 1] - ends[axis][k]) * gauss.weights[q]);
      }
  return rules;
}

/// The least and the most that each pixel's diffusion can be, over its sample. They differ from 1 on pieces
/// where a feature may still lie between the samples.
template <int dim>
std::vector<std::array<double, 2>> spans_of(const Subdivision<dim>& subdivision,
                                            const std::array<Rule, dim>& rules,
                                            const std::vector<dealii::Tensor<2, dim>>& sampled) {
  constexpr double least_positive_share = 1e-6; // for an enclosure that reaches below zero
  std::vector<std::array<double, 2>> spans(sampled.size(), {1, 1});
  for (const auto& piece : subdivision.pieces()) {
    const std::span<const Enclosure> values = subdivision.values_of(0, piece);
    double lower = 0; // of the trace
    double upper = 0;
    double narrow = 0;
    for (int axis = 0; axis < dim; ++axis) {
      const Enclosure& entry = values[values.size() == 1 ? 0 : axis * (dim + 1)];
      lower += entry.lower;
      upper += entry.upper;
      narrow += entry.is_singular ? 0 : entry.narrow;
    }
    if (narrow == 0)
      continue;
    std::array<int, 3> first{};
    std::array<int, 3> last{1, 1, 1};
    std::array<int, 3> sizes{1, 1, 1};
    for (int axis = 0; axis < dim; ++axis) {
      const std::vector<double>& points = rules[axis].points;
      first[axis] = std::ranges::lower_bound(points, piece.box[axis].from) - points.begin();
      last[axis] = std::ranges::lower_bound(points, piece.box[axis].to) - points.begin();
      sizes[axis] = rules[axis].size();
    }
    for (int k = first[2]; k < last[2]; ++k)
      for (int j = first[1]; j < last[1]; ++j)
        for (int i = first[0]; i < last[0]; ++i) {
          const int q = i + sizes[0] * (j + sizes[1] * k);
          const double size = trace(sampled[q]);
          const double least = std::max(lower, size - narrow);
          spans[q] = {least > 0 ? std::min(least / size, 1.) : least_positive_share,
                      std::max(std::min(upper, size + narrow) / size, 1.)};
        }
  }
  return spans;
}

/// Of the conductance along one axis.
struct Bounds {
  double lower = 0;
  double upper = 0;
  double mean = 0;
  double harmonic_mean = 0;
};

/// `conductance(q)` gives a pixel's least, sampled and most.
template <typename Conductance>
Bounds bounds_along(const Rule& rule, int stride, std::span<const double> weights,
                    const Conductance& conductance) {
  Bounds bounds;
  std::vector<double> sections(rule.size());
  for (int tube = 0; tube < std::ssize(weights) / rule.size(); ++tube) {
    const int first = tube % stride + tube / stride * stride * rule.size();
    const double area = weights[first] / rule.weights[0];
    double resistance = 0;
    for (int i = 0; i < rule.size(); ++i) {
      const auto [least, sampled, most] = conductance(first + i * stride);
      resistance += rule.weights[i] / least;
      sections[i] += area * most;
      bounds.mean += area * rule.weights[i] * sampled;
    }
    bounds.lower += area / resistance;
    bounds.harmonic_mean += area * resistance;
  }
  for (int i = 0; i < rule.size(); ++i)
    bounds.upper += rule.weights[i] / sections[i];
  bounds.upper = 1 / bounds.upper;
  bounds.harmonic_mean = 1 / bounds.harmonic_mean;
  return bounds;
}

} // namespace

template <int dim>
Homogenized<dim> homogenize(const Subdivision<dim>& subdivision, const SampleDiffusion<dim>& sample) {
  const std::array<Rule, dim> rules = pixels_of(subdivision);
  const Grid grid(dim, {&rules.front(), &rules[std::min(1, dim - 1)], &rules[dim - 1]});
  Samples<dim> samples;
  samples.reinit(subdivision.map(), grid);
  std::vector<dealii::Tensor<2, dim>> sampled;
  sample(samples, sampled);
  const auto spans = spans_of<dim>(subdivision, rules, sampled);
  std::vector<double> weights;
  grid.weights(weights);
  dealii::Tensor<2, dim> mean;
  for (std::size_t q = 0; q < weights.size(); ++q)
    mean += weights[q] * sampled[q];

  samples.reinit(subdivision.map(), Grid(dim, Rule::gauss(1)));
  const dealii::Tensor<2, dim>& inverse = samples.inverse_jacobian(0);
  Homogenized<dim> result;
  dealii::Tensor<2, dim> scaling;
  for (int axis = 0, stride = 1; axis < dim; stride *= rules[axis++].size()) {
    const dealii::Tensor<1, dim> normal = inverse[axis] / inverse[axis].norm();
    const Bounds bounds = bounds_along(rules[axis], stride, weights, [&](int q) {
      const double along = normal * (sampled[q] * normal);
      return std::array{spans[q][0] * along, along, spans[q][1] * along};
    });
    const double effective = std::sqrt(bounds.lower) * std::sqrt(bounds.upper);
    scaling[axis][axis] = std::sqrt(effective / bounds.mean);
    result.axis_shares[axis] =
        std::max(1 - effective / bounds.mean, 0.) + std::max(bounds.upper / effective - 1, 0.);
    result.variation_share = std::max(result.variation_share, 1 - bounds.harmonic_mean / bounds.mean);
  }

  // Where the axes are coupled, a layer along one of them turns the flux too.
  const dealii::Tensor<2, dim> unit = inverse * mean * transpose(inverse);
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j)
      if (i != j)
        result.axis_shares[i] += result.variation_share * unit[i][j] / unit[i][i] * unit[i][j] / unit[j][j];

  const dealii::Tensor<2, dim> stretch = samples.jacobian(0) * scaling * inverse;
  result.mean = trace(mean) / dim;
  result.diffusion = stretch * mean * transpose(stretch);
  return result;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Homogenized<dim> homogenize(const Subdivision<dim>&, const SampleDiffusion<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
