#pragma once

#include <ashlar/base/parameters.h>
#include <ashlar/output/results.h>

#include <mpi.h>

#include <filesystem>
#include <iosfwd>

/// The work behind the `ashlar` command. Each function is collective, returns the same on all ranks, prints
/// to `log` on the first rank alone, and throws InputError or ComputationError on all.
namespace ashlar {

/// Solves, adapts, and writes the results to `Output/Directory`.
Results run(const Parameters& parameters, std::ostream& log, MPI_Comm communicator = MPI_COMM_WORLD);

/// The same from the checkpoint in that folder. SIGINT and SIGTERM make either throw Interrupted, unless the
/// program handles them itself.
Results resume(const Parameters& parameters, std::ostream& log, MPI_Comm communicator = MPI_COMM_WORLD);

/// Validates parameters, formulas, mesh and data without solving or writing.
void check(const Parameters& parameters, std::ostream& log, MPI_Comm communicator = MPI_COMM_WORLD);

enum class Layout { text, json };

/// Reads a mesh file, and prints what was understood.
void show_mesh(const std::filesystem::path& file, Layout layout, std::ostream& log,
               MPI_Comm communicator = MPI_COMM_WORLD);

/// Times the operator on the initial mesh, and writes bench.json.
Throughput bench(const Parameters& parameters, std::ostream& log, MPI_Comm communicator = MPI_COMM_WORLD);

/// What `partition` compares: every method with every load and number of parts.
struct PartitionRequest {
  std::vector<int> parts{};
  std::vector<std::string> methods{}; ///< all, if empty; `+refine` after a name refines that one
  std::vector<std::string> loads{};   ///< that of `Partition/Load`, if empty
  bool measure = false;               ///< whether to time each part's kernels, and a solve on these ranks
  bool substructuring = false;        ///< whether to solve with each partition's parts as subdomains
  /// Beside `Partition/Imbalance`, for the curves of cut against imbalance; 1.01, 1.03, 1.1 and 1.2 if empty.
  std::vector<double> imbalances{};
};

/// Compares partitioners on the hp meshes of that run, and writes partition.json, .csv and .pvtu.
void partition(const Parameters& parameters, const PartitionRequest& request, std::ostream& log,
               MPI_Comm communicator = MPI_COMM_WORLD);

/// What `study` runs, in the words of the command's options.
struct StudyRequest {
  std::vector<std::string> vary{};    ///< each `Section/Key=a,b,1..8`; the last changes fastest
  std::optional<std::string> ranks{}; ///< such as `1,2,4`; without it, the runs use the communicator
  std::vector<std::string> weak{};    ///< like `vary`, with one value for each number of ranks
  std::string launcher = "mpirun -np {ranks}";
  std::filesystem::path program = "ashlar"; ///< what the launcher starts, with `run FILE.prm`
  std::optional<int> cores{};               ///< that the launcher has; this machine's by default
  std::vector<std::string> show{};          ///< further fields of a cycle for the tables
  bool resume = false;
};

/// Runs every combination, and writes study.json, .csv and .tex. A run that fails is recorded and not thrown:
/// the result is `failed` if any run did, else `limit` if any run ended so, else `finished`.
Status study(const Parameters& parameters, const StudyRequest& request, std::ostream& log,
             MPI_Comm communicator = MPI_COMM_WORLD);

/// Writes report.html again from the files that `run`, `partition` or `study` left in a folder.
void report(const std::filesystem::path& directory, std::ostream& log,
            MPI_Comm communicator = MPI_COMM_WORLD);

/// Every parameter with its default, range and meaning, in Markdown. Not collective.
std::string parameter_reference();

} // namespace ashlar
