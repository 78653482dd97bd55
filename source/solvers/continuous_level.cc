#include "solvers/continuous_level.h"

#include "forms/assembly.h"
#include "solvers/amg.h"
#include "solvers/factorization.h"

namespace ashlar {

template <int dim>
ContinuousLevel::ContinuousLevel(const Form<dim>& form, const Unknowns<dim>& unknowns)
    : matrix_(assemble_matrix(form, unknowns)) {
  constexpr int most_for_direct = dim == 3 ? 3000 : 20000;
  if (matrix_.global_rows() <= most_for_direct)
    inverse_ = std::make_unique<Factorization>(matrix_, Factorization::Structure::symmetric);
  else
    inverse_ = std::make_unique<Amg>(matrix_, std::vector(unknowns.owned_size(), 1.),
                                     Amg::Options{.smoother = "gauss-seidel"});
}

template ContinuousLevel::ContinuousLevel(const Form<1>&, const Unknowns<1>&);
template ContinuousLevel::ContinuousLevel(const Form<2>&, const Unknowns<2>&);
template ContinuousLevel::ContinuousLevel(const Form<3>&, const Unknowns<3>&);

} // namespace ashlar
