// Puts an app's plug-ins into the registries, and checks what they return. Where no communicator is at hand,
// a mistake is thrown as a std::logic_error, which ends all ranks with one message.

#include "app/solution_state.h"
#include "base/catalog.h"
#include "base/collective.h"
#include "basis/dense.h"
#include "basis/family.h"
#include "driver/physics.h"
#include "partition/loads.h"
#include "partition/partitioner.h"
#include "solvers/system.h"
#include "space/projection.h"

#include <ashlar/app/plugins.h>

#include <fmt/format.h>

namespace ashlar::plugins::detail {
namespace {

template <typename Plugin>
void enter(std::string_view key, const std::string& name, const std::string& meaning, Plugin plugin) {
  if (name.empty() || name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") != std::string::npos)
    throw std::logic_error(fmt::format("{}: the name {} must be of lower-case letters, digits and hyphens",
                                       key, strings::excerpt(name)));
  if (std::ranges::count(catalog::find(key).choices(), name, &Choice::name) > 0)
    throw std::logic_error(fmt::format("{}: the name '{}' is taken", key, name));
  const typename Registry<Plugin>::Entry entry(name, meaning, std::move(plugin));
}

std::vector<int> cut_with(const Partitioner& partitioner, const std::string& name, const CellGraph& graph,
                          int parts) {
  std::vector<std::int64_t> neighbors(graph.edges.size());
  std::ranges::transform(graph.edges, neighbors.begin(), &CellGraph::Edge::neighbor);
  std::vector<Partitioner::Cell> cells;
  cells.reserve(graph.nodes.size());
  for (std::size_t i = 0; i < graph.nodes.size(); ++i)
    cells.push_back(
        {graph.nodes[i].centroid, graph.nodes[i].load,
         std::span(neighbors).subspan(graph.first_edge[i], graph.first_edge[i + 1] - graph.first_edge[i])});

  std::vector<int> result = partitioner.cut(cells, parts, graph.communicator);
  on_all_ranks(graph.communicator, [&] {
    if (result.size() != cells.size())
      throw ComputationError(fmt::format("the partitioner {} gave parts for {} cells, not for {}", name,
                                         result.size(), cells.size()));
    for (const int part : result)
      if (part < 0 || part >= parts)
        throw ComputationError(fmt::format("the partitioner {} gave the part {}, which is not from 0 to {}",
                                           name, part, parts - 1));
  });
  return result;
}

/// Gauss's points in extended precision, on [−1, 1], with weights that sum to 1.
std::vector<std::pair<long double, long double>> precise_gauss_rule(int size) {
  const Polynomial legendre = Polynomial::legendre(size);
  const Polynomial slope = legendre.derivative();
  std::vector<std::pair<long double, long double>> rule;
  for (const double rough : Rule::gauss(size).points) {
    long double x = 2.L * rough - 1;
    x -= legendre(x) / slope(x);
    rule.emplace_back(x, 1 / ((1 - x * x) * slope(x) * slope(x)));
  }
  return rule;
}

std::vector<Polynomial> polynomials_of(const Basis& basis, const std::string& name, int degree) {
  const auto rule = precise_gauss_rule(degree + 1);
  std::vector<Polynomial> functions(degree + 1);
  for (int i = 0; i <= degree; ++i) {
    for (int k = 0; k <= degree; ++k) {
      const Polynomial legendre = Polynomial::legendre(k);
      long double moment = 0;
      for (const auto& [x, weight] : rule)
        moment += weight * legendre(x) * basis.value(degree, i, (x + 1) / 2);
      functions[i] = functions[i] + legendre * ((2 * k + 1) * moment);
    }
    for (const long double x : {0.L, 1.L})
      if (!(std::abs(functions[i](2 * x - 1) - basis.value(degree, i, x)) <=
            1e-8 * std::sqrt(mean_product(functions[i], functions[i]))))
        throw InputError(fmt::format("Discretization/Basis: function {} of {} is no polynomial of degree {}",
                                     i, name, degree));
  }
  const Matrix cosines(degree + 1, degree + 1, [&](int i, int j) {
    return mean_product(functions[i], functions[j]) /
           std::sqrt(mean_product(functions[i], functions[i]) * mean_product(functions[j], functions[j]) +
                     1e-4000L);
  });
  if (!(eigenpairs(cosines, identity(degree + 1)).values.front() > 1e-14))
    throw InputError(fmt::format(
        "Discretization/Basis: the functions of {} at degree {} are linearly dependent, or too nearly so",
        name, degree));
  return functions;
}

class AppPreconditioner final : public LinearOperator {
public:
  AppPreconditioner(std::shared_ptr<Preconditioner> plugin, const MatrixSystem& system)
      : plugin_(std::move(plugin)), source_(std::make_shared<const mpi::Partitioner>(
                                        system.matrix.local_rows(), 0, system.matrix.communicator())),
        result_(source_) {
    matrix_.reinit(system.matrix.epetra());
    plugin_->initialize(matrix_, system.block_sizes);
  }

  void apply(const double* source, double* result) const override {
    std::copy_n(source, source_.locally_owned_size(), source_.begin());
    result_ = 0;
    plugin_->vmult(result_, source_);
    std::copy_n(result_.begin(), source_.locally_owned_size(), result);
  }

private:
  dealii::TrilinosWrappers::SparseMatrix matrix_;
  std::shared_ptr<Preconditioner> plugin_;
  mutable Vector source_;
  mutable Vector result_;
};

template <int dim>
std::vector<double> indicators_of(const Estimator<dim>& estimator, const std::string& name,
                                  const ashlar::detail::SolutionState<dim>& state) {
  std::vector<double> squares = estimator.squared_errors(Solution<dim>(state));
  const Skeleton<dim>& skeleton = state.problem.space().skeleton();
  on_all_ranks(skeleton.communicator(), [&] {
    if (squares.size() != skeleton.owned_count())
      throw ComputationError(fmt::format("the estimator {} gave errors for {} cells, not for {}", name,
                                         squares.size(), skeleton.owned_count()));
    for (const double square : squares)
      if (!std::isfinite(square) || square < 0)
        throw ComputationError(fmt::format("the estimator {} gave the squared error {}", name, square));
  });
  return squares;
}

void add_kind(const std::string& name, const std::string& meaning, const Maker<Partitioner>& make) {
  enter("Partition/Method", name, meaning,
        ashlar::Partitioner{[=](const CellGraph& graph, const Weights& weights) {
                              return cut_with(*make(), name, graph, weights.quota.parts);
                            },
                            ashlar::Partitioner::Balance::own});
}

void add_kind(const std::string& name, const std::string& meaning, const Maker<Load>& make) {
  enter("Partition/Load", name, meaning, ashlar::Load{[name, plugin = make()](const CellFacts& cell) {
          const double load = plugin->weigh({cell.dim, cell.degree, cell.error});
          if (!std::isfinite(load) || load < 0)
            throw std::logic_error(fmt::format("the load {} gave a cell the weight {}", name, load));
          return load;
        }});
}

void add_kind(const std::string& name, const std::string& meaning, const Maker<Decision>& make) {
  enter("Adaptation/Decision", name, meaning, ashlar::Decision{[plugin = make()](const MarkedCell& cell) {
          const int degree = cell.basis.degree();
          std::vector<double> series(kernels::power(degree + 1, cell.dim));
          project_cell(cell.dim, cell.basis, cell.coefficients, ashlar::Basis::legendre(degree),
                       series.data());
          return plugin->decide({cell.dim, degree, cell.error, cell.predicted_error, series}) ==
                 Decision::Action::raise_degree;
        }});
}

void add_kind(const std::string& name, const std::string& meaning, const Maker<Basis>& make) {
  enter("Discretization/Basis", name, meaning,
        Family{[=](int degree) { return polynomials_of(*make(), name, degree); }});
}

void add_kind(const std::string& name, const std::string& meaning, const Maker<Preconditioner>& make) {
  enter("Solver/Preconditioner", name, meaning,
        ashlar::Preconditioner::algebraic(
            [=](const MatrixSystem& system) { return std::make_unique<AppPreconditioner>(make(), system); }));
}

/// By name, so that each dimension can be registered by itself.
std::map<std::string, std::shared_ptr<CustomEstimator>>& app_estimators() {
  static std::map<std::string, std::shared_ptr<CustomEstimator>> estimators;
  return estimators;
}

template <int dim>
void add_kind(const std::string& name, const std::string& meaning, const Maker<Estimator<dim>>& make) {
  std::shared_ptr<CustomEstimator> estimator = app_estimators()[name];
  if (!estimator || std::get<dim - 1>(estimator->in)) {
    estimator = std::make_shared<CustomEstimator>();
    enter<std::shared_ptr<const CustomEstimator>>("Adaptation/Estimator", name, meaning, estimator);
  }
  std::get<dim - 1>(estimator->in) = [=](const Problem<dim>& problem, std::span<const Vector> solution,
                                         double time) {
    return indicators_of<dim>(*make(), name, {problem, solution, time});
  };
  app_estimators()[name] = estimator;
}

} // namespace

template <typename Kind>
void add(const std::string& name, const std::string& meaning, const Maker<Kind>& make) {
  add_kind(name, meaning, make);
}

#define ASHLAR_INSTANTIATE(Kind)                                                                             \
  template void add(const std::string&, const std::string&, const Maker<Kind>&);
ASHLAR_INSTANTIATE(Partitioner)
ASHLAR_INSTANTIATE(Load)
ASHLAR_INSTANTIATE(Decision)
ASHLAR_INSTANTIATE(Basis)
ASHLAR_INSTANTIATE(Preconditioner)
ASHLAR_INSTANTIATE(Estimator<1>)
ASHLAR_INSTANTIATE(Estimator<2>)
ASHLAR_INSTANTIATE(Estimator<3>)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar::plugins::detail
