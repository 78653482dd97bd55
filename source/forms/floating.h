#pragma once

#include "forms/form.h"

/// Bodies whose constant nothing fixes. All is collective.
namespace ashlar {

/// a·b over the coefficients of each body.
template <int dim>
std::vector<double> products_by_body(const Space<dim>& space, const Vector& a, const Vector& b);

/// On each floating body, adds that body's factor times `direction` to `target`.
template <int dim>
void add_on_floating_bodies(const Form<dim>& form, std::span<const double> factors, const Vector& direction,
                            Vector& target);

/// Gives a function the mean zero on each floating body.
template <int dim>
void remove_means(const Form<dim>& form, Vector& function);

/// The transpose: spreads a load's sum evenly over each floating body, and takes that off.
template <int dim>
void remove_sums(const Form<dim>& form, Vector& load);

/// Throws InputError unless the source and the Neumann data cancel on each floating body. With convection,
/// only a solve can tell by how much they fail to: those are the `excesses`, by body.
template <int dim>
void expect_balanced_data(const Form<dim>& form, std::span<const double> excesses = {});

} // namespace ashlar
