#pragma once

#include <ashlar/base/errors.h>

#include <mpi.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

/// Ashlar's partitioners and loads on plain arrays. They need MPI to be started, and nothing else.
/// ashlar/modules/mesh_partitioning.h has them for deal.II's meshes.
namespace ashlar::partitioning {

/// This rank's cells, which may be none. Cells are numbered from 0, rank after rank. A list that is left
/// empty has its default for each cell or face.
struct Graph {
  int dim = 0;
  std::vector<std::array<double, 3>> centers; ///< only the first `dim` coordinates count
  std::vector<double> loads;                  ///< finite and not negative; 1 by default
  std::vector<int> dofs;                      ///< only counted; 1 by default

  /// Cell i has the faces from `first_face[i]` to just before `first_face[i + 1]`; by default none.
  std::vector<std::size_t> first_face;
  /// The other cell at each face. Both cells must list the face.
  std::vector<std::int64_t> neighbors;
  /// What cutting each face costs: positive, the same from both sides, and 1 by default.
  std::vector<int> interface_dofs;

  MPI_Comm communicator = MPI_COMM_SELF;
};

/// How to cut.
struct AdditionalData {
  /// One of method_names(). On arrays, `morton` keeps the order in which the cells are numbered.
  std::string method = "rlbbo";
  /// One of load_names(). A Graph has its loads already, and ignores this.
  std::string load = "dofs";
  /// The largest load over the mean that a method may leave, from 1 to 2. It is raised to what the heaviest
  /// cell needs.
  double imbalance = 1.05;
  /// Whether to lessen the method's cut on the face graph, and join its stray pieces.
  bool refine = false;
};

/// What a load may depend on.
struct CellFacts {
  int dim = 0;
  int degree = 0;
  /// Whether it is a box with constant coefficients, on which an operator is cheapest.
  bool is_box = true;
  /// The faces that hang, change degree or touch a cell that is no box, each fine part counted.
  int general_faces = 0;
  /// The highest degree at those.
  int face_degree = 0;
  /// The sum of its stiffnesses along the axes, over the least of them.
  double anisotropy = 1;
  /// The estimate of its error; before there is one, the same for all cells.
  double error = 1;
  /// Whether the diffusion couples its axes, as on a cell without right angles. A box is never skew.
  bool is_skew = false;
};

/// What one part holds, and has in common with the others.
struct PartFigures {
  std::int64_t cells = 0;
  std::int64_t dofs = 0;
  double load = 0;
  std::int64_t interface_dofs = 0; ///< of its cut faces
  int neighbors = 0;
  int components = 0; ///< that faces connect
};

/// The figures by which `ashlar partition` compares methods.
struct Quality {
  double imbalance = 1;            ///< the largest load over the mean
  std::int64_t cut_faces = 0;      ///< pairs of face neighbours in different parts, each once
  std::int64_t interface_dofs = 0; ///< of all faces between such pairs
  int max_neighbors = 0;
  int disconnected_parts = 0;
  std::vector<PartFigures> parts;
};

/// The values of `Partition/Method` and of `Partition/Load`, with the program's own plug-ins.
/// @{
std::vector<std::string> method_names();
std::vector<std::string> load_names();
/// @}

/// The work that a cell stands for. Only ratios matter. Throws InputError for an unknown name.
double load_of(const std::string& load, const CellFacts& cell);

/// The part of each of this rank's cells, from 0 to below `n_parts`. Collective; if anything is wrong with
/// the graph, all ranks throw the same InputError.
std::vector<unsigned int> partition(const Graph& graph, unsigned int n_parts,
                                    const AdditionalData& data = {});

/// Of any partition. It is the same on all ranks. Collective, and throws likewise.
Quality assess(const Graph& graph, const std::vector<unsigned int>& parts, unsigned int n_parts);

} // namespace ashlar::partitioning
