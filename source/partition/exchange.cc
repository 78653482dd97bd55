#include "partition/exchange.h"

#include "base/collective.h"

#include <numeric>

namespace ashlar {

void reduce_each(std::span<std::int64_t> values, MPI_Op operation, MPI_Comm communicator) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT64_T, operation,
                communicator);
}

void reduce_each(std::span<double> values, MPI_Op operation, MPI_Comm communicator) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, operation,
                communicator);
}

std::int64_t sum_before(std::int64_t value, MPI_Comm communicator) {
  std::int64_t including = 0;
  MPI_Scan(&value, &including, 1, MPI_INT64_T, MPI_SUM, communicator);
  return including - value;
}

std::vector<std::int64_t> first_of_each_rank(std::size_t items, MPI_Comm communicator) {
  const auto here = static_cast<std::int64_t>(items);
  std::vector<std::int64_t> first(size_of(communicator) + 1);
  MPI_Allgather(&here, 1, MPI_INT64_T, &first[1], 1, MPI_INT64_T, communicator);
  std::partial_sum(first.begin(), first.end(), first.begin());
  return first;
}

RecordType::RecordType(std::size_t bytes) {
  MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &type_);
  MPI_Type_commit(&type_);
}

RecordType::~RecordType() {
  MPI_Type_free(&type_);
}

Exchange::Exchange(const std::vector<int>& count_for_rank, MPI_Comm communicator)
    : communicator_(communicator), sent_(layout_of(count_for_rank)) {
  std::vector<int> count_from_rank(count_for_rank.size());
  MPI_Alltoall(count_for_rank.data(), 1, MPI_INT, count_from_rank.data(), 1, MPI_INT, communicator);
  received_ = layout_of(count_from_rank);
}

Exchange::Layout Exchange::layout_of(const std::vector<int>& counts) {
  Layout layout{counts, std::vector<int>(counts.size() + 1)};
  std::partial_sum(counts.begin(), counts.end(), layout.starts.begin() + 1);
  return layout;
}

} // namespace ashlar
