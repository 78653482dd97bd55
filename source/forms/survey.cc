#include "forms/survey.h"

#include "base/collective.h"
#include "base/threads.h"

namespace ashlar {
namespace {

/// A bound on the largest of a matrix's real eigenvalues from their mean and variance; exact up to 2×2.
template <int dim>
double largest_eigenvalue_bound(const dealii::Tensor<2, dim>& matrix) {
  const double mean = trace(matrix) / dim;
  double variance = 0;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j)
      variance += (matrix[i][j] - (i == j ? mean : 0)) * (matrix[j][i] - (i == j ? mean : 0)) / dim;
  return mean + std::sqrt((dim - 1) * std::max(variance, 0.));
}

/// The inverse, safe from underflow in the determinant.
template <int dim>
dealii::Tensor<2, dim> scaled_inverse(const dealii::Tensor<2, dim>& matrix) {
  const double scale = 1 / trace(matrix);
  return invert(matrix * scale) * scale;
}

} // namespace

template <int dim>
double skew_of(dealii::Tensor<2, dim> diffusion) {
  for (int i = 0; i < dim; ++i)
    diffusion[i] /= double(diffusion[i][i]);
  return largest_eigenvalue_bound(diffusion);
}

/// Of some consecutive cells.
template <int dim>
struct Survey<dim>::Findings {
  std::vector<dealii::Tensor<2, dim>> trace_bounds;
  Extremes extremes{.least_stiffness = std::numeric_limits<double>::max()};
  double least_diffusion = std::numeric_limits<double>::max();
  double most_diffusion = 0;
};

template <int dim>
class Survey<dim>::Surveyor {
public:
  Surveyor(const Equation<dim>& equation, const Space<dim>& space, Survey& survey, Findings& findings)
      : equation_(equation), space_(space), survey_(survey), findings_(findings),
        extremes_(findings.extremes) {}

  void visit(CellIndex index) {
    const Cell<dim>& cell = space_.skeleton().cell(index);
    const int size = space_.basis(index).size();
    const CellConstants<dim> constants = equation_.constants_on(cell);
    const bool is_known_uniform = cell.map.is_affine() && constants.has_all_coefficients();
    const int n = is_known_uniform ? 1 : size;
    samples_.reinit(cell.map, Grid(dim, Rule::gauss(n)));
    equation_.sample(cell, samples_, inside_);

    std::optional<Likeness> likeness;
    if (is_known_uniform && !constants.averages_diffusion)
      likeness = {size, samples_.jacobian(0), inside_[0]};
    CellTraits<dim>& traits = survey_.traits_[index];
    if (likeness && likeness == last_likeness_) {
      traits = survey_.traits_[index - 1];
      survey_.first_bound_[index] = survey_.first_bound_[index - 1];
      return;
    }
    last_likeness_ = likeness;

    traits.model = index;
    traits.is_homogenized = constants.averages_diffusion;
    traits.is_uniform = is_known_uniform || (cell.map.is_affine() && is_constant_up_to_faces(cell, n));
    double skew = 1;
    compliances_.clear();
    for (int q = 0; q < (traits.is_uniform ? 1 : samples_.size()); ++q) {
      const auto diffusion = unit_diffusion(samples_, q, inside_[q].diffusion) / samples_.unit_weight(q);
      compliances_.push_back(scaled_inverse(diffusion));
      skew = std::max(skew, skew_of(diffusion));
      note_extremes(q, diffusion);
    }
    const auto [least, most] =
        std::ranges::minmax(inside_, {}, [](const Coefficients<dim>& c) { return trace(c.diffusion); });
    extremes_.roughness = std::max(extremes_.roughness, trace(most.diffusion) / trace(least.diffusion));
    note_reaction(traits);
    traits.skew = static_cast<float>(skew);
    traits.is_box = traits.is_uniform && has_no_skew(skew);
    measure_widths(cell, n, traits.widths);

    survey_.first_bound_[index] = findings_.trace_bounds.size();
    if (traits.is_uniform)
      findings_.trace_bounds.push_back(size * size * compliances_[0]);
    else
      for (int face = 0; face < 2 * dim; ++face)
        findings_.trace_bounds.push_back(trace_bound(n, face));
  }

private:
  using Likeness = std::tuple<int, dealii::Tensor<2, dim>, Coefficients<dim>>;

