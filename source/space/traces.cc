#include "space/traces.h"

#include "kernels/tensor_product.h"

namespace ashlar {

template <int dim, typename Number>
int Traces<dim, Number>::layer_size(const Halo::Contact& contact) const {
  const kernels::Line& line = space_->basis(contact.cell).line();
  return space_->components() * line.layers * kernels::power(line.size, dim - 1);
}

/// Calls `visit(index in the message, offset in the space)`. The components are like one more axis.
template <int dim, typename Number>
template <typename Visit>
void Traces<dim, Number>::walk_layers(const Halo::Contact& contact, const Visit& visit) const {
  const kernels::Line& line = space_->basis(contact.cell).line();
  const int stride = kernels::power(line.size, contact.face_number / 2);
  const int run = line.layers * stride;
  const int count = layer_size(contact);
  std::size_t offset = space_->offset(contact.cell) + line.first_layer(contact.face_number % 2) * stride;
  for (int first = 0; first < count; first += run, offset += line.size * stride)
    for (int i = 0; i < run; ++i)
      visit(first + i, offset + i);
}

template <int dim, typename Number>
kernels::Coefficients<const Number> Traces<dim, Number>::fetch(const Number* owned) {
  const std::size_t first_ghost = space_->owned_size();
  space_->skeleton().halo().template exchange<Number>(
      Halo::Direction::to_ghosts, [&](const Halo::Contact& contact) { return layer_size(contact); },
      [&](const Halo::Contact& contact, Number* message) {
        walk_layers(contact, [&](int i, std::size_t offset) { message[i] = owned[offset]; });
      },
      [&](const Halo::Contact& contact, const Number* message) {
        walk_layers(contact, [&](int i, std::size_t offset) { ghosts_[offset - first_ghost] = message[i]; });
      });
  return {owned, first_ghost, ghosts_.data()};
}

template <int dim, typename Number>
kernels::Coefficients<Number> Traces<dim, Number>::collect(Number* owned) {
  std::ranges::fill(ghosts_, 0);
  return {owned, space_->owned_size(), ghosts_.data()};
}

template <int dim, typename Number>
void Traces<dim, Number>::deliver(Number* owned) {
  const std::size_t first_ghost = space_->owned_size();
  space_->skeleton().halo().template exchange<Number>(
      Halo::Direction::to_owners, [&](const Halo::Contact& contact) { return layer_size(contact); },
      [&](const Halo::Contact& contact, Number* message) {
        // The layers of two faces of one cell overlap, and what is in both must go once.
        walk_layers(contact, [&](int i, std::size_t offset) {
          message[i] = std::exchange(ghosts_[offset - first_ghost], 0);
        });
      },
      [&](const Halo::Contact& contact, const Number* message) {
        walk_layers(contact, [&](int i, std::size_t offset) { owned[offset] += message[i]; });
      });
}

template <int dim, typename Number>
std::uint64_t Traces<dim, Number>::values_sent() const {
  std::uint64_t count = 0;
  for (const Halo::Neighbor& neighbor : space_->skeleton().halo().neighbors())
    for (const Halo::Contact& contact : neighbor.owned)
      count += layer_size(contact);
  return mpi::sum(count, space_->communicator());
}

template class Traces<1, float>;
template class Traces<2, float>;
template class Traces<3, float>;
template class Traces<1, double>;
template class Traces<2, double>;
template class Traces<3, double>;

} // namespace ashlar
