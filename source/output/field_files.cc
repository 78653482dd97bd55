#include "output/field_files.h"

#include "base/by_dimension.h"
#include "base/collective.h"
#include "base/parameter.h"
#include "space/samples.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> fields_parameter(
    "Output/Fields", "last",
    range::one_of({{"last", "the last cycle"}, {"all", "every cycle"}, {"none", "no VTU files"}}),
    "Which cycles are written for ParaView; open solution.pvd.");

} // namespace

template <int dim>
VtuPiece sample_piece(const Space<dim>& space, std::span<const Vector> solution) {
  const Domain<dim>& domain = space.skeleton().domain();
  const int shape_order = domain.description().geometries.empty() ? 1 : 2;
  const Memo<int, std::vector<int>> point_orders;
  VtuPiece piece;
  piece.dim = dim;
  if (!solution.empty())
    piece.solution.emplace();
  piece.components =
      dim == 2 && solution.size() == 2 ? 3 : static_cast<int>(solution.size()); // as ParaView's vectors
  std::vector<int> degrees;
  std::vector<int> levels;
  std::vector<std::int64_t> materials;
  Samples<dim> samples;
  for (const CellIndex index : space.skeleton().owned_cells()) {
    const Cell<dim>& cell = space.skeleton().cell(index);
    const int order =
        piece.orders.emplace_back(std::max(shape_order, solution.empty() ? 1 : space.degree(index)));
    const std::vector<int>& point_order =
        point_orders.get(order, [&] { return vtk_point_order(dim, order); });
    samples.reinit(cell.map, Grid(dim, Rule::equidistant(order + 1)));
    for (const auto points = samples.points(); const int q : point_order) {
      std::array<double, 3>& point = piece.points.emplace_back();
      for (int axis = 0; axis < dim; ++axis)
        point[axis] = points[q][axis];
    }
    for (int c = 0; c < std::ssize(solution); ++c) {
      piece.solution->resize(piece.points.size() * piece.components);
      const auto values = samples.values(space.basis(index), solution[c].begin() + space.offset(index));
      for (std::size_t point = piece.points.size() - values.size(); const int q : point_order)
        (*piece.solution)[point++ * piece.components + c] = values[q];
    }
    degrees.push_back(space.degree(index));
    levels.push_back(cell.level);
    materials.push_back(domain.materials().all[domain.materials().regions[cell.material].front()].id);
  }
  piece.cell_fields = {{"degree", degrees},
                       {"level", levels},
                       {"material", materials},
                       {"rank", std::vector(degrees.size(), rank_in(space.communicator()))}};
  return piece;
}

void write_pieces(const OutputDirectory& directory, const std::string& stem, const VtuPiece& piece,
                  MPI_Comm communicator) {
  const auto file_of = [&](std::size_t rank) { return fmt::format("{}.{}.vtu", stem, rank); };
  const std::vector<std::int64_t> first = first_of_each_rank(piece.orders.size(), communicator);
  std::vector<std::string> files;
  for (std::size_t rank = 0; rank + 1 < first.size(); ++rank)
    if (first[rank + 1] > first[rank])
      files.push_back(file_of(rank));
  directory.claim(files);
  on_all_ranks(communicator, [&] {
    if (!piece.orders.empty())
      write_atomically(directory.path() / file_of(rank_in(communicator)), to_vtu(piece));
  });
  directory.write(stem + ".pvtu", to_pvtu(piece, files));

  // Other ranks may have had the cells before.
  const std::set<std::string> current(files.begin(), files.end());
  directory.discard([&](const std::string& name) {
    return name.starts_with(stem) && pattern_of(name.substr(stem.size())) == ".#.vtu" &&
           !current.contains(name);
  });
}

FieldFiles::FieldFiles(const Parameters& parameters, const OutputDirectory& directory)
    : directory_(&directory), wanted_(fields_parameter(parameters)) {
  const std::string stem = pattern_of(stem_of(0));
  if (wanted_ != "none")
    directory.expect_free({"solution.pvd", stem + ".pvtu", stem + ".#.vtu"});
}

std::string FieldFiles::stem_of(int cycle) const {
  return wanted_ == "all" ? fmt::format("solution-{:03}", cycle) : "solution";
}

template <int dim>
void FieldFiles::offer(const std::vector<Cycle>& cycles, bool may_be_last, const Space<dim>& space,
                       std::span<const Vector> solution, std::span<const double> indicators) {
  if (wanted_ == "none" || (wanted_ == "last" && !may_be_last))
    return;
  const int cycle = static_cast<int>(cycles.size()) - 1;
  VtuPiece piece = sample_piece(space, solution);
  std::vector<double> errors(indicators.size());
  std::ranges::transform(indicators, errors.begin(), [](double square) { return std::sqrt(square); });
  piece.cell_fields["indicator"] = std::move(errors);
  write_pieces(*directory_, stem_of(cycle), piece, space.communicator());

  // Earlier cycles may be from before the run was resumed.
  std::vector<std::pair<double, std::string>> written;
  for (int listed = wanted_ == "all" ? 0 : cycle; listed <= cycle; ++listed)
    if (const std::string file = stem_of(listed) + ".pvtu"; directory_->own_files().contains(file))
      written.emplace_back(cycles[listed].time.value_or(listed), file);
  directory_->write("solution.pvd", to_pvd(written));
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template VtuPiece sample_piece(const Space<dim>&, std::span<const Vector>);                                \
  template void FieldFiles::offer(const std::vector<Cycle>&, bool, const Space<dim>&,                        \
                                  std::span<const Vector>, std::span<const double>);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
