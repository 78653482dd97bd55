#include "forms/part_times.h"

#include "base/by_dimension.h"
#include "base/threads.h"
#include "forms/cell_kernels.h"

#include <chrono>

namespace ashlar {
namespace {

/// Far above the clock's resolution and cost.
constexpr double shortest_timing = 1e-5;
/// The slowest of many parts would show the machine's worst moment, so each part gets its best of several
/// passes, which are apart in time.
constexpr int fewest_passes = 5;
constexpr double seconds_for_more_passes = 0.02;

template <typename Work>
double seconds_taken(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

} // namespace

template <int dim>
std::vector<double> time_parts(const BilinearForm<dim>& form, std::span<const int> part_of_cell, int parts) {
  const Space<dim>& space = form.space();
  std::vector<std::vector<CellIndex>> cells_of_part(parts);
  for (const CellIndex cell : form.skeleton().owned_cells())
    cells_of_part[part_of_cell[cell]].push_back(cell);

  struct Part {
    int number;
    CellKernels<double> kernels;
  };
  std::vector<Part> filled;
  for (int part = 0; part < parts; ++part)
    if (const std::vector<CellIndex>& cells = cells_of_part[part]; !cells.empty()) {
      const auto holds = [&](CellIndex cell) {
        return form.skeleton().owns(cell) && part_of_cell[cell] == part;
      };
      filled.push_back({part, {form, {cells, holds, nullptr, cells}}});
    }

  const std::size_t owned = space.owned_size();
  const std::vector<double> source(owned + space.ghost_size(), 1.);
  std::vector<double> result(source.size());
  const auto apply = [&](const Part& part, int times) {
    const kernels::Coefficients<const double> coefficients{source.data(), owned, source.data() + owned};
    for (int time = 0; time < times; ++time) {
      part.kernels.apply(coefficients, result.data());
      part.kernels.liftings.apply(coefficients, {result.data(), owned, result.data() + owned});
    }
  };

  std::vector<double> seconds(parts);
  on_one_thread([&] {
    double spent = 0;
    for (int pass = 0; pass < fewest_passes || (spent < seconds_for_more_passes && pass < 100); ++pass)
      for (const Part& part : filled) {
        const double warming = seconds_taken([&] { apply(part, 1); });
        const int times = 1 + static_cast<int>(shortest_timing / std::max(warming, 1e-7));
        const double taken = seconds_taken([&] { apply(part, times); });
        seconds[part.number] = pass == 0 ? taken / times : std::min(seconds[part.number], taken / times);
        spent += warming + taken;
      }
  });
  return seconds;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::vector<double> time_parts(const BilinearForm<dim>&, std::span<const int>, int);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
