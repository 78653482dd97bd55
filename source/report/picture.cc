#include "report/picture.h"

#include "space/grid.h"

namespace ashlar {
namespace {

/// A cell's polynomial at any point, by barycentric interpolation between its Gauss points.
template <int dim>
class CellPolynomial {
public:
  CellPolynomial(const Space<dim>& space, const Vector& coefficients, CellIndex cell)
      : rule_(&Rule::gauss(space.basis(cell).size())) {
    const Grid grid(dim, *rule_);
    values_.resize(grid.size());
    grid.evaluate(space.basis(cell), Grid::value, coefficients.begin() + space.offset(cell), values_.data());
    for (int i = 0; const double x : rule_->points) {
      weights_[i] = (i % 2 == 0 ? 1 : -1) * std::sqrt(x * (1 - x) * rule_->weights[i]);
      ++i;
    }
  }

  double operator()(const dealii::Point<dim>& unit) const {
    const int n = rule_->size();
    std::array<Line, 3> factors{{{1}, {1}, {1}}};
    double total = 1;
    for (int axis = 0; axis < dim; ++axis) {
      for (int i = 0; i < n; ++i) {
        const double distance = unit[axis] - rule_->points[i];
        factors[axis][i] = weights_[i] / (distance == 0 ? 1e-30 : distance);
      }
      total *= std::reduce(factors[axis].begin(), factors[axis].begin() + n);
    }
    double sum = 0;
    for (int row = 0; row * n < std::ssize(values_); ++row)
      sum += factors[1][row % n] * factors[2][row / n] *
             std::transform_reduce(factors[0].begin(), factors[0].begin() + n, &values_[row * n], 0.);
    return sum / total;
  }

private:
  using Line = std::array<double, kernels::longest_axis>;

