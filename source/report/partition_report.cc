#include "report/partition_report.h"

#include "partition/local_graph.h"
#include "partition/part_pairs.h"

namespace ashlar {
namespace {

/// A digit for each part, on the first rank: its colour, which differs from its neighbours' where nine allow.
std::string colour_parts(const CellGraph& graph, const std::vector<int>& part_of_cell, int parts) {
  const LocalGraph local = local_graph(graph);
  const std::vector<int> with_halo = local.halo.extended(part_of_cell);
  std::vector<PartPair> contacts;
  for (int cell = 0; cell < local.size(); ++cell)
    for (const LocalGraph::Edge& edge : local.edges_of(cell))
      if (const int other = with_halo[edge.node]; other < part_of_cell[cell])
        contacts.push_back({part_of_cell[cell], other, 1});
  contacts = on_first(sum_by_pair(std::move(contacts), parts, graph.communicator), graph.communicator);

  constexpr int colours = 9;
  std::string digits;
  auto contact = contacts.begin();
  for (int part = 0; part < parts; ++part) {
    std::array<std::int64_t, colours> clashes{};
    for (; contact != contacts.end() && contact->part == part; ++contact)
      clashes[digits[contact->other] - '0'] += contact->amount;
    int best = part % colours;
    for (int step = 1; step < colours; ++step)
      if (const int colour = (part + step) % colours; clashes[colour] < clashes[best])
        best = colour;
    digits += static_cast<char>('0' + best);
  }
  return digits;
}

} // namespace

template <int dim>
PartitionReport<dim>::PartitionReport(const Parameters& parameters, const OutputDirectory& directory,
                                      const Skeleton<dim>& skeleton, const Viewpoint<dim>& viewpoint)
    : files_(parameters, directory, "partition") {
  if (!files_.is_wanted())
    return;
  picture_.emplace(skeleton, viewpoint.view_of(skeleton));
  json_ = {{"dimension", dim}, {"mesh", picture_->mesh()}, {"partitions", Json::object()}};
}

template <int dim>
void PartitionReport<dim>::add(const PartitionRecord& record, const CellGraph& graph,
                               const std::vector<int>& part_of_cell) {
  constexpr int most_pictured_parts = 16384;
  constexpr std::int64_t most_bytes = 2500000;
  if (!picture_ || record.parts > most_pictured_parts || bytes_ > most_bytes)
    return;
  Json field = picture_->field([&](CellIndex cell) { return part_of_cell[cell]; });
  field["colours"] = colour_parts(graph, part_of_cell, record.parts);
  bytes_ += reduced<std::int64_t>(std::ssize(field.dump()), MPI_MAX, graph.communicator);
  json_["partitions"][record.name()] = std::move(field);
}

template <int dim>
void PartitionReport<dim>::write() const {
  files_.write(json_);
}

template class PartitionReport<1>;
template class PartitionReport<2>;
template class PartitionReport<3>;

} // namespace ashlar
