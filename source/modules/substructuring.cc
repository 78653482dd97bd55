#include "modules/cell_system.h"
#include "solvers/krylov.h"
#include "solvers/substructuring/preconditioners.h"

#include <ashlar/modules/substructuring.h>

#include <deal.II/lac/solver_cg.h>

namespace ashlar {

struct SolverSubstructuring::Factors {
  FreeDofs free_dofs;
  SubstructuredSystem system;
  std::unique_ptr<LinearOperator> preconditioner;
};

SolverSubstructuring::SolverSubstructuring(dealii::SolverControl& control) : control_(&control) {}

SolverSubstructuring::~SolverSubstructuring() = default;

void SolverSubstructuring::initialize(const CellMatrices& cells, const AdditionalData& data) {
  factors_.reset();
  owned_ = {};
  const CellSystem system(cells, data.near_null_space, data.vertex_dofs);
  const SubstructureLayout& layout = system.layout();
  if (!system.is_symmetric())
    throw InputError("substructuring needs each cell's matrix to be symmetric; PreconditionSchwarz does not");
  if (data.interface != Interface::bddc &&
      mpi::logical_or(data.vertex_dofs.size() != system.owned_dofs().size(), layout.communicator))
    throw InputError(
        "the interfaces edge and diagonal need AdditionalData::vertex_dofs, from extract_vertex_dofs");

  auto factors = std::make_unique<Factors>(Factors{
      system.free_dofs(), {system.cell_count(), [&](std::size_t k) { return system.cell(k); }, layout}, {}});
  ashlar::Interface& interface = factors->system.interface();
  factors->preconditioner = data.interface == Interface::bddc
                                ? make_bddc(interface, layout.modes)
                                : make_vertex_blocks(interface, data.interface == Interface::edge);
  n_interface_dofs_ = mpi::sum<std::uint64_t>(interface.owned().size(), layout.communicator);
  owned_ = system.owned_dofs();
  factors_ = std::move(factors);
}

std::vector<double> SolverSubstructuring::solve_owned(const std::vector<double>& start,
                                                      const std::vector<double>& right_hand_side) {
  if (!factors_)
    throw InputError("the solver must be initialized before it solves");
  Vector solution = factors_->free_dofs.unknowns_of(start);
  condition_number_ = 1;
  factors_->system.solve(
      factors_->free_dofs.unknowns_of(right_hand_side), solution,
      [&](const Vector& load, Vector& on_interface) {
        dealii::PrimitiveVectorMemory<Vector> memory; // deal.II's pool would keep the vectors past MPI's end
        dealii::SolverCG<Vector> solver(*control_, memory);
        solver.connect_condition_number_slot([&](double condition) { condition_number_ = condition; });
        solver.solve(ForDealII{factors_->system.interface()}, on_interface, load,
                     ForDealII{*factors_->preconditioner});
      });
  std::vector<double> result(start.size());
  factors_->free_dofs.copy(solution, result);
  return result;
}

} // namespace ashlar
