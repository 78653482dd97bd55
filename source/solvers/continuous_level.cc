#include "solvers/continuous_level.h"

#include "base/by_dimension.h"
#include "solvers/amg.h"
#include "solvers/factorization.h"
#include "space/rigid_modes.h"

namespace ashlar {

template <int dim>
ContinuousLevel::ContinuousLevel(SparseMatrix matrix, const Unknowns<dim>& unknowns, bool is_symmetric,
                                 bool allows_amg)
    : matrix_(std::move(matrix)) {
  constexpr int most_for_direct = dim == 3 ? 3000 : 20000;
  const int components = unknowns.space().components();
  if (!allows_amg || matrix_.global_rows() <= components * most_for_direct) {
    using enum Factorization::Structure;
    inverse_ = std::make_unique<Factorization>(matrix_, is_symmetric ? symmetric : general);
    return;
  }
  Amg::Options options{
      .smoother = "gauss-seidel", .is_symmetric = is_symmetric, .components = components, .mode_count = 0};
  std::vector<double> modes;
  for (const Vector& function : rigid_modes(unknowns.space())) {
    const Vector mode = unknowns.of(function);
    modes.insert(modes.end(), mode.begin(), mode.end());
    ++options.mode_count;
  }
  inverse_ = std::make_unique<Amg>(matrix_, std::move(modes), options);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template ContinuousLevel::ContinuousLevel(SparseMatrix, const Unknowns<dim>&, bool, bool);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
