#include "output/field_files.h"

#include "base/collective.h"
#include "base/parameter.h"
#include "output/vtu_piece.h"
#include "space/samples.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> fields_parameter(
    "Output/Fields", "last", range::one_of({{"last", "the last cycle"}, {"all", "every cycle"}, {"none", "no VTU files"}}),
    "Which cycles are written for ParaView; open solution.pvd.");

template <int dim>
VtuPiece sample_piece(const Space<dim>& space, const Vector& solution, std::span<const double> indicators) {
  const Labels& materials = space.skeleton().domain().materials();
  const Memo<int, std::vector<int>> orders;
  VtuPiece piece;
  piece.dim = dim;
  piece.points.reserve(space.owned_size());
  piece.solution.reserve(space.owned_size());
  piece.rank.assign(indicators.size(), rank_in(space.communicator()));
  Samples<dim> samples;
  for (const CellIndex index : space.skeleton().owned_cells()) {
    const Cell<dim>& cell = space.skeleton().cell(index);
    const int degree = space.degree(index);
    samples.reinit(cell.map, Grid(dim, Rule::equidistant(degree + 1)));
    const std::span<const double> values = samples.values(space.basis(index), solution.begin() + space.offset(index));
    const auto points = samples.points();
    for (const int q : orders.get(degree, [&] { return vtk_point_order(dim, degree); })) {
      std::array<double, 3>& point = piece.points.emplace_back();
      for (int axis = 0; axis < dim; ++axis)
        point[axis] = points[q][axis];
      piece.solution.push_back(values[q]);
    }
    piece.degree.push_back(degree);
    piece.indicator.push_back(std::sqrt(indicators[index]));
    piece.material.push_back(materials.all[materials.regions[cell.material].front()].id);
    piece.level.push_back(cell.level);
  }
  return piece;
}

} // namespace

FieldFiles::FieldFiles(const Parameters& parameters, const OutputDirectory& directory)
    : directory_(&directory), wanted_(fields_parameter(parameters)) {}

template <int dim>
void FieldFiles::offer(int cycle, bool may_be_last, const Space<dim>& space, const Vector& solution,
                       std::span<const double> indicators) {
  if (wanted_ == "none" || (wanted_ == "last" && !may_be_last))
    return;
  const std::string stem = wanted_ == "all" ? fmt::format("solution-{:03}", cycle) : "solution";
  const auto piece_name = [&](int rank) { return fmt::format("{}.{}.vtu", stem, rank); };
  const MPI_Comm communicator = space.communicator();

  const int has_cells = space.skeleton().owned_count() > 0;
  on_all_ranks(communicator, [&] {
    if (has_cells != 0)
      write_atomically(directory_->path() / piece_name(rank_in(communicator)), to_vtu(sample_piece(space, solution, indicators)));
  });
  std::vector<std::string> pieces;
  for (int rank = 0; const int has_piece : mpi::gather(communicator, has_cells)) {
    if (has_piece != 0)
      pieces.push_back(piece_name(rank));
    ++rank;
  }
  directory_->write(stem + ".pvtu", to_pvtu(pieces));

  if (wanted_ == "last")
    written_.clear();
  written_.emplace_back(cycle, stem + ".pvtu");
  directory_->write("solution.pvd", to_pvd(written_));
}

template void FieldFiles::offer(int, bool, const Space<1>&, const Vector&, std::span<const double>);
template void FieldFiles::offer(int, bool, const Space<2>&, const Vector&, std::span<const double>);
template void FieldFiles::offer(int, bool, const Space<3>&, const Vector&, std::span<const double>);

} // namespace ashlar
