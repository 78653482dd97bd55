#pragma once

#include <ashlar/partition/partitioning.h>

#include <deal.II/distributed/repartitioning_policy_tools.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/vector.h>

/// Ashlar's partitioners on deal.II's meshes. Lists of cells go by active_cell_index(), and only the entries
/// of locally owned cells count. On a parallel triangulation all is collective. Mistakes throw InputError.
namespace ashlar::partitioning {

/// The part of each locally owned cell, and numbers::invalid_subdomain_id for the others. The load `error`
/// needs the `errors`. There may be any number of parts, whatever the number of ranks.
template <int dim>
std::vector<unsigned int> partition(const dealii::DoFHandler<dim>& dof_handler, unsigned int n_parts,
                                    const AdditionalData& data = {},
                                    const dealii::Vector<float>& errors = {});

/// Of any partition, under the load that `data` names.
template <int dim>
Quality assess(const dealii::DoFHandler<dim>& dof_handler, const std::vector<unsigned int>& parts,
               unsigned int n_parts, const AdditionalData& data = {},
               const dealii::Vector<float>& errors = {});

/// Sets the subdomain ids of a serial triangulation, or of a parallel::shared one from its signal under
/// `partition_custom_signal`. It does not communicate, and gives the same ids on each rank. `loads` has one
/// entry for each active cell; without it, `data.load` is applied to cells of degree 1.
template <int dim>
void partition_triangulation(unsigned int n_parts, dealii::Triangulation<dim>& triangulation,
                             const AdditionalData& data = {}, const std::vector<double>& loads = {});

/// The same for a serial triangulation, with the loads of a DoFHandler on it.
template <int dim>
void partition_triangulation(unsigned int n_parts, dealii::Triangulation<dim>& triangulation,
                             const dealii::DoFHandler<dim>& dof_handler, const AdditionalData& data = {},
                             const dealii::Vector<float>& errors = {});

/// One part for each rank, for parallel::fullydistributed::Triangulation::set_partitioner, or for
/// TriangulationDescription::Utilities::create_description_from_triangulation. The parts are named so that
/// most DoFs stay where they are.
template <int dim>
class Policy : public dealii::RepartitioningPolicyTools::Base<dim> {
public:
  /// As if all cells had degree 1.
  explicit Policy(AdditionalData data = {}) : data_(std::move(data)) {}
  /// With the loads of a DoFHandler, which must outlive this and be on the triangulation that is partitioned.
  explicit Policy(const dealii::DoFHandler<dim>& dof_handler, AdditionalData data = {},
                  dealii::Vector<float> errors = {})
      : dof_handler_(&dof_handler), data_(std::move(data)), errors_(std::move(errors)) {}

  dealii::LinearAlgebra::distributed::Vector<double>
  partition(const dealii::Triangulation<dim>& triangulation) const override;

private:
  const dealii::DoFHandler<dim>* dof_handler_ = nullptr;
  AdditionalData data_;
  dealii::Vector<float> errors_;
};

} // namespace ashlar::partitioning
