#include "forms/imbalance.h"

#include "base/by_dimension.h"
#include "base/collective.h"
#include "forms/face_terms.h"

namespace ashlar {
namespace {

/// Of a body. An offset in u does not count as flow, since it cancels between c u and f.
struct Flows {
  double net = 0;
  double gross = 0;
};

template <int dim>
class FlowMeter {
public:
  FlowMeter(const Form<dim>& form, const DiscreteFunction<dim>& u) : form_(form), u_(u), terms_(form) {}

  void add_cell(CellIndex cell, const Production& production, Flows& flows) {
    double net = -production.net;
    flows.gross += production.gross - std::abs(production.net);
    if (const CellTraits<dim>& traits = form_.survey()[cell];
        traits.absorbs || traits.multiplies || form_.has_convection()) {
      const Basis& basis = form_.space().basis(cell);
      samples_.reinit(form_.skeleton().cell(cell).map, Grid(dim, Rule::gauss(basis.size())));
      form_.equation().sample(form_.skeleton().cell(cell), samples_, coefficients_);
      const auto values = samples_.values(basis, u_.on(cell));
      const auto gradients = samples_.gradients(basis, u_.on(cell));
      for (int q = 0; q < samples_.size(); ++q) {
        const auto& [diffusion, convection, reaction] = coefficients_[q];
        net += samples_.weight(q) * (convection * gradients[q] + reaction * values[q]);
        flows.gross += samples_.weight(q) * (convection.norm() * gradients[q].norm() +
                                             std::abs(reaction * (values[q] - values[0])));
      }
    }
    flows.net += net;
    flows.gross += std::abs(net);
  }

  void add_face(const Face& face, double flux, Flows& flows) {
    const bool is_upwinded = form_.has_convection() && form_.acts_on(face);
    if (!face.at_boundary() && !is_upwinded)
      return;
    terms_.reinit(face);
    if (face.at_boundary()) {
      const CellIndex cell = face.both[0].cell;
      const auto gradients = terms_.side(0).gradients(form_.space().basis(cell), u_.on(cell));
      flows.net += flux;
      flows.gross += std::abs(flux);
      for (int q = 0; q < terms_.size(); ++q)
        flows.gross += terms_.weight(q) * terms_[q].conormal[0].norm() * gradients[q].norm();
    }
    if (is_upwinded && terms_.has_jump())
      flows.net += upwind_terms(face);
  }

private:
  double upwind_terms(const Face& face) {
    const auto trace = [&](int s) {
      return terms_.side(s).values(form_.space().basis(face.both[s].cell), u_.on(face.both[s].cell));
    };
    const std::array traces{trace(0), face.at_boundary() ? terms_.boundary_data() : trace(1)};
    double sum = 0;
    for (int s = 0; s < face.side_count(); ++s)
      for (int q = 0; q < terms_.size() && form_.skeleton().owns(face.both[s].cell); ++q)
        sum += terms_.weight(q) * terms_[q].inflow[s] * (traces[s][q] - traces[1 - s][q]);
    return sum;
  }

  const Form<dim>& form_;
  const DiscreteFunction<dim>& u_;
  FaceTerms<dim> terms_;
  Samples<dim> samples_;
  std::vector<Coefficients<dim>> coefficients_;
};

} // namespace

template <int dim>
Imbalance imbalance_of(const Form<dim>& form, const DiscreteFunction<dim>& u,
                       std::span<const double> face_fluxes, std::span<const Production> productions,
                       double leak) {
  const Skeleton<dim>& skeleton = form.skeleton();
  std::vector<Flows> bodies(skeleton.domain().body_count());
  on_all_ranks(form.communicator(), [&] {
    FlowMeter<dim> meter(form, u);
    for (const CellIndex cell : skeleton.owned_cells())
      meter.add_cell(cell, productions[cell], bodies[skeleton.body_of(cell)]);
    for (std::size_t k = 0; const Face& face : skeleton.faces())
      meter.add_face(face, face_fluxes[k++], bodies[skeleton.body_of(face.both[0].cell)]);
  });
  MPI_Allreduce(MPI_IN_PLACE, bodies.data(), static_cast<int>(bodies.size() * sizeof(Flows) / sizeof(double)),
                MPI_DOUBLE, MPI_SUM, form.communicator());

  Imbalance imbalance{leak};
  double gross = 0;
  for (unsigned body = 0; body < bodies.size(); ++body) {
    gross += bodies[body].gross;
    if (!std::ranges::binary_search(form.floating_bodies(), body))
      imbalance.absolute += std::abs(bodies[body].net);
  }
  imbalance.relative = gross > 0 ? 2 * imbalance.absolute / gross : 0;
  return imbalance;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Imbalance imbalance_of(const Form<dim>&, const DiscreteFunction<dim>&, std::span<const double>,   \
                                  std::span<const Production>, double);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
