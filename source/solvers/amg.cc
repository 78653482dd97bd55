#include "solvers/amg.h"

#include "base/parameter.h"
#include "solvers/system.h"

#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace ashlar {
namespace {

const Amg::Options amg_defaults;

const Parameter<std::string> aggregation_parameter(
    "Solver/AMG/Aggregation", amg_defaults.aggregation,
    range::one_of({{"uncoupled", "within each rank"}, {"mis", "by maximal independent sets, across ranks"}}),
    "How ML groups unknowns into coarse ones.");
const Parameter<double>
    threshold_parameter("Solver/AMG/Threshold", "0", range::real(0, 1),
                        "Couplings weaker than this, relative to the diagonal, join no aggregate.");
const Parameter<std::string>
    amg_smoother_parameter("Solver/AMG/Smoother", amg_defaults.smoother,
                           range::one_of({{"chebyshev", "a polynomial around Jacobi"},
                                          {"gauss-seidel", "symmetric, within each rank"},
                                          {"jacobi", "damped"},
                                          {"ilu", "ILU(0) within each rank"}}),
                           "ML's smoother, before and after the coarse correction.");
const Parameter<long> sweeps_parameter("Solver/AMG/Sweeps", "2", range::integer(1, 100),
                                       "The smoother's sweeps, or its polynomial's degree.");
const Parameter<std::string> amg_coarse_parameter("Solver/AMG/Coarse solver", amg_defaults.coarse_solver,
                                                  range::one_of({{"klu", "a serial direct solve"},
                                                                 {"mumps", "a parallel direct solve"},
                                                                 {"smoother", "the smoother alone"}}),
                                                  "What ML does on its coarsest level.");

std::string ml_name(const std::string& ours) {
  static const std::map<std::string, std::string> names{
      {"uncoupled", "Uncoupled"}, {"mis", "MIS"},
      {"chebyshev", "Chebyshev"}, {"gauss-seidel", "symmetric Gauss-Seidel"},
      {"jacobi", "Jacobi"},       {"ilu", "ILU"},
      {"klu", "Amesos-KLU"},      {"mumps", "Amesos-MUMPS"}};
  return names.at(ours);
}

const Registry<Preconditioner>::Entry amg_entry(
    "amg", "ML's algebraic multigrid, on the assembled matrix",
    Preconditioner::algebraic([](const MatrixSystem& system) {
      const Parameters& parameters = system.parameters;
      return std::make_unique<Amg>(
          system.matrix, system.constant,
          Amg::Options{aggregation_parameter(parameters), threshold_parameter(parameters),
                       amg_smoother_parameter(parameters), static_cast<int>(sweeps_parameter(parameters)),
                       amg_coarse_parameter(parameters), system.is_symmetric});
    }));

} // namespace

Amg::Amg(const SparseMatrix& matrix, std::vector<double> modes, const Options& options)
    : modes_(std::move(modes)) {
  // In a modal basis an aggregate may hold no part of the constant, and ML would divide by its norm.
  if (options.mode_count == 1)
    for (double& entry : modes_)
      entry = std::abs(entry) < 1e-8 ? 1e-8 : entry;
  modes_.push_back(0); // ML takes a null pointer, as on a rank without rows, for a mistake

  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults("SA", list);
  list.set("ML output", 0);
  list.set("max levels", 25);
  list.set("null space: type", "pre-computed");
  list.set("null space: dimension", options.mode_count);
  list.set("PDE equations", options.components);
  list.set("null space: vectors", modes_.data());
  list.set("aggregation: type", ml_name(options.aggregation));
  list.set("aggregation: threshold", options.threshold);
  list.set("eigen-analysis: type", options.is_symmetric ? "cg" : "power-method");
  list.set("coarse: max size", 500);
  list.set("initialize random seed", true);
  const auto smooth_by = [&](const std::string& level) {
    list.set(level + ": type", ml_name(options.smoother));
    list.set(level + ": sweeps", options.sweeps);
    list.set(level + ": damping factor", options.smoother == "jacobi" ? 0.4 : 1.);
    list.set(level + ": pre or post", "both");
  };
  smooth_by("smoother");
  list.set("smoother: Chebyshev alpha", 10.);
  if (options.coarse_solver == "smoother")
    smooth_by("coarse");
  else
    list.set("coarse: type", ml_name(options.coarse_solver));
  cycle_ = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(matrix.epetra(), list);
}

Amg::~Amg() = default;

void Amg::apply(const double* source, double* result) const {
  apply_inverse(*cycle_, source, result);
}

} // namespace ashlar
