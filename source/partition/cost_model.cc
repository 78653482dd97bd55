#include "partition/cost_model.h"

#include <algorithm>
#include <cmath>

namespace ashlar {
namespace {

constexpr std::array<CostModel, 3> measured_costs{{
    {{11, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10},
     {10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10},
     {10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10},
     {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}},
    {{23, 32, 37, 50, 75, 89, 110, 125, 155, 259, 207, 369, 276, 309, 609, 729},
     {40, 39, 42, 48, 52, 60, 69, 79, 90, 92, 100, 98, 111, 120, 121, 130},
     {57, 50, 49, 71, 107, 160, 222, 350, 313, 388, 467, 586, 698, 816, 1023, 1228},
     {74, 57, 61, 88, 127, 191, 265, 412, 337, 423, 512, 642, 749, 888, 1118, 1278}},
    {{37, 93, 158, 248, 381, 583, 788, 1081, 1410, 3160, 2624, 5773, 4071, 5357, 13532, 16230},
     {63, 68, 92, 130, 191, 277, 355, 511, 581, 783, 989, 1216, 1390, 1779, 1921, 2267},
     {145, 159, 266, 475, 942, 1512, 2658, 4438, 4965, 7095, 9428, 12023, 17321, 22300, 32712, 38840},
     {131, 214, 359, 635, 1172, 1899, 3330, 5406, 5946, 7931, 10663, 14528, 19824, 25901, 37196, 43299}},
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

double CostModel::nanoseconds(const CellFacts& cell) const {
  const Times& other = cell.is_skew ? skew : upright;
  return time_at(cell.is_box ? box : other, cell.degree, cell.dim) +
         0.5 * cell.general_faces * time_at(face, cell.face_degree, cell.dim - 1);
}

} // namespace ashlar
