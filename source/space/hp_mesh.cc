#include "space/hp_mesh.h"

#include "kernels/tensor_product.h"
#include "partition/quality.h"
#include "space/cell_graph.h"
#include "space/projection.h"

namespace ashlar {
namespace {

std::vector<double> as_payload(const Lineage& lineage) {
  std::vector<double> payload((sizeof(Lineage) + sizeof(double) - 1) / sizeof(double));
  std::memcpy(payload.data(), &lineage, sizeof(Lineage));
  return payload;
}

Lineage from_payload(const std::vector<double>& payload) {
  Lineage lineage;
  std::memcpy(static_cast<void*>(&lineage), payload.data(), sizeof(Lineage));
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
  const int rank = rank_in(forest.triangulation().get_communicator());
  lineages_.reserve(degrees.size());
  for (CellIndex cell = 0; const int degree : degrees)
    lineages_.push_back({rank, cell++, -1, degree, degree});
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
void HpMesh<dim>::adapt_forest(const std::vector<CellPlan>& plans) {
  space_.reset();
  of_partitioner_.reset();
  of_forest_.reset();
  lineages_.clear();
  for (const auto& [child, payload] : forest_->adapt(plans)) {
    Lineage& lineage = lineages_.emplace_back(from_payload(payload));
    if (child) {
      lineage.child = *child;
      lineage.error /= 1 << dim;
    }
  }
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
      plans.push_back({false, loads[cell], as_payload(lineages_[cell])});
    adapt_forest(plans);
    return;
  }

  const CellGraph graph = cell_graph(*space_, loads);
  std::vector<int> owners = sharing_.partitioner().cut(graph, ranks);
  std::vector<int> before(lineages_.size(), rank_in(communicator));
  if (has_history)
    std::ranges::transform(lineages_, before.begin(), &Lineage::rank);
  keep_in_place(graph, before, owners, ranks);

  space_.reset();
  const Skeleton<dim>& skeleton = of_partitioner_.emplace(*of_forest_, owners);
  lineages_ = skeleton.fetch_from_forest(lineages_);
  lineages_.resize(skeleton.owned_count());
  make_space(skeleton);
}

template <int dim>
Vector HpMesh<dim>::refine(const std::vector<Refinement>& refinements, const Vector& function) {
  struct Order {
    CellIndex forest_index;
    bool split;
    Lineage lineage;
  };
  const Skeleton<dim>& skeleton = space_->skeleton();
  const int rank = rank_in(skeleton.communicator());
  std::vector<Order> orders;
  std::vector<int> destinations;
  std::vector<std::size_t> offsets;
  for (const CellIndex cell : skeleton.owned_cells()) {
    const Lineage lineage{
        rank, cell, -1, space_->degree(cell), refinements[cell].degree, lineages_[cell].error};
    orders.push_back({skeleton.cell(cell).forest_index, refinements[cell].split, lineage});
    destinations.push_back(skeleton.cell(cell).forest_rank);
    offsets.push_back(space_->offset(cell));
  }
  offsets.push_back(space_->owned_size());

  std::vector<CellPlan> plans(of_forest_->owned_count());
  for (const Order& order : Routing(destinations, skeleton.communicator()).send(orders))
    plans[order.forest_index] = {order.split, 1, as_payload(order.lineage)};
  adapt_forest(plans);
  share_out(true);
  return inherit(function, offsets);
}

template <int dim>
Vector HpMesh<dim>::repartition(Sharing sharing, const Vector& function) {
  sharing_ = std::move(sharing);
  std::vector<Refinement> unchanged;
  for (const Lineage& lineage : lineages_)
    unchanged.push_back({false, lineage.degree});
  return refine(unchanged, function);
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
  std::vector<Request> requests;
  requests.reserve(lineages_.size());
  for (const Lineage& lineage : lineages_)
    requests.push_back({rank, lineage.cell});

  const Routing routing = to_ancestors(lineages_, communicator);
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
  for (const int cell : routing.order()) {
    const Lineage& lineage = lineages_[cell];
    const double* old = lineage.rank == rank
                            ? function.begin() + offsets[lineage.cell]
                            : std::exchange(arrived, arrived + kernels::power(lineage.old_degree + 1, dim));
    project_cell(dim, Basis::get(family_, lineage.old_degree), old, space_->basis(cell),
                 result.begin() + space_->offset(cell),
                 lineage.child < 0 ? std::nullopt : std::optional(lineage.child));
  }
  return result;
}

template class HpMesh<1>;
template class HpMesh<2>;
template class HpMesh<3>;

} // namespace ashlar
