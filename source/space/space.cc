#include "space/space.h"

#include "basis/element.h"

#include <ashlar/base/errors.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/hp/fe_collection.h>

#include <fmt/format.h>

namespace ashlar {

template <int dim>
Space<dim>::Space(const Skeleton<dim>& skeleton, std::string family, std::vector<std::uint8_t> degrees,
                  int components)
    : skeleton_(&skeleton), family_(std::move(family)), degrees_(std::move(degrees)),
      components_(components) {
  const auto [lowest, highest] = std::ranges::minmax_element(degrees_);
  lowest_degree_ = mpi::min(degrees_.empty() ? kernels::highest_degree : int(*lowest), communicator());
  bases_.resize(1 + mpi::max(degrees_.empty() ? 0 : int(*highest), communicator()));
  for (int degree = lowest_degree_; degree <= highest_degree(); ++degree)
    bases_[degree] = &Basis::get(family_, degree);

  degrees_.resize(skeleton.cell_count());
  skeleton.halo().share(degrees_);
  offsets_.reserve(degrees_.size() + 1);
  offsets_.push_back(0);
  for (const int degree : degrees_)
    offsets_.push_back(offsets_.back() + components * kernels::power(degree + 1, dim));

  constexpr std::uint64_t most = std::numeric_limits<dealii::types::global_dof_index>::max() / 2;
  if (const auto total = mpi::sum<std::uint64_t>(owned_size(), communicator()); total > most)
    throw ComputationError(
        fmt::format("{} DoFs are more than the {} that this deal.II can number", total, most));
  partitioner_ = std::make_shared<mpi::Partitioner>(owned_size(), 0, communicator());
}

template <int dim>
std::vector<dealii::types::global_dof_index> Space<dim>::global_offsets() const {
  std::vector<dealii::types::global_dof_index> global(skeleton_->cell_count());
  for (const CellIndex cell : skeleton_->owned_cells())
    global[cell] = partitioner_->local_range().first + offset(cell);
  skeleton_->halo().share(global);
  return global;
}

template <int dim>
Vector Space<dim>::one() const {
  Vector result = zero();
  for (const CellIndex cell : skeleton_->owned_cells()) {
    const std::vector<double>& line = basis(cell).one();
    const int n = basis(cell).size();
    for (int i = 0; i < size(cell); ++i)
      result.local_element(offset(cell) + i) =
          line[i % n] * (dim > 1 ? line[i / n % n] : 1) * (dim > 2 ? line[i / n / n % n] : 1);
  }
  return result;
}

template <int dim>
Vector Space<dim>::joined(std::span<const Vector> functions) const {
  Vector result = zero();
  double* next = result.begin();
  for (const CellIndex cell : skeleton_->owned_cells())
    for (const Vector& function : functions)
      next = std::copy_n(function.begin() + offset(cell) / components_, component_size(cell), next);
  return result;
}

template <int dim>
std::vector<Vector> Space<dim>::split(const Vector& function, const Space& scalar) const {
  std::vector<Vector> functions(components_, scalar.zero());
  for (const CellIndex cell : skeleton_->owned_cells())
    for (int c = 0; c < components_; ++c)
      std::copy_n(function.begin() + offset(cell, c), scalar.size(cell),
                  functions[c].begin() + scalar.offset(cell));
  return functions;
}

template <int dim>
const dealii::DoFHandler<dim>& Space<dim>::dof_handler() const {
  AssertThrow(skeleton_->follows_forest(), dealii::ExcMessage("deal.II knows only the forest's partition."));
  if (dof_handler_ == nullptr) {
    dealii::hp::FECollection<dim> elements;
    for (int degree = lowest_degree(); degree <= highest_degree(); ++degree)
      elements.push_back(*make_element<dim>(family_, degree));
    dof_handler_ = std::make_unique<dealii::DoFHandler<dim>>(skeleton_->triangulation());
    for (CellIndex index = 0; const auto& cell : dof_handler_->active_cell_iterators())
      if (cell->is_locally_owned())
        cell->set_active_fe_index(degree(index++) - lowest_degree());
    dof_handler_->distribute_dofs(elements);
  }
  return *dof_handler_;
}

template class Space<1>;
template class Space<2>;
template class Space<3>;

} // namespace ashlar
