#include "solvers/schwarz.h"

#include "modules/cell_system.h"
#include "partition/routing.h"
#include "solvers/subdomains.h"
#include "solvers/substructuring/modes.h"

#include <ashlar/modules/schwarz.h>

namespace ashlar {
namespace {

SparseMatrix assembled(const CellSystem& system) {
  const std::size_t size = system.layout().traits.size();
  SparseMatrix::Builder builder(size, size, system.layout().communicator);
  on_all_ranks(system.layout().communicator, [&] {
    for (std::size_t k = 0; k < system.cell_count(); ++k) {
      const Element element = system.cell(k).element;
      builder.add(element.unknowns, element.values);
    }
  });
  return builder.finish();
}

/// Its columns are the modes on each part, made orthonormal on the rank that solves that part.
SparseMatrix coarse_space_of(const CellSystem& system) {
  const SubstructureLayout& layout = system.layout();
  MPI_Comm communicator = layout.communicator;
  const std::vector<int>& parts = system.part_of_unknown();
  std::vector<int> solvers(parts.size());
  std::ranges::transform(parts, solvers.begin(), [&, ranks = size_of(communicator)](int part) {
    return rank_of_subdomain(part, layout.parts, ranks);
  });
  const Routing routing(solvers, communicator);
  std::vector<int> rows(parts.size());
  std::iota(rows.begin(), rows.end(), sum_before(std::ssize(rows), communicator));
  rows = routing.send(rows);
  Modes modes;
  for (const Vector& mode : layout.modes)
    modes.push_back(routing.send(std::vector(mode.begin(), mode.end())));
  std::map<int, std::vector<int>> places_by_part;
  for (int place = 0; const int part : routing.send(parts))
    places_by_part[part].push_back(place++);

  std::vector<Modes> bases;
  std::int64_t column_count = 0;
  for (const auto& [part, places] : places_by_part)
    column_count += std::ssize(bases.emplace_back(orthonormalized(restricted(modes, places))));
  if (mpi::logical_or(!rows.empty(), communicator) && !mpi::logical_or(column_count > 0, communicator))
    throw InputError("the near null space is zero on all free DoFs");
  SparseMatrix::Builder builder(parts.size(), column_count, communicator);
  auto column = static_cast<int>(sum_before(column_count, communicator));
  for (auto basis = bases.begin(); const auto& [part, places] : places_by_part)
    for (const std::vector<double>& function : *basis++) {
      for (std::size_t k = 0; k < places.size(); ++k)
        builder.add(rows[places[k]], std::array{column}, std::array{function[k]});
      ++column;
    }
  return builder.finish();
}

} // namespace

struct PreconditionSchwarz::Factors {
  FreeDofs free_dofs;
  std::unique_ptr<LinearOperator> inverse;
};

PreconditionSchwarz::PreconditionSchwarz() = default;

PreconditionSchwarz::~PreconditionSchwarz() = default;

void PreconditionSchwarz::initialize(const CellMatrices& cells, const AdditionalData& data) {
  factors_.reset();
  owned_ = {};
  const CellSystem system(cells, data.near_null_space, {});
  const auto structure =
      system.is_symmetric() ? Factorization::Structure::symmetric : Factorization::Structure::general;
  const SparseMatrix matrix = assembled(system);
  factors_ = std::make_unique<Factors>(
      Factors{system.free_dofs(), make_schwarz(matrix, system.part_of_unknown(), system.layout().parts,
                                               coarse_space_of(system), structure)});
  owned_ = system.owned_dofs();
}

std::vector<double> PreconditionSchwarz::apply_to_owned(std::vector<double> source) const {
  if (!factors_)
    throw InputError("the preconditioner must be initialized before it is applied");
  const Vector residual = factors_->free_dofs.unknowns_of(source);
  Vector correction = residual;
  factors_->inverse->apply(residual.begin(), correction.begin());
  factors_->free_dofs.copy(correction, source);
  return source;
}

} // namespace ashlar
