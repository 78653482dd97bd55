#include "adapt/source_scan.h"

#include "space/projection.h"

namespace ashlar {
namespace {

/// Along the side of a cube with the domain's diameter, by dimension.
constexpr std::array least_points{4096, 128, 32};
constexpr int most_zooms = 16;
constexpr double narrowest_zoom = 0x1p-45;
/// A tail rises faster than this with each zoom, and an integrable singularity slower.
constexpr double least_rise = 5;
constexpr double roughness_of_spike = 3e-3;
constexpr double least_roughness = 1e-8;

} // namespace

template <int dim>
void SourceScan<dim>::scan(CellIndex cell, int size, const BoxNorm& norm, double negligible) {
  cell_ = cell;
  legendre_ = &Basis::legendre(size - 1);
  norm_ = norm;
  missed_ = {};
  pieces_.assign(1, {form_->skeleton().cell(cell).map});
  has_zoomed_ = false;
  slip_ = 0;
  if (!form_->equation().has_source(form_->skeleton().cell(cell))) {
    pieces_.front().moments.resize(kernels::power(size, dim));
    return;
  }
  sample(pieces_.front());
  measure_ = samples_.measure();
  const bool is_rough = roughness_of(pieces_.front(), negligible) > least_roughness;

  const int depth = least_depth();
  for (int index = 0, zooms = 0; index < std::ssize(pieces_); ++index) {
    const Piece& piece = pieces_[index];
    if (piece.depth < depth) {
      split(index);
    } else if (zooms < most_zooms && (piece.depth == depth || piece.is_rising) &&
               piece.map.width() > narrowest_zoom && roughness_of(piece, negligible) > roughness_of_spike) {
      split(index);
      has_zoomed_ = true;
      zooms += pieces_[index].depth > depth ? 1 : 0;
    }
  }
  std::for_each(pieces_.rbegin(), pieces_.rend(), [&](Piece& piece) { gather(piece); });
  if (is_rough || has_zoomed_)
    slip_ = find_slip();
}

template <int dim>
double SourceScan<dim>::share_of_domain() const {
  return std::pow(measure_, 1. / dim) * std::sqrt(dim) / form_->survey().diameter();
}

template <int dim>
int SourceScan<dim>::least_depth() const {
  const double shortfall = least_points[dim - 1] * share_of_domain() / even_points(legendre_->size());
  return std::max(0, static_cast<int>(std::ceil(std::log2(shortfall) - 0.01)));
}

/// At the boundary it may flow out at once, and the cell's own problem has counted that.
template <int dim>
double SourceScan<dim>::find_slip() {
  const Skeleton<dim>& skeleton = form_->skeleton();
  if (std::ranges::any_of(skeleton.faces_of(cell_),
                          [&](HalfFace half) { return skeleton.faces()[half.face].at_boundary(); }))
    return 0;
  const auto integral = [&](int points) {
    samples_.reinit(skeleton.cell(cell_).map, Grid(dim, Rule::gauss(points)));
    form_->equation().sample_source(skeleton.cell(cell_), samples_, values_);
    return std::inner_product(values_.begin(), values_.end(), samples_.weights().begin(), 0.);
  };
  // On a rough source, Gauss's error falls no faster than with the square of the points.
  const int points = form_->fine_points_in(cell_);
  const double loaded = integral(points);
  const double missed = pieces_.size() > 1
                            ? moments()[0] - loaded
                            : (integral(points + 2) - loaded) / (1 - std::pow(points / (points + 2.), 2));
  const double length = 1 / share_of_domain();
  const double stiffness = std::ranges::max(norm_.stiffness) * std::pow(length, dim - 2);
  return std::abs(missed) / std::sqrt(2 * stiffness + norm_.mass * std::pow(length, dim));
}

template <int dim>
void SourceScan<dim>::sample(Piece& piece) {
  samples_.reinit(piece.map, Grid(dim, Rule::gauss(even_points(legendre_->size()))));
  form_->equation().sample_source(form_->skeleton().cell(cell_), samples_, values_);
  for (int q = 0; q < samples_.size(); ++q) {
    piece.peak = std::max(piece.peak, std::abs(values_[q]));
    values_[q] *= samples_.weight(q);
  }
  piece.moments.assign(kernels::power(legendre_->size(), dim), 0);
  samples_.grid().integrate(*legendre_, Grid::value, values_.data(), piece.moments.data());
}

/// The share of its variation that is in the last degree.
template <int dim>
double SourceScan<dim>::roughness_of(const Piece& piece, double negligible) const {
  // Scaled, since the square of a far tail would underflow.
  const double scale = std::abs(std::ranges::max(piece.moments, {}, [](double x) { return std::abs(x); }));
  if (scale < std::numeric_limits<double>::min())
    return 0;
  std::vector<double> series = piece.moments;
  for (double& term : series)
    term /= scale;
  const Ladder tails = tails_of(dim, legendre_->size(), series.data(), {{}, 1});
  const double top = tails[tails.size() - 2];
  return top > 1e-24 && dual_norm(top, piece.depth) * scale * scale >= negligible ? top / tails[0] : 0;
}

template <int dim>
void SourceScan<dim>::split(int index) {
  pieces_[index].first_child = static_cast<int>(pieces_.size());
  for (int child = 0; child < 1 << dim; ++child) {
    const Piece& parent = pieces_[index];
    Piece piece{parent.map.child(child), parent.depth + 1, parent.depth == 0 ? child : parent.quarter};
    sample(piece);
    piece.is_rising = piece.peak > least_rise * parent.peak;
    pieces_.push_back(std::move(piece));
  }
}

/// Takes the moments from the children, and counts what these hold beyond them.
template <int dim>
void SourceScan<dim>::gather(Piece& parent) {
  if (parent.first_child == 0)
    return;
  constexpr int count = 1 << dim;
  const std::span<const Piece> children(&pieces_[parent.first_child], count);
  std::ranges::fill(parent.moments, 0);
  for (int child = 0; child < count; ++child)
    add_to_parent(dim, *legendre_, children[child].moments.data(), child, *legendre_, parent.moments.data());
  values_.resize(parent.moments.size());
  for (int child = 0; child < count; ++child) {
    project_cell(dim, *legendre_, parent.moments.data(), *legendre_, values_.data(), child);
    double square = 0;
    for (std::size_t i = 0; i < values_.size(); ++i)
      square += std::pow(children[child].moments[i] - values_[i], 2);
    missed_[children[child].quarter] += dual_norm(square, parent.depth + 1);
  }
  for (double& moment : parent.moments)
    moment *= count;
}

/// Of waves just too short for the piece's parent: about one radian for each of its own polynomials.
template <int dim>
double SourceScan<dim>::dual_norm(double square, int depth) const {
  const BoxNorm norm = norm_.on_child(dim, depth);
  const double stiffness = std::reduce(norm.stiffness.begin(), norm.stiffness.end()) / dim;
  return square / (1.5 * legendre_->size() * legendre_->size() * stiffness + norm.mass);
}

template class SourceScan<1>;
template class SourceScan<2>;
template class SourceScan<3>;

} // namespace ashlar