  bool is_constant_up_to_faces(const Cell<dim>& cell, int n) {
    if (std::ranges::count(inside_, inside_[0]) != samples_.size())
      return false;
    for (int face = 0; face < 2 * dim; ++face) {
      face_samples_.reinit(cell.map, Grid(dim, FaceSide::whole(dim, 0, face), n));
      equation_.sample(cell, face_samples_, on_face_);
      for (const Coefficients<dim>& at_point : on_face_)
        if (at_point.diffusion != inside_[0].diffusion || at_point.convection != inside_[0].convection) {
          extremes_.roughness =
              std::max(extremes_.roughness, trace(at_point.diffusion) / trace(inside_[0].diffusion));
          return false;
        }
    }
    return true;
  }

  void note_reaction(CellTraits<dim>& traits) const {
    const double diameter = survey_.diameter_;
    for (int q = 0; q < samples_.size(); ++q) {
      const auto& [diffusion, convection, reaction] = inside_[q];
      traits.absorbs |= reaction > 0;
      traits.multiplies |= reaction < 0;
      const double size = trace(diffusion);
      const double spread = size * (largest_eigenvalue_bound(diffusion / size) - 1. / dim);
      traits.layer_reaction += samples_.unit_weight(q) *
                               (std::max(reaction, 0.) + (convection.norm() + spread / diameter) / diameter);
    }
  }

  void measure_widths(const Cell<dim>& cell, int n, std::array<double, 2 * dim>& widths) {
    for (int face = 0; face < 2 * dim; ++face) {
      if (cell.map.is_affine()) {
        widths[face] = 1 / samples_.inverse_jacobian(0)[face / 2].norm();
        continue;
      }
      face_samples_.reinit(cell.map, Grid(dim, FaceSide::whole(dim, 0, face), n));
      widths[face] = samples_.measure() / face_samples_.measure();
    }
  }

  /// By Cauchy and Schwarz, a gradient at the end of a line of Gauss points is bounded by the line's energy
  /// through a weighted sum of the inverse diffusion. The result bounds that sum on all lines.
  dealii::Tensor<2, dim> trace_bound(int n, int face) {
    const kernels::Factor& deltas = Basis::gauss_deltas(n).line().ends.values;
    const std::vector<double>& weights = Rule::gauss(n).weights;
    const int stride = kernels::power(n, face / 2);
    lines_.assign(kernels::power(n, dim - 1), {});
    dealii::Tensor<2, dim> sum;
    for (int line = 0; line < std::ssize(lines_); ++line) {
      const int first = line % stride + line / stride * stride * n;
      for (int i = 0; i < n; ++i)
        lines_[line] +=
            (weights[i] * deltas(face % 2, i) * deltas(face % 2, i)) * compliances_[first + i * stride];
      sum += lines_[line];
    }
    const dealii::Tensor<2, dim> inverse = scaled_inverse(sum);
    double factor = 0;
    for (const dealii::Tensor<2, dim>& line : lines_)
      factor = std::max(factor, largest_eigenvalue_bound(inverse * line));
    return factor * sum;
  }

