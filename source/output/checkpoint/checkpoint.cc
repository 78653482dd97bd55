#include "output/checkpoint/checkpoint.h"

#include "base/collective.h"
#include "kernels/line.h"
#include "kernels/tensor_product.h"
#include "output/checkpoint/section_file.h"

#include <fmt/core.h>

#include <cstring>

namespace ashlar {
namespace {

static_assert(sizeof(SavedCell) == 24, "this is the file's record");

const std::string number_prefix = "number/";
const std::string field_prefix = "field/";
const std::string text_prefix = "text/";

int read_dimension(const SectionReader& reader) {
  const std::string bytes = reader.read_whole("dimension");
  std::uint32_t dim = 0;
  if (bytes.size() == sizeof(dim))
    std::memcpy(&dim, bytes.data(), sizeof(dim));
  if (dim < 1 || dim > 3)
    throw InputError("its dimension is not 1, 2 or 3");
  return static_cast<int>(dim);
}

std::vector<SavedCell> read_cells(const SectionReader& reader, MPI_Comm communicator) {
  const std::uint64_t total = reader.size("cells") / sizeof(SavedCell);
  const std::uint64_t ranks = size_of(communicator);
  const std::uint64_t rank = rank_in(communicator);
  std::vector<SavedCell> cells = reader.read<SavedCell>("cells", (total + rank) / ranks);
  on_all_ranks(communicator, [&] {
    for (const SavedCell& cell : cells)
      if (cell.degree < 1 || cell.degree > kernels::highest_degree)
        throw InputError(fmt::format("it has a cell of degree {}, which is not from 1 to {}", cell.degree,
                                     kernels::highest_degree));
  });
  return cells;
}

} // namespace

std::vector<std::size_t> Checkpoint::offsets() const {
  std::vector<std::size_t> starts{0};
  starts.reserve(cells.size() + 1);
  for (const SavedCell& cell : cells)
    starts.push_back(starts.back() + kernels::power(static_cast<int>(cell.degree) + 1, dim));
  return starts;
}

std::vector<double> Checkpoint::numbers_or(const std::string& name, double fallback) const {
  const auto found = numbers.find(name);
  return found == numbers.end() ? std::vector(cells.size(), fallback) : found->second;
}

void write_checkpoint(const std::filesystem::path& file, const Checkpoint& checkpoint, MPI_Comm communicator,
                      const std::filesystem::path& backup) {
  const auto once = [&](std::string_view bytes) { return rank_in(communicator) == 0 ? bytes : ""; };
  const std::vector dimension{static_cast<std::uint32_t>(checkpoint.dim)};
  SectionParts parts{{"dimension", once(bytes_of(dimension))}, {"cells", bytes_of(checkpoint.cells)}};
  for (const auto& [name, values] : checkpoint.numbers)
    parts[number_prefix + name] = bytes_of(values);
  for (const auto& [name, values] : checkpoint.fields)
    parts[field_prefix + name] = bytes_of(values);
  for (const auto& [name, text] : checkpoint.texts)
    parts[text_prefix + name] = once(text);
  write_sections(file, parts, communicator, backup);
}

Checkpoint read_checkpoint(const std::filesystem::path& file, MPI_Comm communicator) {
  const SectionReader reader(file, communicator);
  Checkpoint checkpoint{read_dimension(reader), read_cells(reader, communicator), {}, {}, {}};
  const std::size_t field_size = checkpoint.offsets().back();
  for (const std::string& name : reader.names())
    if (name.starts_with(number_prefix))
      checkpoint.numbers[name.substr(number_prefix.size())] =
          reader.read<double>(name, checkpoint.cells.size());
    else if (name.starts_with(field_prefix))
      checkpoint.fields[name.substr(field_prefix.size())] = reader.read<double>(name, field_size);
    else if (name.starts_with(text_prefix))
      checkpoint.texts[name.substr(text_prefix.size())] = reader.read_whole(name);
  return checkpoint;
}

} // namespace ashlar
