#pragma once

#include <mpi.h>

#include <array>
#include <compare>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace ashlar {

/// What names a cell on any partition.
struct CellName {
  std::uint32_t coarse_cell = 0;
  std::uint32_t level = 0;
  std::array<std::uint32_t, 3> position{};

  auto operator<=>(const CellName&) const = default;
};

struct SavedCell {
  CellName name;
  std::uint32_t degree = 0;
};

/// One rank's share of a saved state: some of the cells, in any order, and what belongs to them.
struct Checkpoint {
  int dim = 0;
  std::vector<SavedCell> cells;
  /// One for each cell.
  std::map<std::string, std::vector<double>> numbers;
  /// Each cell's coefficients in the Legendre basis.
  std::map<std::string, std::vector<double>> fields;
  /// The same on all ranks.
  std::map<std::string, std::string> texts;

  /// Where each cell starts in a field, and then the field's size.
  std::vector<std::size_t> offsets() const;
  /// `fallback` for each cell if the file does not have these numbers, as one of an earlier version may not.
  std::vector<double> numbers_or(const std::string& name, double fallback) const;
};

/// As write_atomically. Collective.
void write_checkpoint(const std::filesystem::path& file, const Checkpoint& checkpoint, MPI_Comm communicator,
                      const std::filesystem::path& backup = {});

/// Gives each rank an equal share of the cells. Throws InputError with the bare cause. Collective.
Checkpoint read_checkpoint(const std::filesystem::path& file, MPI_Comm communicator);

} // namespace ashlar
