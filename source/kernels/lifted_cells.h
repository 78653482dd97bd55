#pragma once

#include "kernels/face_view.h"
#include "kernels/terms.h"

#include <span>

namespace ashlar::kernels {

/// A cell whose diffusion acts on its gradient and on the liftings of the jumps at its faces.
struct LiftedCell {
  const Line* line = nullptr;
  std::size_t offset = 0;
  const Factor* to_points = nullptr; ///< from the basis to the Gauss points
  const Line* deltas = nullptr;      ///< the basis that is dual to evaluation at those points
  std::span<const CellPoint> terms;  ///< only their diffusion counts
};

/// A face as that cell lifts it.
struct LiftedFace {
  std::span<const FaceView> sides;     ///< the lifting cell's first
  std::array<const Factor*, 2> deltas; ///< at the face's points, along each of its axes
  /// At the face's points: what multiplies the cell's own value less the other's.
  std::span<const double> weights;
  /// The factor of this face's own term, the square of its lifting.
  double penalty = 0;
};

/// The terms of the methods with liftings, in three sweeps: faces put their jumps into "ports" of the cells
/// that lift them; cells replace those by their fluxes; faces test the fluxes with the jumps. A cell's terms
/// reach its face neighbours' rows, so one layer of ghosts is enough.
template <typename Number>
class LiftedCells {
public:
  LiftedCells(int dim, FluxFactors factors) : dim_(dim), factors_(factors) {}

  void add(const LiftedCell& cell, std::span<const LiftedFace> faces);

  /// Adds to `result`, ghost cells included.
  void apply(Coefficients<const Number> source, Coefficients<Number> result) const;

private:
  using Lanes = Pack<Number>;

  struct CellKind {
    const Line* line;
    const Factor* to_points;
    const Line* deltas;
    auto operator<=>(const CellKind&) const = default;
  };
  struct CellData {
    Offsets<Number> cells;
    Offsets<Number> ports;
    std::vector<Lanes> diffusion;
  };
  struct FaceKind {
    int sides;
    std::array<FaceView::Kind, 2> views;
    int points;      ///< of the face
    int port_extent; ///< the cell's Gauss points along an axis
    std::array<const Factor*, 2> deltas;
    bool has_penalty;
    auto operator<=>(const FaceKind&) const = default;
  };
  struct Port {
    std::size_t offset;
    std::array<int, 2> strides;
  };
  struct FaceData {
    std::array<FaceViews<Number>, 2> views;
    PerLane<Port, Number> ports;
    std::vector<Lanes> weights;
    std::vector<Lanes> penalties;    ///< at the port's points
    mutable std::vector<Lanes> jump; ///< there too, kept between the sweeps if there is a penalty
  };
  using CellBatch = typename Batches<CellKind, CellData, Number>::Batch;
  using FaceBatch = typename Batches<FaceKind, FaceData, Number>::Batch;

  void add_face(const LiftedCell& cell, std::size_t ports, const LiftedFace& face);
  template <typename Visit>
  void walk_ports(const FaceBatch& batch, const Visit& visit) const;

  void lift_jumps(const FaceBatch& batch, Coefficients<const Number> source) const;
  template <int dim>
  void apply_diffusion(const CellBatch& batch, const Number* source, Number* result) const;
  void test_jumps(const FaceBatch& batch, Coefficients<Number> result) const;

  int dim_;
  FluxFactors factors_;
  Batches<CellKind, CellData, Number> cells_;
  Batches<FaceKind, FaceData, Number> faces_;
  /// Per cell and axis: a tensor like the Gauss points', but with the two ends along that axis.
  mutable std::vector<Number> ports_;
};

} // namespace ashlar::kernels