  void note_extremes(int q, const dealii::Tensor<2, dim>& diffusion) {
    const Coefficients<dim>& here = inside_[q];
    const double mean_diffusion = trace(here.diffusion) / dim;
    const double diameter = survey_.diameter_;
    extremes_.least_reaction = std::min(extremes_.least_reaction, here.reaction);
    extremes_.most_reaction = std::max(extremes_.most_reaction, here.reaction);
    extremes_.peclet = std::max(extremes_.peclet, here.convection.norm() * diameter / mean_diffusion);
    extremes_.helmholtz =
        std::max(extremes_.helmholtz, -here.reaction * diameter * diameter / mean_diffusion);

    // In 3D stiffness shrinks with the cell, which does no harm.
    if (dim == 3 && q == 0)
      length_ = std::cbrt(samples_.weight(q) / samples_.unit_weight(q));
    for (int axis = 0; axis < dim; ++axis) {
      const double stiffness = diffusion[axis][axis];
      for (int other = 0; other < dim; ++other)
        extremes_.anisotropy = std::max(extremes_.anisotropy, stiffness / diffusion[other][other]);
      extremes_.least_stiffness = std::min(extremes_.least_stiffness, stiffness);
      extremes_.most_stiffness = std::max(extremes_.most_stiffness, stiffness);
      findings_.least_diffusion = std::min(findings_.least_diffusion, stiffness / length_);
      findings_.most_diffusion = std::max(findings_.most_diffusion, stiffness / length_);
    }
  }

  const Equation<dim>& equation_;
  const Space<dim>& space_;
  Survey& survey_;

  Findings& findings_;
  Extremes& extremes_;

  std::optional<Likeness> last_likeness_;
  double length_ = 1;

  Samples<dim> samples_;
  Samples<dim> face_samples_;
  std::vector<Coefficients<dim>> inside_;
  std::vector<Coefficients<dim>> on_face_;
  std::vector<dealii::Tensor<2, dim>> compliances_; ///< the inverse of the diffusion in unit coordinates
  std::vector<dealii::Tensor<2, dim>> lines_;
};

template <int dim>
Survey<dim>::Survey(const Equation<dim>& equation, const Space<dim>& space)
    : diameter_(space.skeleton().domain().diameter()) {
  constexpr std::size_t cells_per_task = 256;
  const std::size_t count = space.skeleton().cell_count();
  traits_.resize(count);
  first_bound_.resize(count);
  std::vector<Findings> findings(count / cells_per_task + 1);
  on_all_ranks(space.communicator(), [&] {
    for_each_range(
        count,
        [&](std::size_t begin, std::size_t end) {
          Surveyor surveyor(equation, space, *this, findings[begin / cells_per_task]);
          for (CellIndex cell = begin; cell < end; ++cell)
            surveyor.visit(cell);
        },
        cells_per_task);
  });
  for (std::size_t cell = 0; const Findings& some : findings) {
    for (const std::size_t end = std::min(cell + cells_per_task, count); cell < end; ++cell)
      first_bound_[cell] += trace_bounds_.size();
    trace_bounds_.insert(trace_bounds_.end(), some.trace_bounds.begin(), some.trace_bounds.end());
  }
  find_extremes(findings, space.communicator());
}

template <int dim>
void Survey<dim>::find_extremes(const std::vector<Findings>& findings, MPI_Comm communicator) {
  // The least of something is the negative of the most of its negative, so one reduction serves.
  std::vector<double> most(10, std::numeric_limits<double>::lowest());
  for (const auto& [bounds, here, least_diffusion, most_diffusion] : findings)
    std::ranges::transform(most,
                           std::array{-here.least_reaction, here.most_reaction, -here.least_stiffness,
                                      here.most_stiffness, most_diffusion, -least_diffusion, here.peclet,
                                      here.helmholtz, here.roughness, here.anisotropy},
                           most.begin(), std::ranges::max);
  mpi::max(most, communicator, most);
  extremes_ = {-most[0], most[1], -most[2], most[3], most[4] / -most[5], most[6], most[7], most[8], most[9]};
}

template double skew_of(dealii::Tensor<2, 1>);
template double skew_of(dealii::Tensor<2, 2>);
template double skew_of(dealii::Tensor<2, 3>);
template class Survey<1>;
template class Survey<2>;
template class Survey<3>;

} // namespace ashlar
