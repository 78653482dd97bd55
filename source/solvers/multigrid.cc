// Multigrid without a hierarchy of meshes: degrees are halved down to 1, and continuous functions do the
// rest.

#include "base/registry.h"
#include "basis/family.h"
#include "kernels/degree_transfer.h"
#include "solvers/cell_smoother.h"
#include "solvers/continuous_level.h"
#include "solvers/system.h"

namespace ashlar {
namespace {

/// A V-cycle from one degree down.
template <int dim, typename Number>
class DegreeLevel {
public:
  explicit DegreeLevel(const Form<dim>& form)
      : size_(form.space().owned_size()), smoother_(form), transfer_(dim) {
    const Space<dim>& fine = form.space();
    if (fine.highest_degree() == 1 && fine.family() == default_family) {
      continuous_.emplace(form);
      return;
    }

    std::vector<std::uint8_t> degrees;
    for (const CellIndex cell : fine.skeleton().owned_cells())
      degrees.push_back(std::max(1, fine.degree(cell) / 2));
    const Space<dim>& coarse = coarse_space_.emplace(fine.skeleton(), default_family, std::move(degrees));
    for (const CellIndex cell : fine.skeleton().owned_cells())
      transfer_.add(fine.basis(cell).projection_from(coarse.basis(cell)), coarse.offset(cell),
                    fine.offset(cell));
    coarse_ = std::make_unique<DegreeLevel>(form.surrogate_on(coarse));
    coarse_load_.resize(coarse.owned_size());
    coarse_solution_.resize(coarse.owned_size());
  }

  void cycle(const Number* load, Number* solution) const {
    smoother_.presmooth(load, solution);
    correct(smoother_.residual(load, solution), solution);
    smoother_.postsmooth(load, solution);
  }

private:
  void correct(const Number* residual, Number* solution) const {
    if (continuous_) {
      const std::vector<double> load(residual, residual + size_);
      std::vector<double> correction(size_);
      continuous_->apply(load.data(), correction.data());
      std::transform(correction.begin(), correction.end(), solution, solution, std::plus{});
      return;
    }
    transfer_.restrict(residual, coarse_load_.data());
    coarse_->cycle(coarse_load_.data(), coarse_solution_.data());
    transfer_.add_prolongation(coarse_solution_.data(), solution);
  }

  std::size_t size_;
  CellSmoother<dim, Number> smoother_;
  std::optional<ContinuousLevel> continuous_;
  std::optional<Space<dim>> coarse_space_;
  kernels::DegreeTransfer<Number> transfer_;
  std::unique_ptr<DegreeLevel> coarse_;
  mutable std::vector<Number> coarse_load_;
  mutable std::vector<Number> coarse_solution_;
};

template <int dim, typename Number>
class Multigrid final : public LinearOperator {
public:
  explicit Multigrid(const Form<dim>& form)
      : communicator_(form.communicator()), finest_(form.surrogate_on(form.space())),
        load_(form.space().owned_size()), solution_(load_.size()) {}

  void apply(const double* source, double* result) const override {
    // A late residual would underflow in single precision.
    const std::span<const double> residual(source, load_.size());
    const double size = std::sqrt(dot(residual, residual, communicator_));
    const double scale = size > 0 ? 1 / size : 0;
    std::ranges::transform(residual, load_.begin(),
                           [=](double entry) { return static_cast<Number>(scale * entry); });
    finest_.cycle(load_.data(), solution_.data());
    std::ranges::transform(solution_, result, [=](Number entry) { return size * entry; });
  }

private:
  MPI_Comm communicator_;
  DegreeLevel<dim, Number> finest_;
  mutable std::vector<Number> load_;
  mutable std::vector<Number> solution_;
};

/// Rounding a correction to single precision adds noise whose energy is 1e-14 of the correction's, times the
/// operator's condition number. The entries must also be within range.
template <int dim>
bool suits_single_precision(const Form<dim>& form) {
  const Extremes& extremes = form.survey().extremes();
  const Space<dim>& space = form.space();
  const auto cells = static_cast<double>(space.skeleton().global_count());
  const double penalty =
      std::max({1., form.scheme().penalty.value_or(0), form.scheme().lifting_penalty.value_or(0)});
  const double condition = extremes.contrast * penalty * std::pow(cells, 2. / dim) *
                           std::pow(space.highest_degree(), 4) *
                           std::pow(Basis::get(space.family(), space.highest_degree()).condition(), dim);
  return form.method().is_consistent() && condition < 1e12 && extremes.least_stiffness > 1e-15 &&
         extremes.most_stiffness < 1e12 &&
         extremes.most_reaction * std::pow(form.survey().diameter(), dim) < 1e12;
}

template <int dim>
std::unique_ptr<LinearOperator> make_multigrid(const Form<dim>& form) {
  if (suits_single_precision(form))
    return std::make_unique<Multigrid<dim, float>>(form);
  return std::make_unique<Multigrid<dim, double>>(form);
}

const Registry<Preconditioner>::Entry multigrid_entry(
    "multigrid", "matrix-free, through lower degrees to continuous elements",
    {Preconditioner::Input::form, [](const auto& system) { return make_multigrid(system.form()); }});

} // namespace
} // namespace ashlar
