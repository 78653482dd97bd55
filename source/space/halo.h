#pragma once

#include "space/face.h"

#include <mpi.h>

#include <vector>

namespace ashlar {

/// The faces at which this rank's cells meet those of other ranks, in an order that both agree on.
class Halo {
public:
  struct Contact {
    CellIndex cell;
    int face_number;
  };
  struct Neighbor {
    int rank;
    std::vector<Contact> owned;
    std::vector<Contact> ghosts;
  };
  enum class Direction { to_ghosts, to_owners };

  Halo() = default;
  Halo(std::vector<Neighbor> neighbors, MPI_Comm communicator)
      : neighbors_(std::move(neighbors)), communicator_(communicator) {}

  const std::vector<Neighbor>& neighbors() const { return neighbors_; }

  /// Moves `count(contact)` items for each contact: `read(contact, items)` fills them on one rank, and
  /// `write(contact, items)` takes them on the other. Collective among neighbours.
  template <typename Item, typename Count, typename Read, typename Write>
  void exchange(Direction direction, const Count& count, const Read& read, const Write& write) const {
    const auto sources = direction == Direction::to_ghosts ? &Neighbor::owned : &Neighbor::ghosts;
    const auto targets = direction == Direction::to_ghosts ? &Neighbor::ghosts : &Neighbor::owned;
    const auto walk = [&](const std::vector<Contact>& contacts, Buffer& buffer, const auto& visit) {
      auto* items = reinterpret_cast<Item*>(buffer.data());
      for (const Contact& contact : contacts) {
        visit(contact, items);
        items += count(contact);
      }
    };
    const auto fit = [&](const std::vector<Contact>& contacts, Buffer& buffer) {
      std::size_t items = 0;
      for (const Contact& contact : contacts)
        items += count(contact);
      buffer.resize(items * sizeof(Item));
    };

    outgoing_.resize(neighbors_.size());
    incoming_.resize(neighbors_.size());
    for (std::size_t k = 0; k < neighbors_.size(); ++k) {
      fit(neighbors_[k].*targets, incoming_[k]);
      fit(neighbors_[k].*sources, outgoing_[k]);
      walk(neighbors_[k].*sources, outgoing_[k], read);
    }
    swap_buffers();
    for (std::size_t k = 0; k < neighbors_.size(); ++k)
      walk(neighbors_[k].*targets, incoming_[k], write);
  }

  /// Gives each ghost cell its owner's entry.
  template <typename Item>
  void share(std::vector<Item>& per_cell) const {
    exchange<Item>(
        Direction::to_ghosts, [](const Contact&) { return 1; },
        [&](const Contact& contact, Item* item) { *item = per_cell[contact.cell]; },
        [&](const Contact& contact, const Item* item) { per_cell[contact.cell] = *item; });
  }

private:
  using Buffer = std::vector<std::byte>;

  void swap_buffers() const;

  std::vector<Neighbor> neighbors_;
  MPI_Comm communicator_ = MPI_COMM_NULL;
  mutable std::vector<Buffer> outgoing_;
  mutable std::vector<Buffer> incoming_;
};

} // namespace ashlar
