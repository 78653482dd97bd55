#include "solvers/substructuring/substructuring.h"

#include "base/parameter.h"
#include "basis/family.h"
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

template <int dim>
class Substructures final : public Substructuring {
public:
  Substructures(const System<dim>& system, const Subdomains& subdomains, const std::string& preconditioner)
      : space_(system.space().in_family(family_for(preconditioner, system.form().is_continuous()))),
        form_(system.form().variant_on(space_, FormVariant::same)),
        to_system_(form_->unknowns(), system.unknowns()), from_system_(system.unknowns(), form_->unknowns()) {
    const SubstructureLayout layout = layout_of(form_->unknowns(), subdomains);
    reduced_ = substructured(*form_, subdomains, layout);
    constexpr int most_sharers = dim < 3 ? dim : std::numeric_limits<int>::max();
    if (preconditioner != "bddc") {
      preconditioner_ = make_vertex_blocks(reduced_->interface(), preconditioner == "edge");
    } else if (!form_->has_lifted_cells()) {
      preconditioner_ = make_bddc(reduced_->interface(), layout.modes, most_sharers);
    } else {
      // A cell's liftings miss what its degree cannot hold of a jump, so Neumann problems would be singular.
      surrogate_interface_ =
          substructured(*form_->variant_on(space_, FormVariant::surrogate), subdomains, layout)
              .take_interface();
      preconditioner_ = make_bddc(*surrogate_interface_, layout.modes, most_sharers);
    }
  }

  Convergence solve(const Vector& system_load, Vector& system_solution, const Goal& goal) const override {
    Vector load = form_->unknowns().zero();
    Vector solution = load;
    to_system_.restrict(system_load.begin(), load.begin());
    from_system_.add_prolongation(system_solution.begin(), solution.begin());

    Convergence convergence;
    reduced_->solve(std::move(load), solution, [&](const Vector& interface_load, Vector& on_interface) {
      convergence = solve_by_cg(reduced_->interface(), *preconditioner_, interface_load, on_interface, goal);
    });

    system_solution = 0;
    to_system_.add_prolongation(solution.begin(), system_solution.begin());
    return convergence;
  }

  std::uint64_t values_sent() const override { return reduced_->interface().values_sent(); }

  std::int64_t interface_size() const override {
    return reduced<std::int64_t>(std::ssize(reduced_->interface().owned()), MPI_SUM, form_->communicator());
  }

private:
  static SubstructuredSystem substructured(const BilinearForm<dim>& form, const Subdomains& subdomains,
                                           const SubstructureLayout& layout) {
    ElementMatrices<dim> elements(form, form.unknowns());
    return {subdomains.of_cell.size(),
            [&](std::size_t cell) {
              return SubdomainCell{subdomains.of_cell[cell], 0, form.diffusion_in(cell), elements.of(cell)};
            },
            layout};
  }

  Space<dim> space_;
  std::unique_ptr<BilinearForm<dim>> form_;
  Transfer<double> to_system_;
  Transfer<double> from_system_;
  std::optional<SubstructuredSystem> reduced_;
  std::unique_ptr<Interface> surrogate_interface_; ///< on the same unknowns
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
std::unique_ptr<Substructuring> make_substructuring(const System<dim>& system, const Subdomains& subdomains) {
  return std::make_unique<Substructures<dim>>(
      system, subdomains, interface_preconditioner(system.parameters(), system.form().is_continuous()));
}

template std::unique_ptr<Substructuring> make_substructuring(const System<1>&, const Subdomains&);
template std::unique_ptr<Substructuring> make_substructuring(const System<2>&, const Subdomains&);
template std::unique_ptr<Substructuring> make_substructuring(const System<3>&, const Subdomains&);

} // namespace ashlar
