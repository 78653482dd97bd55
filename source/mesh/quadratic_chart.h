#pragma once

#include "mesh/chart.h"

namespace ashlar {

/// A cell of second order: its multilinear chart plus its bulges.
template <int dim>
class QuadraticChart final : public Chart<dim> {
public:
  QuadraticChart(const CornerPoints<dim>& corners, const Bulges& bulges);

  void evaluate(const GridStations<dim>& grid, double scale, std::span<dealii::Point<dim>> points,
                std::span<dealii::Tensor<2, dim>> jacobians) const override;
  bool is_affine() const override { return false; }

private:
  MultilinearChart<dim> straight_;
  std::vector<dealii::Tensor<1, dim>> bulges_;
};

} // namespace ashlar
