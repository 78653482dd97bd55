// Shows that reading a mesh takes linear time: in each format, a million cells against a tenth of that.
//
//   benchmark-mesh-reading [CELLS]

#include "../tests/mesh/mesh_texts.h"
#include "mesh/readers/reader.h"

#include <ashlar/driver/environment.h>

#include <cmath>
#include <cstdlib>
#include <ctime>

namespace {

using namespace ashlar;
using namespace ashlar::test;

/// From the file's bytes to the validated mesh. The best of two, in the processor's time.
double seconds_to_read(const std::string& text) {
  const Capacity capacity(MPI_COMM_SELF);
  double best = HUGE_VAL;
  for (int round = 0; round < 2; ++round) {
    const std::clock_t start = std::clock();
    read_mesh(text, "lattice", capacity);
    best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return best;
}

void print_reading_rows(const std::string& kind, int dimension, int simplices_per_box, double cells,
                        std::span<const MeshWriter> writers) {
  const auto lattice_of = [&](double size) {
    const long cuts = std::lround(std::pow(size / simplices_per_box, 1. / dimension));
    return plain_lattice(dimension, cuts, simplices_per_box > 1);
  };
  const PlainMesh small = lattice_of(cells / 10);
  const PlainMesh large = lattice_of(cells);
  for (const MeshWriter& writer : writers) {
    const double small_seconds = seconds_to_read(writer.write(small));
    const double large_seconds = seconds_to_read(writer.write(large));
    fmt::print("| {} | {} | {} | {:.2f} | {} | {:.2f} | {:.2f} |\n", writer.format, kind, small.cells.size(),
               small_seconds, large.cells.size(), large_seconds,
               large_seconds / large.cells.size() / (small_seconds / small.cells.size()));
    std::fflush(stdout);
  }
}

} // namespace

int main(int argc, char** argv) {
  const Environment environment(argc, argv);
  const double cells = argc > 1 ? std::atof(argv[1]) : 1e6;
  if (argc > 2 || cells < 100) {
    fmt::print(stderr, "usage: {} [CELLS], with at least 100 cells\n", argv[0]);
    return 2;
  }
  fmt::print("| format | kind | cells | seconds | cells | seconds | ratio of the times per cell |\n"
             "|---|---|---|---|---|---|---|\n");
  const std::span<const MeshWriter> gmsh_alone = std::span(mesh_writers).first(1);
  print_reading_rows("hexahedra", 3, 1, cells, mesh_writers);
  print_reading_rows("triangles", 2, 2, cells, gmsh_alone);
  print_reading_rows("tetrahedra", 3, 6, cells, gmsh_alone);
}
