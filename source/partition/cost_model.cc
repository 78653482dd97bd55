#include "partition/cost_model.h"

#include <algorithm>
#include <cmath>

namespace ashlar {
namespace {

constexpr std::array<CostModel, 3> measured_costs{{
    {{11, 14, 17, 18, 21, 22, 21, 22, 32, 39, 38, 48, 45, 49, 63, 74},
     {0, 31, 33, 32, 30, 33, 32, 34, 35, 32, 33, 34, 34, 33, 33, 38},
     {50, 17, 18, 21, 24, 24, 27, 38, 27, 31, 33, 37, 39, 43, 46, 52},
     {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}},
    {{25, 36, 40, 56, 84, 99, 116, 134, 172, 277, 226, 406, 302, 342, 652, 770},
     {42, 44, 63, 111, 79, 86, 86, 87, 96, 94, 107, 123, 120, 125, 120, 130},
     {28, 44, 42, 38, 141, 167, 288, 437, 350, 440, 540, 650, 817, 910, 1153, 1385},
     {44, 55, 101, 55, 153, 194, 334, 579, 391, 494, 603, 768, 930, 988, 1261, 1512}},
    {{38, 101, 161, 277, 413, 618, 869, 1208, 1544, 3515, 2668, 6145, 4271, 5691, 14017, 16846},
     {64, 121, 119, 157, 205, 280, 407, 571, 643, 831, 970, 1295, 1522, 1969, 1828, 2342},
     {146, 143, 344, 635, 1208, 1873, 2704, 5462, 6200, 9358, 10378, 13623, 20103, 26680, 37662, 46210},
     {158, 194, 516, 849, 1706, 2532, 4433, 6945, 9843, 11357, 11887, 15935, 22254, 28251, 42341, 52525}},
}};

/// A deal.II program may have degrees outside the table. Sum factorization over d axes takes (p + 1)^(d + 1).
double time_at(const CostModel::Times& times, int degree, int axes) {
  const int listed = std::clamp(degree, 1, kernels::highest_degree);
  return times[listed - 1] * (listed == degree ? 1 : std::pow((degree + 1.) / (listed + 1), axes + 1));
}

} // namespace

const CostModel& CostModel::built_in(int dim) {
  return measured_costs.at(dim - 1);
}

void CostModel::scale(double factor) {
  for (const auto kind : kinds)
    for (double& time : this->*kind)
      time *= factor;
}

double CostModel::nanoseconds(const CellFacts& cell) const {
  const Times& other = cell.is_skew ? skew : upright;
  return time_at(cell.is_box ? box : other, cell.degree, cell.dim) +
         0.5 * cell.general_faces * time_at(face, cell.face_degree, cell.dim - 1);
}

} // namespace ashlar
