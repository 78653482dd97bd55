#include "space/hp_mesh.h"

#include "kernels/tensor_product.h"
#include "partition/quality.h"
#include "space/cell_graph.h"
#include "space/projection.h"

namespace ashlar {
namespace {

/// What travels with a cell of the forest.
struct Bequest {
  Lineage lineage;
  Refinement refinement;

  static constexpr std::size_t size() { return (sizeof(Bequest) + sizeof(double) - 1) / sizeof(double); }

  CellPlan as_plan(double load) const {
    CellPlan plan{refinement.split, load, std::vector<double>(size()), refinement.merged_degree > 0};
    std::memcpy(plan.payload.data(), this, sizeof(Bequest));
    return plan;
  }

  static Bequest at(const std::vector<double>& payload, std::size_t index) {
    Bequest bequest;
    std::memcpy(static_cast<void*>(&bequest), &payload[index * size()], sizeof(Bequest));
    return bequest;
  }
};

Lineage lineage_of(int dim, const Inheritance& heir) {
  auto [lineage, refinement] = Bequest::at(heir.payload, 0);
  lineage.degree = refinement.degree;
  if (heir.child) {
    lineage.child = *heir.child;
    lineage.degree = refinement.degree_of(*heir.child);
    lineage.error /= 1 << dim;
    lineage.predicted_error /= std::sqrt(1 << dim);
  }
  for (std::size_t child = 1; child < heir.payload.size() / Bequest::size(); ++child) {
    const Lineage sibling = Bequest::at(heir.payload, child).lineage;
    lineage.is_parent = true;
    lineage.degree = refinement.merged_degree;
    lineage.other_children[child - 1] = sibling;
    lineage.error += sibling.error;
  }
  return lineage;
}

Routing to_ancestors(const std::vector<Lineage>& lineages, MPI_Comm communicator) {
  std::vector<int> ranks(lineages.size());
  std::ranges::transform(lineages, ranks.begin(), &Lineage::rank);
  return {ranks, communicator};
}

} // namespace

std::vector<int> inherit_entries(const std::vector<Lineage>& lineages, const std::vector<int>& entries,
                                 MPI_Comm communicator) {
  return to_ancestors(lineages, communicator).ask(lineages, [&](const Lineage& lineage) {
    return entries[lineage.cell];
  });
}

template <int dim>
HpMesh<dim>::HpMesh(Forest<dim>& forest, const std::vector<std::uint8_t>& degrees, std::string family,
                    Sharing sharing, Facts facts)
    : forest_(&forest), family_(std::move(family)), sharing_(std::move(sharing)), facts_(std::move(facts)) {
  const int rank = rank_in(communicator_of(forest.triangulation()));
  lineages_.reserve(degrees.size());
  for (CellIndex cell = 0; const int degree : degrees)
    lineages_.push_back({{rank, cell++, degree}, -1, degree});
  make_space(of_forest_.emplace(forest));
  share_out(false);
}

template <int dim>
void HpMesh<dim>::make_space(const Skeleton<dim>& skeleton) {
  std::vector<std::uint8_t> degrees(lineages_.size());
  std::ranges::transform(lineages_, degrees.begin(), &Lineage::degree);
  space_.emplace(skeleton, family_, std::move(degrees));
}

template <int dim>
std::vector<CellFacts> HpMesh<dim>::facts() const {
  std::vector<CellFacts> facts = facts_(*space_);
  for (std::size_t cell = 0; cell < facts.size(); ++cell)
    facts[cell].error = lineages_[cell].error;
  return facts;
}

template <int dim>
void HpMesh<dim>::note_errors(std::span<const double> indicators) {
  for (std::size_t cell = 0; cell < lineages_.size(); ++cell)
    lineages_[cell].error = std::sqrt(indicators[cell]);
}

template <int dim>
void HpMesh<dim>::note_predicted_errors(std::span<const double> errors) {
  for (std::size_t cell = 0; cell < lineages_.size(); ++cell)
    lineages_[cell].predicted_error = errors[cell];
}

template <int dim>
void HpMesh<dim>::adapt_forest(const std::vector<CellPlan>& plans) {
  space_.reset();
  of_partitioner_.reset();
  of_forest_.reset();
  lineages_.clear();
  for (const Inheritance& heir : forest_->adapt(plans))
    lineages_.push_back(lineage_of(dim, heir));
  make_space(of_forest_.emplace(*forest_));
}

/// Loads depend on the new cells' neighbours, so the mesh is shared out once it stands.
template <int dim>
void HpMesh<dim>::share_out(bool has_history) {
  MPI_Comm communicator = space_->communicator();
  const int ranks = size_of(communicator);
  if (ranks == 1)
    return;
  const std::vector<double> loads = sharing_.loads_of(facts());

  if (sharing_.suits_forest()) {
    const double largest = mpi::max(loads.empty() ? 0 : std::ranges::max(loads), communicator);
    if (!mpi::logical_or(std::ranges::count(loads, largest) < std::ssize(loads), communicator))
      return; // the forest has shared out its cells by number already
    std::vector<CellPlan> plans;
    plans.reserve(loads.size());
    for (std::size_t cell = 0; cell < loads.size(); ++cell)
      plans.push_back(Bequest{lineages_[cell], {false, lineages_[cell].degree}}.as_plan(loads[cell]));
    adapt_forest(plans);
    return;
  }

  const CellGraph graph = cell_graph(*space_, loads);
  std::optional<std::vector<int>> inherited;
  if (has_history)
    std::ranges::transform(lineages_, inherited.emplace(lineages_.size()).begin(), &Lineage::rank);
  std::vector<int> owners = sharing_.recipe().cut(graph, ranks, inherited);
  keep_in_place(graph, inherited.value_or(std::vector(owners.size(), rank_in(communicator))), owners, ranks);

  space_.reset();
  const Skeleton<dim>& skeleton = of_partitioner_.emplace(*of_forest_, owners);
  lineages_ = skeleton.fetch_from_forest(lineages_);
  lineages_.resize(skeleton.owned_count());
  make_space(skeleton);
}

template <int dim>
Vector HpMesh<dim>::refine(const std::vector<Refinement>& refinements, const Vector& function) {
  return inherit(function, replace_space(refinements, true));
}

template <int dim>
void HpMesh<dim>::refine_all(const std::vector<Refinement>& refinements, std::span<Vector> functions) {
  const std::vector<std::size_t> offsets = replace_space(refinements, true);
  for (Vector& function : functions)
    function = inherit(function, offsets);
}

/// Returns the offsets that `inherit` takes.
template <int dim>
std::vector<std::size_t> HpMesh<dim>::replace_space(const std::vector<Refinement>& refinements,
                                                    bool has_history) {
  const Skeleton<dim>& skeleton = space_->skeleton();
  const int rank = rank_in(skeleton.communicator());
  std::vector<Bequest> bequests;
  std::vector<std::size_t> offsets;
  for (const CellIndex cell : skeleton.owned_cells()) {
    const Lineage lineage{{rank, cell, space_->degree(cell)},
                          -1,
                          0,
                          lineages_[cell].error,
                          refinements[cell].predicted_error.value_or(lineages_[cell].predicted_error)};
    bequests.push_back({lineage, refinements[cell]});
    offsets.push_back(space_->offset(cell));
  }
  offsets.push_back(space_->owned_size());

  std::vector<CellPlan> plans;
  plans.reserve(of_forest_->owned_count());
  for (const Bequest& bequest : skeleton.send_to_forest(bequests))
    plans.push_back(bequest.as_plan(1));
  adapt_forest(plans);
  share_out(has_history);
  return offsets;
}

template <int dim>
Vector HpMesh<dim>::repartition(Sharing sharing, const Vector& function) {
  sharing_ = std::move(sharing);
  std::vector<Refinement> unchanged;
  unchanged.reserve(lineages_.size());
  for (const Lineage& lineage : lineages_)
    unchanged.push_back({false, lineage.degree});
  return inherit(function, replace_space(unchanged, false));
}

/// `offsets` are those of the old mesh's owned cells in `function`, and then its size.
template <int dim>
Vector HpMesh<dim>::inherit(const Vector& function, const std::vector<std::size_t>& offsets) const {
  struct Request {
    int rank;
    CellIndex cell;
  };
  MPI_Comm communicator = space_->communicator();
  const int rank = rank_in(communicator);
  struct Source {
    CellIndex heir;
    int child; ///< which it is of the heir, if that is its parent
    Origin origin;
  };
  std::vector<Source> sources;
  for (CellIndex cell = 0; cell < lineages_.size(); ++cell) {
    sources.push_back({cell, 0, lineages_[cell]});
    for (int child = 1; child < 1 << dim && lineages_[cell].is_parent; ++child)
      sources.push_back({cell, child, lineages_[cell].other_children[child - 1]});
  }
  std::vector<Request> requests;
  std::vector<int> ranks;
  for (const Source& source : sources) {
    requests.push_back({rank, source.origin.cell});
    ranks.push_back(source.origin.rank);
  }
  const Routing routing(ranks, communicator);

  std::vector<double> coefficients;
  std::vector<int> counts(size_of(communicator));
  for (const auto [heir, cell] : routing.send(requests))
    if (heir != rank) {
      coefficients.insert(coefficients.end(), function.begin() + offsets[cell],
                          function.begin() + offsets[cell + 1]);
      counts[heir] += static_cast<int>(offsets[cell + 1] - offsets[cell]);
    }
  coefficients = Exchange(counts, communicator).send(std::move(coefficients));

  Vector result = space_->zero();
  const double* arrived = coefficients.data();
  for (const int index : routing.order()) {
    const auto [cell, child, origin] = sources[index];
    const Lineage& lineage = lineages_[cell];
    const Basis& basis = Basis::get(family_, origin.old_degree);
    const double* old = origin.rank == rank
                            ? function.begin() + offsets[origin.cell]
                            : std::exchange(arrived, arrived + kernels::power(basis.size(), dim));
    double* const target = result.begin() + space_->offset(cell);
    if (lineage.is_parent)
      add_to_parent(dim, basis, old, child, space_->basis(cell), target);
    else
      project_cell(dim, basis, old, space_->basis(cell), target,
                   lineage.child < 0 ? std::nullopt : std::optional(lineage.child));
  }
  return result;
}

template class HpMesh<1>;
template class HpMesh<2>;
template class HpMesh<3>;

} // namespace ashlar
