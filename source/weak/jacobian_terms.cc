// A Jacobian's D, taken from physical gradients to the unit cell's: Gᵀ D G times the points' weights, with G
// the inverse of the mapping's Jacobian.

#include "base/by_dimension.h"
#include "weak/jacobian.h"
#include "weak/lifted_blocks.h"

namespace ashlar {
namespace {

template <int dim>
class JacobianTerms final : public TermSource {
public:
  explicit JacobianTerms(const Jacobian<dim>& jacobian)
      : jacobian_(jacobian), space_(jacobian.space()),
        per_side_(1 + (jacobian.form().context.traits.has_liftings ? 2 : 1) * dim) {}

  const kernels::UnitTerms& of_cell(CellIndex cell) override {
    const kernels::PointMatrix& matrix = jacobian_.at(cell);
    const CellMap<dim>& map = space_.skeleton().cell(cell).map;
    const bool is_uniform = matrix.is_uniform() && map.is_affine();
    start(space_.degree(cell), is_uniform, 1);
    samples_[0].reinit(map, Grid(dim, Rule::gauss(is_uniform ? 1 : terms_.points_per_axis)));
    map_side(0, nullptr);
    transform(matrix, 1, [](kernels::Coupling) { return 1.; });
    return terms_;
  }

  const kernels::UnitTerms& of_face(const Face& face, std::optional<int> side) override {
    const kernels::PointMatrix& matrix = jacobian_.at(face);
    const auto map_of = [&](const FaceSide& each) -> const CellMap<dim>& {
      return space_.skeleton().cell(each.cell).map;
    };
    const bool is_uniform =
        matrix.is_uniform() && map_of(face.both[0]).is_affine() && map_of(face.across(0)).is_affine();
    start(std::max(space_.degree(face.both[0].cell), space_.degree(face.across(0).cell)), is_uniform,
          face.side_count());
    for (int s = 0; s < face.side_count(); ++s) {
      samples_[s].reinit(map_of(face.both[s]),
                         Grid(dim, face.both[s], is_uniform ? 1 : terms_.points_per_axis));
      map_side(s, &face.both[s]);
    }
    if (face.at_boundary()) { // beyond it, the value is given, and the gradient is as inside
      factors_[1] = factors_[0];
      factors_[1][0].clear();
    }

    const bool is_shared = side && !face.at_boundary();
    const double penalty_share = is_shared ? share_of_penalty(face, *side) : 1;
    const kernels::EntryLayout layout{2, per_side_};
    transform(matrix, jacobian_.has_jump_at(face) ? 2 : 1, [&](kernels::Coupling coupling) {
      for (const int entry : {coupling.test, coupling.trial})
        if (is_shared && layout.within_side(entry) > 0)
          return layout.side(entry) == *side ? 1. : 0.;
      return penalty_share;
    });
    return terms_;
  }

  void nonlocal_terms(CellIndex cell, const BlockSink& sink) override {
    if (!jacobian_.has_lifted_cells())
      return;
    if (!site_)
      site_.emplace(jacobian_.laplace(), jacobian_.form().data, jacobian_.form().context, jacobian_.time(),
                    0);
    site_->reinit(cell);
    lifted_blocks(*site_, jacobian_.at(cell), space_, sink);
    for (const HalfFace half : space_.skeleton().faces_of(cell))
      if (const Face& face = space_.skeleton().faces()[half.face]; half.side == 0) {
        site_->reinit(face);
        lifted_blocks(*site_, jacobian_.at(face), space_, sink);
      }
  }

private:
  /// What one of a side's entries in unit coordinates adds to a physical one.
  struct Factor {
    int side;
    int entry;
    const double* values;
  };

  /// A uniform D needs no more points than the polynomials do.
  void start(int degree, bool is_uniform, int sides) {
    terms_.points_per_axis = is_uniform ? degree + 1 : points_for(degree);
    terms_.layout = {sides, 1 + dim};
  }

