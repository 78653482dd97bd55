// The forest in 1D, where there is no p4est.

#include "base/collective.h"
#include "mesh/forest_backend.h"
#include "mesh/intervals.h"

#include <algorithm>
#include <numeric>

namespace ashlar {
namespace {

std::vector<int> starts_of(const std::vector<int>& counts) {
  std::vector<int> starts(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  return starts;
}

/// Sends `counts[r]` consecutive numbers to each rank r. What arrives is in the order of the senders.
std::vector<double> exchange_runs(const std::vector<double>& outgoing, const std::vector<int>& counts,
                                  MPI_Comm communicator) {
  std::vector<int> arriving(counts.size());
  MPI_Alltoall(counts.data(), 1, MPI_INT, arriving.data(), 1, MPI_INT, communicator);
  const std::vector<int> starts = starts_of(arriving);
  std::vector<double> incoming(starts.back());
  MPI_Alltoallv(outgoing.data(), counts.data(), starts_of(counts).data(), MPI_DOUBLE, incoming.data(),
                arriving.data(), starts.data(), MPI_DOUBLE, communicator);
  return incoming;
}

class LineForest final : public ForestBackend<1> {
public:
  LineForest(const Domain<1>& domain, int refinements, MPI_Comm communicator)
      : communicator_(communicator), rank_(rank_in(communicator)),
        intervals_(domain, refinements, size_of(communicator)),
        triangulation_(intervals_.triangulate(communicator)) {}

  const dealii::parallel::TriangulationBase<1>& triangulation() const override { return *triangulation_; }

  std::vector<Inheritance> adapt(std::span<const CellPlan> plans,
                                 std::span<const unsigned> weights) override {
    const std::vector<unsigned> plan_of = active_positions();
    std::vector<Intervals::Change> changes;
    for (const unsigned change : gather(plan_of, [&](unsigned plan) {
           return plans[plan].merge   ? Intervals::merge
                  : plans[plan].split ? Intervals::split
                                      : Intervals::keep;
         }))
      changes.push_back(Intervals::Change(change));
    intervals_.balance(changes);
    const unsigned first = intervals_.cuts()[rank_];
    std::vector<unsigned> first_heirs{0};
    for (unsigned index = 0; index < first + plan_of.size(); ++index)
      first_heirs.push_back(first_heirs.back() + intervals_.heirs(index, changes[index]));
    intervals_.adapt(changes, gather(plan_of, [&](unsigned plan) { return weights[plan]; }));

    // Each new cell gets a record: which child it is, the size of the payload, and the payload.
    std::vector<double> records;
    std::vector<int> counts(size_of(communicator_));
    for (unsigned i = 0; i < plan_of.size(); ++i) {
      const std::vector<double>& payload = plans[plan_of[i]].payload;
      const auto bequeath = [&](unsigned heir, double child) {
        records.insert(records.end(), {child, static_cast<double>(payload.size())});
        records.insert(records.end(), payload.begin(), payload.end());
        counts[intervals_.owner(heir)] += 2 + static_cast<int>(payload.size());
      };
      const unsigned heir = first_heirs[first + i];
      const unsigned heirs = first_heirs[first + i + 1] - heir;
      if (heirs == 0)
        bequeath(heir - 1, second_child);
      for (unsigned child = 0; child < heirs; ++child)
        bequeath(heir + child, heirs == 1 ? unsplit : child);
    }

    triangulation_.reset(); // so that two are never in memory at once
    triangulation_ = intervals_.triangulate(communicator_);
    return inherit(exchange_runs(records, counts, communicator_));
  }

private:
  static constexpr double unsplit = -1;
  static constexpr double second_child = -2; ///< of the cell of the record before

  /// For this rank's cells from left to right: their positions in deal.II's order, which is level by level.
  std::vector<unsigned> active_positions() const {
    const unsigned first = intervals_.cuts()[rank_];
    std::vector<unsigned> positions(intervals_.cuts()[rank_ + 1] - first);
    std::array<unsigned, Forest<1>::deepest_level + 2> next{};
    for (unsigned i = 0; i < positions.size(); ++i)
      ++next[intervals_[first + i].level + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (unsigned i = 0; i < positions.size(); ++i)
      positions[i] = next[intervals_[first + i].level]++;
    return positions;
  }

  /// One value for each cell of the whole mesh, from its owner.
  template <typename ValueOfPlan>
  std::vector<unsigned> gather(const std::vector<unsigned>& plan_of, const ValueOfPlan& value_of_plan) const {
    const std::vector<int> cuts(intervals_.cuts().begin(), intervals_.cuts().end());
    std::vector<int> counts;
    for (std::size_t rank = 1; rank < cuts.size(); ++rank)
      counts.push_back(cuts[rank] - cuts[rank - 1]);
    std::vector<unsigned> values(intervals_.size());
    std::ranges::transform(plan_of, values.begin() + cuts[rank_], value_of_plan);
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, values.data(), counts.data(), cuts.data(),
                   MPI_UNSIGNED, communicator_);
    return values;
  }

  std::vector<Inheritance> inherit(std::span<const double> records) const {
    const std::vector<unsigned> positions = active_positions();
    std::vector<Inheritance> heirs(positions.size());
    for (const unsigned position : positions) {
      if (records[0] != unsplit)
        heirs[position].child = static_cast<int>(records[0]);
      do {
        const auto payload = records.subspan(2, static_cast<std::size_t>(records[1]));
        heirs[position].payload.insert(heirs[position].payload.end(), payload.begin(), payload.end());
        records = records.subspan(2 + payload.size());
      } while (!records.empty() && records[0] == second_child);
    }
    return heirs;
  }

  MPI_Comm communicator_;
  int rank_;
  Intervals intervals_;
  std::unique_ptr<dealii::parallel::TriangulationBase<1>> triangulation_;
};

} // namespace

std::unique_ptr<ForestBackend<1>> plant_forest(const Domain<1>& domain, int refinements,
                                               MPI_Comm communicator) {
  return std::make_unique<LineForest>(domain, refinements, communicator);
}

} // namespace ashlar
