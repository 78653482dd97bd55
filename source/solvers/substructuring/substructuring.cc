#include "solvers/substructuring/substructuring.h"

#include "base/parameter.h"
#include "basis/family.h"
#include "solvers/condensed_cells.h"
#include "solvers/subdomains.h"
#include "solvers/substructuring/gathering.h"
#include "solvers/substructuring/preconditioners.h"
#include "solvers/substructuring/traits.h"
#include "solvers/transfer.h"

namespace ashlar {
namespace {

const Parameter<std::string> interface_parameter(
    "Solver/Substructuring/Interface", "bddc",
    range::one_of({{"bddc", "balancing by constraints on corner values, and on edge and face means"},
                   {"edge", "the block of all vertices, and a block for each edge or face of a cell"},
                   {"diagonal", "the block of all vertices, and the diagonal of the rest"}}),
    "The preconditioner of the interface system. 'edge' and 'diagonal' are for continuous elements.");

/// The basis in which the functions part well into interior and interface, whichever one the user has.
std::string family_for(const std::string& preconditioner, bool is_continuous) {
  return !is_continuous ? default_family : preconditioner == "bddc" ? nodal_family : hierarchical_family;
}

/// Just off the cell's centre, where it may be singular.
template <int dim>
double diffusion_of(const Form<dim>& form, CellIndex cell) {
  Samples<dim> samples;
  std::vector<Coefficients<dim>> coefficients;
  samples.reinit(form.skeleton().cell(cell).map, Grid(dim, Rule::point(0.499)));
  form.equation().sample(form.skeleton().cell(cell), samples, coefficients);
  return trace(coefficients[0].diffusion);
}

template <int dim>
bool has_lifted_cells(const Form<dim>& form) {
  const auto cells = form.skeleton().owned_cells();
  return mpi::logical_or(
      std::any_of(cells.begin(), cells.end(), [&](CellIndex cell) { return form.is_lifted(cell); }),
      form.communicator());
}

template <int dim>
class Substructures final : public Substructuring {
public:
  Substructures(const System<dim>& system, const std::string& preconditioner)
      : space_(system.space().in_family(family_for(preconditioner, system.form().is_continuous()))),
        form_(system.form().in_basis_of(space_)), to_system_(form_.unknowns(), system.unknowns()),
        from_system_(system.unknowns(), form_.unknowns()) {
    const Subdomains subdomains = cut_into_subdomains(system);
    std::vector<SubdomainCell> cells = orthogonalize_to_bubbles(form_, subdomains.of_cell, cells_);
    orthogonalize_to_interiors(std::move(cells), subdomains, interface_);
    if (preconditioner != "bddc") {
      preconditioner_ = make_vertex_blocks(*interface_, preconditioner == "edge");
    } else if (!has_lifted_cells(form_)) {
      preconditioner_ = make_bddc(*interface_, dim);
    } else {
      // A cell's liftings miss what its degree cannot hold of a jump, so Neumann problems would be singular.
      std::optional<CondensedCells> unused;
      cells = orthogonalize_to_bubbles(form_.surrogate_on(space_), subdomains.of_cell, unused);
      orthogonalize_to_interiors(std::move(cells), subdomains, surrogate_interface_);
      preconditioner_ = make_bddc(*surrogate_interface_, dim);
    }
  }

  Convergence solve(const Vector& system_load, Vector& system_solution, const Goal& goal) const override {
    Vector load = form_.unknowns().zero();
    Vector solution = load;
    to_system_.restrict(system_load.begin(), load.begin());
    from_system_.add_prolongation(system_solution.begin(), solution.begin());

    cells_->orthogonalize(load.begin());
    const Vector interface_load = interface_->orthogonalized(load);
    Vector on_interface = interface_->part_of(solution);
    Convergence convergence = solve_by_cg(*interface_, *preconditioner_, interface_load, on_interface, goal);
    interface_->solve_subdomains(load, on_interface, solution);
    cells_->recover_bubbles(load.begin(), solution.begin());

    system_solution = 0;
    to_system_.add_prolongation(solution.begin(), system_solution.begin());
    return convergence;
  }

  std::uint64_t values_sent() const override { return interface_->values_sent(); }

private:
  static std::vector<SubdomainCell> orthogonalize_to_bubbles(const Form<dim>& form,
                                                             const std::vector<int>& parts,
                                                             std::optional<CondensedCells>& result) {
    const auto first = static_cast<int>(sum_before(std::ssize(parts), form.communicator()));
    std::vector<SubdomainCell> cells;
    result.emplace(form, [&](CellIndex cell, Element element) {
      cells.push_back(
          {parts[cell], first + static_cast<int>(cell), diffusion_of(form, cell), std::move(element)});
    });
    return cells;
  }

  void orthogonalize_to_interiors(std::vector<SubdomainCell> cells, const Subdomains& subdomains,
                                  std::optional<Interface>& result) const {
    const std::vector<UnknownTraits> traits = traits_of_unknowns(form_.unknowns(), subdomains.of_cell);
    result.emplace(gather_subdomains(std::move(cells), subdomains.count, form_.communicator()), traits,
                   form_.communicator());
  }

  Space<dim> space_;
  Form<dim> form_;
  Transfer<double> to_system_;
  Transfer<double> from_system_;
  std::optional<CondensedCells> cells_;
  std::optional<Interface> interface_;
  std::optional<Interface> surrogate_interface_; ///< on the same unknowns
  std::unique_ptr<LinearOperator> preconditioner_;
};

} // namespace

std::string interface_preconditioner(const Parameters& parameters, bool is_continuous) {
  std::string name = interface_parameter(parameters);
  if (name != "bddc" && !is_continuous)
    interface_parameter.refuse(parameters,
                               name + " needs the vertex and edge functions of Discretization/Method = "
                                      "continuous; choose bddc");
  return name;
}

template <int dim>
std::unique_ptr<Substructuring> make_substructuring(const System<dim>& system) {
  return std::make_unique<Substructures<dim>>(
      system, interface_preconditioner(system.parameters(), system.form().is_continuous()));
}

template std::unique_ptr<Substructuring> make_substructuring(const System<1>&);
template std::unique_ptr<Substructuring> make_substructuring(const System<2>&);
template std::unique_ptr<Substructuring> make_substructuring(const System<3>&);

} // namespace ashlar
