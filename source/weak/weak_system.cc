#include "weak/weak_system.h"

#include "base/collective.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// Makes a site's matrix column by column, by sum factorization: a trial function's entries, times the slopes
/// at the points, tested.
template <int dim>
class JacobianAssembler {
public:
  JacobianAssembler(const WeakSystem<dim>& system, const WeakTerms<dim>& terms)
      : space_(system.space()), components_(system.components()), terms_(terms), site_(terms.site()),
        offsets_(space_.global_offsets()),
        builder_(components_ * space_.owned_size(), components_ * space_.owned_size(), space_.communicator()),
        diagonal_(space_.skeleton().owned_count()) {}

  void add_site() {
    find_couplings();
    for (int slot = 0; slot < std::ssize(site_.cells()) && !couplings_.empty(); ++slot)
      add_columns_of(slot);
  }

  SparseMatrix finish() {
    on_all_ranks(space_.communicator(), [&] {
      for (const CellIndex cell : space_.skeleton().owned_cells())
        hand_over(cell, cell, std::exchange(diagonal_[cell], {}));
    });
    return builder_.finish();
  }

private:
  struct Coupling {
    int test_entry;
    int trial_entry;
    const double* slopes;
  };

  int unknowns(CellIndex cell) const { return components_ * space_.size(cell); }

  void find_couplings() {
    couplings_.clear();
    const int entries = site_.entries();
    for (int test = 0; test < components_ * entries; ++test)
      for (int trial = 0; trial < components_ * entries; ++trial) {
        const std::span slopes(terms_.slope(0, test, 0, trial), site_.size());
        if (const auto bad = std::ranges::find_if(slopes, [](double slope) { return !std::isfinite(slope); });
            bad != slopes.end())
          throw ComputationError(fmt::format("the weak form's derivative at {} is not finite",
                                             to_text(site_.samples().points()[bad - slopes.begin()])));
        if (std::ranges::count(slopes, 0) < site_.size())
          couplings_[{test / entries, trial / entries}].push_back(
              {test % entries, trial % entries, slopes.data()});
      }
  }

  /// False if the result is zero.
  bool apply(const std::vector<Coupling>& couplings) {
    const int size = site_.size();
    test_.assign(trial_.size(), 0);
    bool has_any = false;
    for (const auto& [test_entry, trial_entry, slopes] : couplings)
      if (is_present_[trial_entry] != 0) {
        has_any = true;
        for (int q = 0; q < size; ++q)
          test_[test_entry * size + q] += slopes[q] * trial_[trial_entry * size + q];
      }
    return has_any;
  }

  void evaluate_trial(int slot, int function) {
    const CellIndex cell = site_.cells()[slot];
    const int size = site_.size();
    unit_.assign(space_.size(cell), 0);
    unit_[function] = 1;
    trial_.assign(site_.entries() * size, 0);
    site_.evaluate(slot, space_.basis(cell), unit_.data(), trial_.data());
    is_present_.resize(site_.entries());
    for (int entry = 0; entry < site_.entries(); ++entry)
      is_present_[entry] =
          std::ranges::count(std::span(trial_).subspan(entry * size, size), 0) < size ? 1 : 0;
  }

  void add_columns_of(int trial_slot) {
    const std::vector<CellIndex>& cells = site_.cells();
    const CellIndex trial_cell = cells[trial_slot];
    std::vector<kernels::Matrix> own(cells.size());
    std::vector<kernels::Matrix*> blocks(cells.size());
    for (int slot = 0; slot < std::ssize(cells); ++slot) {
      if (!terms_.tests(slot))
        continue;
      const bool is_diagonal = cells[slot] == trial_cell && space_.skeleton().owns(trial_cell);
      blocks[slot] = is_diagonal ? &diagonal_[trial_cell] : &own[slot];
      if (blocks[slot]->rows() == 0)
        *blocks[slot] = {unknowns(trial_cell), unknowns(cells[slot])};
    }

    for (int function = 0; function < space_.size(trial_cell); ++function) {
      evaluate_trial(trial_slot, function);
      for (const auto& [pair, couplings] : couplings_) {
        if (!apply(couplings))
          continue;
        const int column = pair.second * space_.size(trial_cell) + function;
        for (int slot = 0; slot < std::ssize(cells); ++slot)
          if (blocks[slot] != nullptr)
            site_.integrate(slot, space_.basis(cells[slot]), test_.data(),
                            &(*blocks[slot])(column, pair.first * space_.size(cells[slot])));
      }
    }
    for (std::size_t slot = 0; slot < cells.size(); ++slot)
      if (own[slot].rows() > 0)
        hand_over(cells[slot], trial_cell, own[slot]);
  }

