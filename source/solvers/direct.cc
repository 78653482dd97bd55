#include "solvers/direct.h"

#include "solvers/condensed_cells.h"

namespace ashlar {
namespace {

class CondensedFactorization final : public LinearOperator {
public:
  template <int dim>
  explicit CondensedFactorization(const System<dim>& system) : size_(system.unknowns().owned_size()) {
    Factorization::Entries entries;
    ElementMatrices<dim> elements(system.form(), system.form().unknowns());
    const auto add_entries = [&](std::size_t, const Element& element) {
      for (int i = 0; i < element.values.rows(); ++i)
        for (int j = 0; j < element.values.columns(); ++j)
          if (element.unknowns[i] >= element.unknowns[j] || !system.is_symmetric())
            entries.add(element.unknowns[i], element.unknowns[j], element.values(i, j));
    };
    cells_.emplace(
        system.space().skeleton().owned_count(), [&](std::size_t cell) { return elements.of(cell); },
        add_entries, size_, system.form().communicator());
    for (const int bubble : cells_->bubbles()) // they keep their places, as rows of the identity
      entries.add(bubble, bubble, 1);
    rest_.emplace(std::move(entries), size_, system.structure(), system.form().communicator());
  }

  void apply(const double* source, double* result) const override {
    std::vector<double> load(source, source + size_);
    cells_->orthogonalize(load.data());
    rest_->apply(load.data(), result);
    cells_->recover_bubbles(load.data(), result);
  }

private:
  std::size_t size_;
  std::optional<CondensedCells> cells_;
  std::optional<Factorization> rest_;
};

} // namespace

template <int dim>
bool gains_from_condensation(const BilinearForm<dim>& form) {
  // With DG, MUMPS is as fast on the whole matrix. Without a diffusion, the bubbles' block may be singular.
  if (!form.is_continuous() || !form.capabilities().has_surrogate)
    return false;
  const Space<dim>& space = form.space();
  double bubbles = 0;
  for (const CellIndex cell : space.skeleton().owned_cells())
    bubbles += space.components() *
               kernels::power(
                   std::max(space.basis(cell).size() - 2 * space.basis(cell).line().value_layers, 0), dim);
  constexpr double least_share = 0.15;
  // A negative reaction can make a cell resonate.
  return mpi::sum(bubbles, space.communicator()) >= least_share * static_cast<double>(space.global_size()) &&
         !form.has_negative_terms();
}

template <int dim>
std::unique_ptr<LinearOperator> factorize(const System<dim>& system, bool condenses) {
  if (condenses)
    return std::make_unique<CondensedFactorization>(system);
  return std::make_unique<Factorization>(system.matrix(), system.structure());
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template bool gains_from_condensation(const BilinearForm<dim>&);                                           \
  template std::unique_ptr<LinearOperator> factorize(const System<dim>&, bool);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
