#pragma once

#include "kernels/degree_transfer.h"
#include "space/unknowns.h"

namespace ashlar {

/// Embeds the functions of some unknowns among those of others on the same mesh: of higher degrees, in
/// another basis, or no longer continuous. All is collective.
template <typename Number>
class Transfer {
public:
  /// Both must outlive this.
  template <int dim>
  Transfer(const Unknowns<dim>& coarse, const Unknowns<dim>& fine)
      : coarse_(coarse.embedding()), fine_(fine.embedding()), cells_(dim),
        coarse_function_(coarse_ == nullptr ? 0 : coarse.space().owned_size()),
        fine_function_(fine_ == nullptr ? 0 : fine.space().owned_size()) {
    const Space<dim>& from = coarse.space();
    const Space<dim>& to = fine.space();
    for (const CellIndex cell : to.skeleton().owned_cells())
      for (int c = 0; c < to.components(); ++c)
        cells_.add(to.basis(cell).projection_from(from.basis(cell)), from.offset(cell, c),
                   to.offset(cell, c));
  }

  void add_prolongation(const Number* coarse, Number* fine) const {
    if (coarse_ != nullptr) {
      coarse_->apply(coarse, coarse_function_.data());
      coarse = coarse_function_.data();
    }
    if (fine_ == nullptr)
      return cells_.add_prolongation(coarse, fine);
    std::ranges::fill(fine_function_, 0);
    cells_.add_prolongation(coarse, fine_function_.data());
    for (std::size_t i = 0; i < fine_->owned_size(); ++i)
      fine_->reading().for_each_in(i, [&](int column, double weight) {
        fine[i] += static_cast<Number>(weight) * fine_function_[column];
      });
  }

  /// The transpose, which overwrites.
  void restrict(const Number* fine, Number* coarse) const {
    if (fine_ != nullptr) {
      std::ranges::fill(fine_function_, 0);
      fine_->reading().add_transposed(fine, fine_function_.data());
      fine = fine_function_.data();
    }
    if (coarse_ == nullptr)
      return cells_.restrict(fine, coarse);
    cells_.restrict(fine, coarse_function_.data());
    coarse_->apply_transposed(coarse_function_.data(), coarse);
  }

private:
  const Embedding* coarse_;
  const Embedding* fine_;
  kernels::DegreeTransfer<Number> cells_;
  mutable std::vector<Number> coarse_function_;
  mutable std::vector<Number> fine_function_;
};

} // namespace ashlar
