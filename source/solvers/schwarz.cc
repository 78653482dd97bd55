// Two-level additive Schwarz: B = Σ Rᵢᵀ Aᵢ⁻¹ Rᵢ + R₀ᵀ A₀⁻¹ R₀.

#include "solvers/schwarz.h"

#include "base/parameter.h"
#include "solvers/agglomerates.h"
#include "solvers/block_jacobi.h"
#include "solvers/chebyshev.h"
#include "solvers/subdomains.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<long>
    coarsening_parameter("Solver/Schwarz/Coarsening", "1", range::integer(0, 29),
                         "The k in H = 2^k h: the coarse space lives on the cells' ancestors k "
                         "levels up, or on the initial cells where there are fewer levels.");
const Parameter<long>
    coarse_degree_parameter("Solver/Schwarz/Coarse degree", "1", range::integer(0, kernels::highest_degree),
                            "The degree q of the discontinuous coarse space; at most the cells' lowest.");
const Parameter<std::string> coarse_solver_parameter(
    "Solver/Schwarz/Coarse solver", "direct",
    range::one_of(
        {{"direct", "exactly"}, {"v-cycle", "one symmetric V-cycle"}, {"w-cycle", "one symmetric W-cycle"}}),
    "How the coarse problem is solved. The cycles go through the further ancestors, with inherited forms.");

/// R₀ᵀ A₀⁻¹ R₀, with A₀ = R₀ A R₀ᵀ. Where A₀⁻¹ is a cycle, it smooths and has a correction of its own.
class CoarseCorrection final : public LinearOperator {
public:
  struct Settings {
    int degree;
    int visits; ///< to the next level: 1 in a V-cycle, 2 in a W-cycle, 0 for a direct solve
    Factorization::Structure structure;
  };

  CoarseCorrection(const SparseMatrix& fine, const Agglomerates& members, int levels,
                   const Settings& settings)
      : CoarseCorrection(fine, members.coarsened(levels, settings.degree), settings) {}

  /// With a direct solve.
  CoarseCorrection(const SparseMatrix& fine, SparseMatrix embedding, Factorization::Structure structure)
      : embedding_(std::move(embedding)), matrix_(fine.restricted_to(embedding_)),
        direct_(std::in_place, matrix_, structure) {}

  void apply(const double* source, double* result) const override {
    std::vector<double> load(matrix_.local_rows());
    std::vector<double> solution(load.size());
    embedding_.apply_transposed(source, load.data());
    if (direct_) {
      direct_->apply(load.data(), solution.data());
    } else {
      for (int visit = 0; visit < visits_; ++visit)
        cycle(load, solution);
    }
    embedding_.apply(solution.data(), result);
  }

private:
  CoarseCorrection(const SparseMatrix& fine, std::pair<Agglomerates, SparseMatrix> coarse,
                   const Settings& settings)
      : embedding_(std::move(coarse.second)), matrix_(fine.restricted_to(embedding_)) {
    const Agglomerates& members = coarse.first;
    if (settings.visits == 0 || members.is_coarsest()) {
      direct_.emplace(matrix_, settings.structure);
      return;
    }
    blocks_.emplace(matrix_, members.sizes());
    std::vector<double> sizes(matrix_.local_rows());
    matrix_.for_each_entry([&](int row, int column, double value) {
      if (column == matrix_.global_row(row))
        sizes[row] = std::sqrt(std::abs(value));
    });
    const double largest = bound_eigenvalues<double>(
        [&](const double* x, double* y) { matrix_.apply(x, y); },
        [&](const double* x, double* y) { blocks_->apply(x, y); }, std::move(sizes), matrix_.communicator());
    // The inherited penalty doubles with each level, and leaves the smoother a wide spectrum.
    steps_ = chebyshev_steps(4, largest, 30);
    next_ = std::make_unique<CoarseCorrection>(matrix_, members, 1, settings);
    next_->visits_ = settings.visits;
  }