  void hand_over(CellIndex test_cell, CellIndex trial_cell, const kernels::Matrix& transposed) {
    const int first_row = components_ * static_cast<int>(offsets_[test_cell]);
    const int first_column = components_ * static_cast<int>(offsets_[trial_cell]);
    std::vector<int> columns;
    std::vector<double> values;
    for (int i = 0; i < transposed.columns(); ++i) {
      columns.clear();
      values.clear();
      for (int j = 0; j < transposed.rows(); ++j)
        if (transposed(j, i) != 0 || first_row + i == first_column + j) {
          columns.push_back(first_column + j);
          values.push_back(transposed(j, i));
        }
      builder_.add(first_row + i, columns, values);
    }
  }

  const Space<dim>& space_;
  int components_;
  const WeakTerms<dim>& terms_;
  const Site<dim>& site_;
  std::vector<dealii::types::global_dof_index> offsets_;
  SparseMatrix::Builder builder_;
  /// Transposed. Many sites add to each, and Epetra would keep all the terms.
  std::vector<kernels::Matrix> diagonal_;
  /// Those that are not zero, by the test and the trial component.
  std::map<std::pair<int, int>, std::vector<Coupling>> couplings_;
  std::vector<double> unit_;
  std::vector<double> trial_;
  std::vector<std::uint8_t> is_present_;
  std::vector<double> test_;
};

} // namespace

template <int dim>
WeakSystem<dim>::WeakSystem(const Problem<dim>& problem, const Space<dim>& space, const WeakForm<dim>& form)
    : form_(form), laplace_(problem.equation(), space, problem.scheme()) {
  constexpr std::uint64_t most = std::numeric_limits<int>::max();
  if (const std::uint64_t total = components() * space.global_size(); total > most)
    throw ComputationError(
        fmt::format("{} unknowns are more than the {} that a matrix can have", total, most));
  partitioner_ =
      std::make_shared<mpi::Partitioner>(components() * space.owned_size(), 0, space.communicator());
}

template <int dim>
Vector WeakSystem<dim>::joined(std::span<const Vector> functions) const {
  Vector unknowns(partitioner_);
  double* next = unknowns.begin();
  for (const CellIndex cell : space().skeleton().owned_cells())
    for (const Vector& function : functions)
      next = std::copy_n(function.begin() + space().offset(cell), space().size(cell), next);
  return unknowns;
}

template <int dim>
std::vector<Vector> WeakSystem<dim>::split(const Vector& unknowns) const {
  std::vector<Vector> functions(components(), space().zero());
  const double* next = unknowns.begin();
  for (const CellIndex cell : space().skeleton().owned_cells())
    for (Vector& function : functions) {
      std::copy_n(next, space().size(cell), function.begin() + space().offset(cell));
      next += space().size(cell);
    }
  return functions;
}

template <int dim>
Vector WeakSystem<dim>::residual(const FormState& state) const {
  return joined(WeakTerms<dim>(form_, laplace_, state, WeakTerms<dim>::Wanted::residual).test_with(space()));
}

template <int dim>
SparseMatrix WeakSystem<dim>::jacobian(const FormState& state) const {
  WeakTerms<dim> terms(form_, laplace_, state, WeakTerms<dim>::Wanted::jacobian);
  JacobianAssembler<dim> assembler(*this, terms);
  terms.for_each_site([&] { assembler.add_site(); });
  return assembler.finish();
}

template class WeakSystem<1>;
template class WeakSystem<2>;
template class WeakSystem<3>;

} // namespace ashlar
