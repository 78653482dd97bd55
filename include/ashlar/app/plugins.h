#pragma once

#include <ashlar/app/solution.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <array>
#include <cstdint>
#include <memory>
#include <string>

/// What an app can replace. Derive a class from one of these, and give it a name with Register.
namespace ashlar::plugins {

/// Shares cells among ranks or subdomains: a `Partition/Method`.
class Partitioner {
public:
  /// One of this rank's cells.
  struct Cell {
    std::array<double, 3> center{}; ///< 0 along the axes that the mesh lacks
    double load = 1;                ///< by `Partition/Load`
    /// The cells that share a face with it. Cells are numbered from 0, rank after rank.
    std::span<const std::int64_t> neighbors;
  };

  virtual ~Partitioner() = default;
  /// The part of each cell, from 0 to below `parts`. All ranks call it together, and some may have no cells.
  virtual std::vector<int> cut(std::span<const Cell> cells, int parts, MPI_Comm communicator) const = 0;
};

/// The work that a cell stands for: a `Partition/Load`.
class Load {
public:
  /// What it may depend on.
  struct Cell {
    int dim = 0;      ///< the mesh's dimension
    int degree = 0;   ///< the cell's
    double error = 1; ///< its estimate; before there is one, the same for all cells
  };

  virtual ~Load() = default;
  /// Finite and not negative. Only ratios matter.
  virtual double weigh(const Cell& cell) const = 0;
};

/// Estimates the cells' errors: an `Adaptation/Estimator`.
template <int dim>
class Estimator {
public:
  virtual ~Estimator() = default;
  /// The square of the error in each of this rank's cells, in the energy norm if `Adaptation/Tolerance` is to
  /// keep its meaning. All ranks call it together.
  virtual std::vector<double> squared_errors(const Solution<dim>& solution) const = 0;
};

/// Chooses between h and p for each marked cell: an `Adaptation/Decision`.
class Decision {
public:
  /// A marked cell.
  struct Cell {
    int dim = 0;                ///< the mesh's dimension
    int degree = 0;             ///< the cell's
    double error = 0;           ///< its estimate
    double predicted_error = 0; ///< had its last refinement met a smooth solution; infinite before any
    /// The solution's (degree + 1)^dim coefficients in orthonormal Legendre polynomials, the first axis
    /// running fastest. Of several components, those of the one that is largest overall.
    std::span<const double> legendre;
  };
  /// What becomes of it.
  enum class Action { split, raise_degree };

  virtual ~Decision() = default;
  /// Asked only where both are possible.
  virtual Action decide(const Cell& cell) const = 0;
};

/// The 1D functions whose tensor products span each cell's polynomials: a `Discretization/Basis`.
class Basis {
public:
  virtual ~Basis() = default;
  /// Function `index`, from 0 to `degree`, at x in [0, 1]. Together they must span the polynomials of that
  /// degree. Those with a value or a slope at an end should stand near that end of the list, since faces
  /// touch, and ranks send, only those.
  virtual long double value(int degree, int index, long double x) const = 0;
};

/// A `Solver/Preconditioner`. Each matrix gets a new object, which all ranks call together.
class Preconditioner {
public:
  /// deal.II's distributed vector, without ghosts.
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  virtual ~Preconditioner() = default;
  /// The matrix, a copy, outlives this object. `block_sizes` divide this rank's rows into those of each cell,
  /// or with continuous elements of each vertex, edge, face and cell's inside.
  virtual void initialize(const dealii::TrilinosWrappers::SparseMatrix& matrix,
                          std::span<const int> block_sizes) = 0;
  /// Sets `result` to an approximation of A⁻¹ `source`.
  virtual void vmult(Vector& result, const Vector& source) const = 0;
};

/// @cond
namespace detail {

template <typename Kind>
using Maker = std::function<std::shared_ptr<Kind>()>;

template <typename Kind>
void add(const std::string& name, const std::string& meaning, const Maker<Kind>& make);

Partitioner* kind_of(Partitioner*);
Load* kind_of(Load*);
Decision* kind_of(Decision*);
Basis* kind_of(Basis*);
Preconditioner* kind_of(Preconditioner*);
template <int dim>
Estimator<dim>* kind_of(Estimator<dim>*);

} // namespace detail
/// @endcond

/// One line at namespace scope makes a plug-in a choice of its parameter, in the whole program:
///
///     const ashlar::plugins::Register<Slabs> slabs("slabs", "slabs of equal width along x");
template <typename Plugin>
struct Register {
  /// The arguments go to the plug-in's constructor. A name that is taken throws std::logic_error; only an
  /// Estimator may have one name in several dimensions.
  template <typename... Arguments>
  Register(const std::string& name, const std::string& meaning, Arguments... arguments) {
    using Kind = std::remove_pointer_t<decltype(detail::kind_of(static_cast<Plugin*>(nullptr)))>;
    detail::add<Kind>(name, meaning, [=] { return std::make_shared<Plugin>(arguments...); });
  }
};

} // namespace ashlar::plugins
