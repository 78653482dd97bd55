// Multigrid without a hierarchy of meshes: degrees are halved down to 1, and continuous functions do the
// rest. Under a large penalty they take over at once.

#include "base/large_vector.h"
#include "base/registry.h"
#include "basis/family.h"
#include "solvers/continuous_level.h"
#include "solvers/smoother.h"
#include "solvers/system.h"
#include "solvers/transfer.h"

namespace ashlar {
namespace {

/// A V-cycle from one degree down.
template <int dim, typename Number>
class DegreeLevel {
public:
  explicit DegreeLevel(const BilinearForm<dim>& form) : DegreeLevel(form, form.unknowns()) {}

  /// The unknowns may be continuous ones among those of a DG form of degree 1.
  DegreeLevel(const BilinearForm<dim>& form, Unknowns<dim> unknowns) : unknowns_(std::move(unknowns)) {
    using enum FormVariant;
    const Space<dim>& fine = form.space();
    const std::string& family = form.is_continuous() ? nodal_family : default_family;
    if (fine.highest_degree() == 1 && unknowns_.embedding() != nullptr) {
      last_.emplace(assemble_matrix(form, unknowns_), unknowns_, true, true);
      return;
    }
    if (form.is_continuous() && fine.family() != family) { // only nodal functions are smoothed by points
      coarse_ = std::make_unique<DegreeLevel>(
          *form.variant_on(coarse_space_.emplace(fine.in_family(family)), same));
    } else if (smoother_.emplace(form).leaves_continuous_errors()) {
      coarse_ = std::make_unique<DegreeLevel>(
          *form.variant_on(coarse_space_.emplace(fine.in_family(nodal_family)), continuous_surrogate));
    } else {
      std::vector<std::uint8_t> degrees;
      for (const CellIndex cell : fine.skeleton().owned_cells())
        degrees.push_back(std::max(1, fine.degree(cell) / 2));
      const Space<dim>& space =
          coarse_space_.emplace(fine.skeleton(), family, std::move(degrees), fine.components());
      const auto halved = form.variant_on(space, surrogate);
      const auto none = [](const Face&) { return false; };
      coarse_ = std::make_unique<DegreeLevel>(
          *halved, form.is_continuous() || space.highest_degree() > 1
                       ? halved->unknowns()
                       : Unknowns<dim>(space, std::make_shared<Entities<dim>>(space, none)));
    }
    transfer_.emplace(coarse_->unknowns_, unknowns_);
    coarse_load_ = large_vector<Number>(coarse_->unknowns_.owned_size());
    coarse_solution_ = large_vector<Number>(coarse_load_.size());
  }

  void cycle(const Number* load, Number* solution) const {
    const std::size_t size = unknowns_.owned_size();
    if (last_) {
      const std::vector<double> source(load, load + size);
      std::vector<double> result(size);
      last_->apply(source.data(), result.data());
      std::ranges::copy(result, solution);
    } else if (smoother_) {
      smoother_->presmooth(load, solution);
      correct(smoother_->residual(load, solution), solution);
      smoother_->postsmooth(load, solution);
    } else {
      std::fill_n(solution, size, 0);
      correct(load, solution);
    }
  }

private:
  void correct(const Number* residual, Number* solution) const {
    transfer_->restrict(residual, coarse_load_.data());
    coarse_->cycle(coarse_load_.data(), coarse_solution_.data());
    transfer_->add_prolongation(coarse_solution_.data(), solution);
  }

  Unknowns<dim> unknowns_;
  std::optional<Smoother<dim, Number>> smoother_;
  std::optional<ContinuousLevel> last_;
  std::optional<Space<dim>> coarse_space_;
  std::unique_ptr<DegreeLevel> coarse_;
  std::optional<Transfer<Number>> transfer_;
  mutable std::vector<Number> coarse_load_;
  mutable std::vector<Number> coarse_solution_;
};

template <int dim, typename Number>
class Multigrid final : public LinearOperator {
public:
  explicit Multigrid(const BilinearForm<dim>& form)
      : communicator_(form.communicator()), finest_(*form.variant_on(form.space(), FormVariant::surrogate)),
        load_(large_vector<Number>(form.unknowns().owned_size())),
        solution_(large_vector<Number>(load_.size())) {}

  void apply(const double* source, double* result) const override {
    // A late residual would underflow in single precision.
    const std::span<const double> residual(source, load_.size());
    const double size = std::sqrt(dot(residual, residual, communicator_));
    const double scale = size > 0 ? 1 / size : 0;
    for_each_entry(load_.size(), [=, load = load_.data()](std::size_t i) {
      load[i] = static_cast<Number>(scale * source[i]);
    });
    finest_.cycle(load_.data(), solution_.data());
    for_each_entry(load_.size(),
                   [=, solution = solution_.data()](std::size_t i) { result[i] = size * solution[i]; });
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
bool suits_single_precision(const BilinearForm<dim>& form) {
  const Extremes& extremes = form.extremes();
  const Space<dim>& space = form.space();
  const auto cells = static_cast<double>(space.skeleton().global_count());
  const double condition = extremes.contrast * form.capabilities().penalty_factor *
                           std::pow(cells, 2. / dim) * std::pow(space.highest_degree(), 4) *
                           std::pow(Basis::get(space.family(), space.highest_degree()).condition(), dim);
  return condition < 1e12 && extremes.least_stiffness > 1e-15 && extremes.most_stiffness < 1e12 &&
         extremes.most_reaction * std::pow(form.skeleton().domain().diameter(), dim) < 1e12;
}

template <int dim>
std::unique_ptr<LinearOperator> make_multigrid(const BilinearForm<dim>& form) {
  if (suits_single_precision(form))
    return std::make_unique<Multigrid<dim, float>>(form);
  return std::make_unique<Multigrid<dim, double>>(form);
}

const Registry<Preconditioner>::Entry multigrid_entry(
    "multigrid", "matrix-free, through lower degrees to continuous elements",
    {Preconditioner::Input::form, [](const auto& system) { return make_multigrid(system.form()); }});

} // namespace
} // namespace ashlar