  void map_side(int s, const FaceSide* face) {
    const Samples<dim>& samples = samples_[s];
    const int size = samples.size();
    ones_.assign(size, 1);
    inverses_[s].resize(dim * dim * size);
    factors_[s][0].assign(1, {s, 0, ones_.data()});
    for (int axis = 0; axis < dim; ++axis) {
      factors_[s][1 + axis].clear();
      for (int k = 0; k < dim; ++k) {
        const std::span values(&inverses_[s][(axis * dim + k) * size], size);
        const int row = face == nullptr ? k : face->axis(k);
        const double scale = face == nullptr ? 1 : 1 / face->stretch(k);
        for (int q = 0; q < size; ++q)
          values[q] = scale * samples.inverse_jacobian(q)[row][axis];
        if (std::ranges::count(values, 0) < size)
          factors_[s][1 + axis].push_back({s, 1 + k, values.data()});
      }
    }
  }

  /// `share_of(coupling)` scales each.
  void transform(const kernels::PointMatrix& matrix, int sides, const auto& share_of) {
    const kernels::EntryLayout layout{sides, per_side_};
    const int size = samples_[0].size();
    const int entries = terms_.layout.index(space_.components(), 0, 0);
    const bool symmetrizes = jacobian_.is_surrogate() && !jacobian_.findings().is_symmetric;
    const bool mends_reactions =
        jacobian_.is_surrogate() && jacobian_.findings().has_negative_terms && sides == 1;
    places_.assign(entries * entries, -1);
    sums_.clear();
    weighted_.resize(size);
    const auto add = [&](int test, int trial, const Factor& left, const Factor& right) {
      int& place = places_[test * entries + trial];
      if (place < 0) {
        place = static_cast<int>(sums_.size());
        sums_.resize(place + size);
      }
      for (int q = 0; q < size; ++q)
        sums_[place + q] += left.values[q] * weighted_[q] * right.values[q];
    };

    for (std::size_t k = 0; k < matrix.pattern.size(); ++k) {
      const auto [test, trial] = matrix.pattern[k];
      const int highest = std::max(layout.within_side(test), layout.within_side(trial));
      const bool is_mended = mends_reactions && highest == 0;
      const double share = share_of(matrix.pattern[k]) * (symmetrizes ? 0.5 : 1);
      if (highest > dim || share == 0 || (is_mended && test != trial))
        continue;
      for (int q = 0; q < size; ++q)
        weighted_[q] =
            share * samples_[0].weight(q) * (is_mended ? std::abs(matrix.at(k, q)) : matrix.at(k, q));
      for (const Factor& left : factors_[layout.side(test)][layout.within_side(test)])
        for (const Factor& right : factors_[layout.side(trial)][layout.within_side(trial)]) {
          const int row = terms_.layout.index(layout.component(test), left.side, left.entry);
          const int column = terms_.layout.index(layout.component(trial), right.side, right.entry);
          add(row, column, left, right);
          if (symmetrizes)
            add(column, row, left, right);
        }
    }

    terms_.matrix.clear(size);
    for (int k = 0; k < entries * entries; ++k)
      if (places_[k] >= 0)
        std::copy_n(&sums_[places_[k]], size, terms_.matrix.append({k / entries, k % entries}));
  }

  /// That which the side's own trace inequality asks for.
  double share_of_penalty(const Face& face, int side) {
    if (!laplace_terms_)
      laplace_terms_.emplace(jacobian_.laplace());
    laplace_terms_->reinit(face, 1);
    const double whole = laplace_terms_->unit_terms()[0].penalty[0];
    return laplace_terms_->unit_terms(side)[0].penalty[0] / whole;
  }

  const Jacobian<dim>& jacobian_;
  const Space<dim>& space_;
  int per_side_; ///< of the physical entries
  kernels::UnitTerms terms_;
  std::array<Samples<dim>, 2> samples_;
  std::array<std::vector<double>, 2> inverses_;
  std::vector<double> ones_;
  std::array<std::array<std::vector<Factor>, 1 + dim>, 2> factors_; ///< by side and physical entry
  std::vector<int> places_;
  std::vector<double> sums_;
  std::vector<double> weighted_;
  std::optional<FaceTerms<dim>> laplace_terms_;
  std::optional<Site<dim>> site_;
};

} // namespace

template <int dim>
std::unique_ptr<TermSource> Jacobian<dim>::terms() const {
  return std::make_unique<JacobianTerms<dim>>(*this);
}

#define ASHLAR_INSTANTIATE(dim) template std::unique_ptr<TermSource> Jacobian<dim>::terms() const;
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