  const Rule* rule_;
  Line weights_{};
  std::vector<double> values_;
};

/// A grid on the quadrilateral between a section's corners 0, `second`, and the two after that. A triangle
/// has its last corner twice.
template <int dim>
std::vector<typename Section<dim>::Corner> patch_grid(const Section<dim>& section, std::size_t second,
                                                      int pieces) {
  const auto corners = section.corners();
  const auto unit = [&](std::size_t k) { return corners[std::min(k, corners.size() - 1)].unit; };
  std::vector<typename Section<dim>::Corner> grid;
  for (int row = 0; row <= (dim == 1 ? 0 : pieces); ++row) {
    const dealii::Point<dim> from = between(unit(0), unit(second + 2), 1. * row / pieces);
    const dealii::Point<dim> to = between(unit(second), unit(second + 1), 1. * row / pieces);
    for (int column = 0; column <= pieces; ++column)
      grid.push_back(section.at(between(from, to, 1. * column / pieces)));
  }
  return grid;
}

template <int dim>
void append_patches(std::string& text, const Section<dim>& section, const CellPolynomial<dim>& polynomial,
                    int value_pieces) {
  const int shape_pieces = section.pieces();
  for (std::size_t second = 1; second + 1 < section.corners().size(); second += 2) {
    std::vector<Spot> spots;
    for (const auto& corner : patch_grid(section, second, shape_pieces))
      spots.push_back(corner.spot);
    std::vector<double> values;
    for (const auto& corner : patch_grid(section, second, value_pieces))
      values.push_back(polynomial(corner.unit));
    const auto [lowest, highest] = std::ranges::minmax(values);

    text += fmt::format("{} {} ", shape_pieces, value_pieces);
    append_rounded(text, spots, section.resolution());
    append_rounded(text, values, 1e-3 * (highest - lowest) + 1e-13 * std::abs(highest));
    text.back() = ';';
  }
}

template <int dim>
Json image_of_function(const Raster<dim>& raster, const Space<dim>& space, const Vector& coefficients) {
  std::vector<double> values;
  std::optional<CellPolynomial<dim>> polynomial;
  std::array<double, 2> bounds{-HUGE_VAL, -HUGE_VAL}; // minus the lowest, and the highest
  for (std::optional<CellIndex> cell; const auto& pixel : raster.pixels()) {
    if (std::exchange(cell, pixel.cell) != pixel.cell)
      polynomial.emplace(space, coefficients, pixel.cell);
    const double value = values.emplace_back((*polynomial)(pixel.unit));
    bounds = {std::max(bounds[0], -value), std::max(bounds[1], value)};
  }
  reduce_each(bounds, MPI_MAX, space.communicator());

  const double step = (bounds[0] + bounds[1]) / 999;
  std::vector<int> shades(values.size());
  if (step > 0)
    std::ranges::transform(values, shades.begin(),
                           [&](double value) { return std::lround((value + bounds[0]) / step); });
  Json image = raster.image(shades);
  image["lowest"] = -bounds[0];
  image["step"] = step;
  return image;
}

} // namespace

std::string on_first(const std::string& text, MPI_Comm communicator) {
  const std::vector<char> all = on_first(std::vector(text.begin(), text.end()), communicator);
  return {all.begin(), all.end()};
}

template <int dim>
Picture<dim>::Picture(const Skeleton<dim>& skeleton, const View& view) : skeleton_(&skeleton), view_(view) {
  choose_cells();
}

template <int dim>
void Picture<dim>::choose_cells() {
  if (skeleton_->global_count() > most_cells)
    raster_.emplace(view_.frame, skeleton_->communicator());

  // Cells are sorted into classes by how small they look, and a class is drawn whole.
  constexpr int classes = 256;
  std::vector<std::uint8_t> class_of_cell(skeleton_->owned_count(), classes - 1);
  std::vector<std::int64_t> counts(classes);
  for (const CellIndex cell : skeleton_->owned_cells()) {
    const Section<dim> section = section_of(cell);
    if (section.is_empty())
      continue;
    const Spot center = section.center();
    const double distance =
        std::max(std::abs(center[0] - view_.focus[0]), std::abs(center[1] - view_.focus[1]));
    const float smallness = 8 * std::log2(static_cast<float>(1 + distance / section.size()));
    class_of_cell[cell] = static_cast<std::uint8_t>(std::min<float>(classes - 2, smallness));
    ++counts[class_of_cell[cell]];
    if (raster_)
      raster_->paint(cell, section);
  }
  reduce_each(counts, MPI_SUM, skeleton_->communicator());
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  visible_count_ = counts.back();

  const bool is_whole = visible_count_ <= most_cells;
  const auto drawn_classes =
      is_whole ? classes - 1 : std::ranges::upper_bound(counts, cells_of_a_summary) - counts.begin();
  for (const CellIndex cell : skeleton_->owned_cells())
    if (class_of_cell[cell] < drawn_classes)
      drawn_.push_back(cell);
  if (is_whole)
    raster_.reset();
  else
    raster_->keep_undrawn(drawn_);
}

template <int dim>
Json Picture<dim>::mesh() const {
  std::string outlines;
  for (const CellIndex cell : drawn_) {
    const Section<dim> section = section_of(cell);
    append_rounded(outlines, section.outline(), section.resolution());
    outlines.back() = ';';
  }
  const Frame& frame = view_.frame;
  Json json{{"frame", {frame.lower[0], frame.lower[1], frame.upper[0], frame.upper[1]}},
            {"focus", view_.focus},
            {"visible_cells", visible_count_},
            {"outlines", on_first(outlines, skeleton_->communicator())}};
  if (dim == 3)
    json["plane"] = {{"normal", view_.plane.normal}, {"at", view_.plane.at}};
  return json;
}

template <int dim>
Json Picture<dim>::field(const std::function<int(CellIndex)>& value_of) const {
  std::vector<int> values(drawn_.size());
  std::ranges::transform(drawn_, values.begin(), value_of);
  Json json{{"cells", fmt::format("{}", fmt::join(on_first(values, skeleton_->communicator()), " "))}};
  if (raster_) {
    values.clear();
    for (const auto& pixel : raster_->pixels())
      values.push_back(value_of(pixel.cell));
    json["raster"] = raster_->image(values);
  }
  return json;
}

template <int dim>
Json Picture<dim>::function(const Space<dim>& space, const Vector& coefficients) const {
  // Each cell gets what its degree needs, as far as the budget goes, and a large one more.
  constexpr double values_in_all = 40000;
  constexpr double pieces_across = dim == 1 ? 400 : 64;
  const double share = values_in_all / (1 + reduced(std::ssize(drawn_), MPI_SUM, space.communicator()));
  const double affordable = std::max(1., (dim == 1 ? share : std::sqrt(share)) - 1);

  std::string patches;
  for (const CellIndex cell : drawn_) {
    const Section<dim> section = section_of(cell);
    const double extent =
        dim == 1 ? view_.frame.extent(0) : std::max(view_.frame.extent(0), view_.frame.extent(1));
    const double by_size = std::min(pieces_across * section.size() / extent, 2 * affordable);
    const double by_degree = std::min((dim == 1 ? 4. : 1.) * space.degree(cell) + 2, affordable);
    append_patches(patches, section, CellPolynomial<dim>(space, coefficients, cell),
                   static_cast<int>(std::max(by_size, by_degree)));
  }
  Json json{{"patches", on_first(patches, space.communicator())}};
  if (raster_)
    json["raster"] = image_of_function(*raster_, space, coefficients);
  return json;
}

template class Picture<1>;
template class Picture<2>;
template class Picture<3>;

} // namespace ashlar
