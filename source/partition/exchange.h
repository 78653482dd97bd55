#pragma once

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

namespace ashlar {

/// Replaces each value by its sum, or what else `operation` makes of it, over the ranks.
void reduce_each(std::span<std::int64_t> values, MPI_Op operation, MPI_Comm communicator);
void reduce_each(std::span<double> values, MPI_Op operation, MPI_Comm communicator);

template <typename Number>
Number reduced(Number value, MPI_Op operation, MPI_Comm communicator) {
  reduce_each(std::span(&value, 1), operation, communicator);
  return value;
}

/// The sum over the ranks before this one.
std::int64_t sum_before(std::int64_t value, MPI_Comm communicator);

/// Where each rank's items start if they are numbered rank after rank, and then their total.
std::vector<std::int64_t> first_of_each_rank(std::size_t items, MPI_Comm communicator);

/// Lets MPI move a plain struct as one item.
class RecordType {
public:
  explicit RecordType(std::size_t bytes);
  RecordType(const RecordType&) = delete;
  RecordType& operator=(const RecordType&) = delete;
  ~RecordType();

  MPI_Datatype get() const { return type_; }

private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

/// Replaces each record by the least that any rank has in its place.
template <typename Record>
void keep_least(std::vector<Record>& records, MPI_Comm communicator) {
  static_assert(std::is_trivially_copyable_v<Record>);
  // NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature
  const auto least = [](void* offered, void* kept, int* count, MPI_Datatype*) {
    for (int i = 0; i < *count; ++i)
      static_cast<Record*>(kept)[i] =
          std::min(static_cast<Record*>(kept)[i], static_cast<Record*>(offered)[i]);
  };
  MPI_Op operation = MPI_OP_NULL;
  MPI_Op_create(least, 1, &operation);
  MPI_Allreduce(MPI_IN_PLACE, records.data(), static_cast<int>(records.size()),
                RecordType(sizeof(Record)).get(), operation, communicator);
  MPI_Op_free(&operation);
}

/// A pattern of messages among all ranks, which can be used many times and in both directions. Items travel
/// in the order of their destinations, and arrive in that of their sources. Everything here is collective.
class Exchange {
public:
  Exchange() = default;
  Exchange(const std::vector<int>& count_for_rank, MPI_Comm communicator);

  template <typename Item>
  std::vector<Item> send(std::vector<Item> items) const {
    return transfer(std::move(items), sent_, received_);
  }

  /// Returns an answer for each item that arrived to where that came from.
  template <typename Item>
  std::vector<Item> reply(std::vector<Item> answers) const {
    return transfer(std::move(answers), received_, sent_);
  }

private:
  struct Layout {
    std::vector<int> counts;
    std::vector<int> starts; ///< and then the total
  };

  static Layout layout_of(const std::vector<int>& counts);

  template <typename Item>
  std::vector<Item> transfer(std::vector<Item> items, const Layout& from, const Layout& to) const {
    static_assert(std::is_trivially_copyable_v<Item>);
    if (to.counts.size() == 1)
      return items;
    std::vector<Item> arrived(to.starts.back());
    const RecordType type(sizeof(Item));
    MPI_Alltoallv(items.data(), from.counts.data(), from.starts.data(), type.get(), arrived.data(),
                  to.counts.data(), to.starts.data(), type.get(), communicator_);
    return arrived;
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
  Layout sent_;
  Layout received_;
};

/// `values[indices[0]]`, `values[indices[1]]`, and so on.
template <typename Value>
std::vector<Value> picked(const std::vector<Value>& values, std::span<const int> indices) {
  std::vector<Value> result;
  result.reserve(indices.size());
  for (const int index : indices)
    result.push_back(values[index]);
  return result;
}

/// The inverse of `picked`, for a permutation.
template <typename Value>
std::vector<Value> put_back(const std::vector<Value>& values, std::span<const int> indices) {
  std::vector<Value> result(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    result[indices[i]] = values[i];
  return result;
}

} // namespace ashlar
