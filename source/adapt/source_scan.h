#pragma once

#include "adapt/reference.h"
#include "forms/form.h"

namespace ashlar {

/// Looks at the source more closely than a cell's own Gauss points do: at a least density throughout the
/// domain, and ever closer where the values rise towards a spike.
template <int dim>
class SourceScan {
public:
  explicit SourceScan(const Form<dim>& form) : form_(&form) {}

  /// Against the Legendre polynomials of that size. A source whose dual norm's square is below `negligible`
  /// is round-off.
  void scan(CellIndex cell, int size, const BoxNorm& norm, double negligible);

  const std::vector<double>& moments() const { return pieces_.front().moments; }
  /// The squared dual norm of what those polynomials miss, in each child.
  const std::array<double, 8>& missed() const { return missed_; }

  /// Whether it followed a spike.
  bool has_zoomed() const { return has_zoomed_; }
  /// About the dual norm, in the whole domain, of the net source that the load's quadrature misses.
  double slip() const { return slip_; }

private:
  /// The cell or a dyadic part of it.
  struct Piece {
    CellMap<dim> map;
    int depth = 0;
    int quarter = 0;     ///< the child of the cell that it lies in
    int first_child = 0; ///< 0 if it has none
    double peak = 0;
    bool is_rising = true;
    std::vector<double> moments{};
  };

  int least_depth() const;
  double share_of_domain() const;
  void sample(Piece& piece);
  double roughness_of(const Piece& piece, double negligible) const;
  double find_slip();
  void split(int index);
  void gather(Piece& parent);
  double dual_norm(double square, int depth) const;

  const Form<dim>* form_;
  CellIndex cell_ = 0;
  const Basis* legendre_ = nullptr;
  BoxNorm norm_;
  std::vector<Piece> pieces_;
  double measure_ = 0;
  std::array<double, 8> missed_{};
  bool has_zoomed_ = false;
  double slip_ = 0;
  Samples<dim> samples_;
  std::vector<double> values_;
};

/// The Gauss points along each axis for polynomials of that size: an even number, so that none is at the
/// centre.
inline int even_points(int size) {
  return (size + 1) / 2 * 2;
}

} // namespace ashlar
