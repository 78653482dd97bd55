#include "app/solution_state.h"
#include "base/collective.h"
#include "space/mapping.h"
#include "space/traces.h"
#include "weak/site.h"

#include <deque>

namespace ashlar {
namespace {

/// All components at the points of one cell's grid after another.
template <int dim>
class SolutionSampler {
public:
  explicit SolutionSampler(const Space<dim>& space) : space_(space) {}

  /// `coefficients_of(c)` are those of a component on the cell.
  template <typename CoefficientsOf>
  void reinit(CellIndex cell, const Grid& grid, int components, const CoefficientsOf& coefficients_of) {
    const CellMap<dim>& map = space_.skeleton().cell(cell).map;
    samples_.reinit(map, Grid(dim, Rule::gauss(2)));
    h_ = std::pow(samples_.measure(), 1. / dim);
    degree_ = space_.degree(cell);
    components_ = components;
    samples_.reinit(map, grid);
    values_.resize(components * grid.size());
    gradients_.resize(values_.size());
    for (int c = 0; c < components; ++c) {
      const auto values = samples_.values(space_.basis(cell), coefficients_of(c));
      const auto gradients = samples_.gradients(space_.basis(cell), coefficients_of(c));
      for (int q = 0; q < grid.size(); ++q) {
        values_[q * components + c] = values[q];
        gradients_[q * components + c] = gradients[q];
      }
    }
  }

  const Samples<dim>& samples() const { return samples_; }
  typename Solution<dim>::Sample operator[](int q) const {
    return {samples_.points()[q], h_, degree_, std::span(values_).subspan(q * components_, components_),
            std::span(gradients_).subspan(q * components_, components_)};
  }

private:
  const Space<dim>& space_;
  Samples<dim> samples_;
  double h_ = 0;
  int degree_ = 0;
  int components_ = 0;
  std::vector<double> values_;
  std::vector<dealii::Tensor<1, dim>> gradients_;
};

} // namespace

template <int dim>
int Solution<dim>::components() const {
  return static_cast<int>(state_->components.size());
}

template <int dim>
double Solution<dim>::time() const {
  return state_->time;
}

template <int dim>
const Parameters& Solution<dim>::parameters() const {
  return state_->problem.parameters();
}

template <int dim>
MPI_Comm Solution<dim>::communicator() const {
  return state_->problem.space().communicator();
}

template <int dim>
double Solution<dim>::integrate(const CellIntegrand& integrand) const {
  const std::vector<double> integrals = integrate_cells(integrand);
  return mpi::sum(std::reduce(integrals.begin(), integrals.end()), communicator());
}

template <int dim>
std::vector<double> Solution<dim>::integrate_cells(const CellIntegrand& integrand) const {
  const Space<dim>& space = state_->problem.space();
  std::vector<double> integrals(space.skeleton().owned_count());
  on_all_ranks(communicator(), [&] {
    SolutionSampler<dim> sampler(space);
    for (const CellIndex cell : space.skeleton().owned_cells()) {
      sampler.reinit(cell, Grid(dim, Rule::gauss(points_for(space.degree(cell)))), components(),
                     [&](int c) { return coefficients(c).begin() + space.offset(cell); });
      for (int q = 0; q < sampler.samples().size(); ++q)
        integrals[cell] += sampler.samples().weight(q) * integrand(sampler[q]);
    }
  });
  return integrals;
}

template <int dim>
std::vector<double> Solution<dim>::integrate_faces(const FaceIntegrand& integrand) const {
  const Space<dim>& space = state_->problem.space();
  std::deque<DiscreteFunction<dim>> functions;
  for (const Vector& component : state_->components)
    functions.emplace_back(space, component);
  std::vector<double> integrals(space.skeleton().owned_count());
  on_all_ranks(communicator(), [&] {
    std::array sides{SolutionSampler<dim>(space), SolutionSampler<dim>(space)};
    for (const Face& face : space.skeleton().faces()) {
      if (face.at_boundary())
        continue;
      const int points =
          points_for(std::max(space.degree(face.both[0].cell), space.degree(face.both[1].cell)));
      for (const int s : {0, 1})
        sides[s].reinit(face.both[s].cell, Grid(dim, face.both[s], points), components(),
                        [&](int c) { return functions[c].on(face.both[s].cell); });
      const Samples<dim>& samples = sides[0].samples();
      for (const int s : {0, 1})
        for (int q = 0; q < samples.size() && space.skeleton().owns(face.both[s].cell); ++q)
          integrals[face.both[s].cell] +=
              samples.weight(q) * integrand(sides[s][q], sides[1 - s][q], (1. - 2 * s) * samples.normal(q));
    }
  });
  return integrals;
}

template <int dim>
const dealii::DoFHandler<dim>& Solution<dim>::dof_handler() const {
  const Space<dim>& space = state_->problem.space();
  if (!space.skeleton().follows_forest())
    text_parameter("Partition/Method")
        .refuse(parameters(), "this program uses deal.II's DoFHandler, which knows only the forest's own "
                              "partition; choose morton");
  return space.dof_handler();
}

template <int dim>
const dealii::Mapping<dim>& Solution<dim>::mapping() const {
  const Space<dim>& space = state_->problem.space();
  if (!state_->mapping)
    state_->mapping = make_mapping(space.skeleton(), space.highest_degree() + 2);
  return *state_->mapping;
}

template <int dim>
const typename Solution<dim>::Vector& Solution<dim>::coefficients(int component) const {
  if (component < 0 || component >= components())
    throw std::out_of_range(fmt::format("the solution has no component {}", component));
  return state_->components[component];
}

template class Solution<1>;
template class Solution<2>;
template class Solution<3>;

} // namespace ashlar
