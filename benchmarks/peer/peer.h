#pragma once

#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

#include <functional>
#include <memory>

/// SIPG as deal.II does it at its best. This library is compiled with SIMD lanes that the packaged deal.II
/// lacks, so no type that depends on their width may appear here.
namespace peer {

using Function = std::function<double(const dealii::Point<3>&)>;
using Cell = dealii::Triangulation<3>::cell_iterator;

constexpr int lowest_degree = 3;
constexpr int highest_degree = 8;

struct OperatorRequest {
  const dealii::Triangulation<3>& mesh;
  const dealii::Mapping<3>& mapping;
  int degree;
  /// Each face takes the larger of its two cells'.
  std::function<double(const Cell&, unsigned face)> penalty;
  /// Empty stands for 1.
  Function diffusion;
  /// What the operator is applied to, at a cell's Gauss points.
  std::function<std::vector<double>(const Cell&)> values;
};

struct [[gnu::visibility("default")]] Operator {
  virtual ~Operator() = default;
  virtual void apply() = 0;
  /// a(u, u), after `apply`.
  virtual double energy() const = 0;
};

[[gnu::visibility("default")]] std::unique_ptr<Operator> make_operator(const OperatorRequest& request);

struct Outcome {
  int iterations = 0;
  double setup_seconds = 0;
  double solve_seconds = 0;
  double l2_error = 0;
};

/// −Δu = f on the unit cube with u = 0 around it, at degree 4, by CG with geometric multigrid.
[[gnu::visibility("default")]] Outcome solve_on_cube(int refinements, double reduction,
                                                     const Function& source, const Function& exact);

[[gnu::visibility("default")]] int lanes();

} // namespace peer