  void cycle(const std::vector<double>& load, std::vector<double>& solution) const {
    std::vector<double> residual(load.size());
    std::vector<double> correction(load.size());
    std::vector<double> step(load.size());
    const auto improve = [&](const LinearOperator& preconditioner, ChebyshevStep factors) {
      matrix_.apply(solution.data(), residual.data());
      std::ranges::transform(load, residual, residual.begin(), std::minus{});
      preconditioner.apply(residual.data(), correction.data());
      for (std::size_t i = 0; i < load.size(); ++i)
        solution[i] += step[i] = factors.keep * step[i] + factors.scale * correction[i];
    };
    for (const ChebyshevStep factors : steps_)
      improve(*blocks_, factors);
    improve(*next_, {0, 1});
    for (const ChebyshevStep factors : steps_)
      improve(*blocks_, factors);
  }

  SparseMatrix embedding_;
  SparseMatrix matrix_;
  std::optional<Factorization> direct_;
  std::optional<BlockJacobi> blocks_;
  std::vector<ChebyshevStep> steps_;
  std::unique_ptr<CoarseCorrection> next_;
  int visits_ = 1;
};

class Schwarz final : public LinearOperator {
public:
  Schwarz(const SparseMatrix& matrix, const std::vector<int>& subdomain_of_row, int count,
          Factorization::Structure structure, std::unique_ptr<CoarseCorrection> coarse)
      : local_(matrix, subdomain_of_row, count, structure), coarse_(std::move(coarse)),
        correction_(matrix.local_rows()) {}

  void apply(const double* source, double* result) const override {
    local_.apply(source, result);
    coarse_->apply(source, correction_.data());
    std::transform(correction_.begin(), correction_.end(), result, result, std::plus{});
  }

private:
  SubdomainSolves local_;
  std::unique_ptr<CoarseCorrection> coarse_;
  mutable std::vector<double> correction_;
};

template <int dim>
std::unique_ptr<Schwarz> schwarz_on_agglomerates(const System<dim>& system) {
  const Space<dim>& space = system.space();
  const auto [count, parts] = cut_into_subdomains(system);
  std::vector<int> subdomain_of_row;
  for (const CellIndex cell : space.skeleton().owned_cells())
    subdomain_of_row.insert(subdomain_of_row.end(), space.size(cell), parts[cell]);

  const Parameters& parameters = system.parameters();
  const std::string cycle = coarse_solver_parameter(parameters);
  const CoarseCorrection::Settings settings{static_cast<int>(coarse_degree_parameter(parameters)),
                                            cycle == "w-cycle"   ? 2
                                            : cycle == "v-cycle" ? 1
                                                                 : 0,
                                            system.structure()};
  return std::make_unique<Schwarz>(
      system.matrix(), subdomain_of_row, count, system.structure(),
      std::make_unique<CoarseCorrection>(system.matrix(), Agglomerates(space),
                                         static_cast<int>(coarsening_parameter(parameters)), settings));
}

const Registry<Preconditioner>::Entry schwarz_entry("schwarz",
                                                    "two-level additive Schwarz with exact subdomain solves",
                                                    {Preconditioner::Input::matrix, [](const auto& system) {
                                                       return schwarz_on_agglomerates(system);
                                                     }});

} // namespace

std::unique_ptr<LinearOperator> make_schwarz(const SparseMatrix& matrix,
                                             const std::vector<int>& subdomain_of_row, int count,
                                             SparseMatrix embedding, Factorization::Structure structure) {
  return std::make_unique<Schwarz>(
      matrix, subdomain_of_row, count, structure,
      std::make_unique<CoarseCorrection>(matrix, std::move(embedding), structure));
}

void expect_valid_schwarz(const Parameters& parameters, int lowest_degree, bool is_symmetric) {
  if (coarse_degree_parameter(parameters) > lowest_degree)
    coarse_degree_parameter.refuse(
        parameters, fmt::format("the coarse space must lie within the fine one, whose lowest degree is {}",
                                lowest_degree));
  if (!is_symmetric && coarse_solver_parameter(parameters) != "direct")
    coarse_solver_parameter.refuse(parameters, "the cycles' smoother needs a symmetric form; choose direct");
}

} // namespace ashlar
