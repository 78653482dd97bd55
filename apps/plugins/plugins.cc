// The ashlar command with one plug-in of each kind. own.prm chooses them all.

#include <ashlar/app/app.h>
#include <ashlar/app/plugins.h>

#include <deal.II/lac/trilinos_precondition.h>

namespace {

namespace plugins = ashlar::plugins;

class Slabs : public plugins::Partitioner {
  std::vector<int> cut(std::span<const Cell> cells, int parts, MPI_Comm communicator) const override {
    double left = HUGE_VAL;
    double right = -HUGE_VAL;
    for (const Cell& cell : cells) {
      left = std::min(left, cell.center[0]);
      right = std::max(right, cell.center[0]);
    }
    left = dealii::Utilities::MPI::min(left, communicator);
    right = dealii::Utilities::MPI::max(right, communicator);

    std::vector<int> part_of_cell;
    for (const Cell& cell : cells) {
      const double share = right > left ? (cell.center[0] - left) / (right - left) : 0;
      part_of_cell.push_back(std::min(static_cast<int>(share * parts), parts - 1));
    }
    return part_of_cell;
  }
};
const plugins::Register<Slabs> slabs("slabs", "slabs of equal width along x");

class MatrixEntries : public plugins::Load {
  double weigh(const Cell& cell) const override { return std::pow(cell.degree + 1, 2 * cell.dim); }
};
const plugins::Register<MatrixEntries> entries("entries", "the entries of the cell's dense matrix");

template <int dim>
class Jumps : public plugins::Estimator<dim> {
  std::vector<double> squared_errors(const ashlar::Solution<dim>& u) const override {
    return u.integrate_faces([](const auto& inside, const auto& outside, const auto& normal) {
      const double jump = inside.values[0] - outside.values[0];
      const double kink = (inside.gradients[0] - outside.gradients[0]) * normal;
      const double p = inside.degree;
      return p * p / inside.h * jump * jump + inside.h / (2 * p) * kink * kink;
    });
  }
};
const plugins::Register<Jumps<2>> jumps_2d("jumps", "the jumps of the solution and its normal derivative");
const plugins::Register<Jumps<3>> jumps_3d("jumps", "the jumps of the solution and its normal derivative");

class KeepsPromise : public plugins::Decision {
  Action decide(const Cell& cell) const override {
    return cell.error < cell.predicted_error ? Action::raise_degree : Action::split;
  }
};
const plugins::Register<KeepsPromise> promise("promise",
                                              "raise the degree while the error falls as predicted");

class Bernstein : public plugins::Basis {
  long double value(int degree, int index, long double x) const override {
    long double binomial = 1;
    for (int k = 1; k <= index; ++k)
      binomial = binomial * (degree + 1 - k) / k;
    return binomial * std::pow(x, index) * std::pow(1 - x, degree - index);
  }
};
const plugins::Register<Bernstein> bernstein("bernstein", "Bernstein's polynomials");

class Ssor : public plugins::Preconditioner {
  void initialize(const dealii::TrilinosWrappers::SparseMatrix& matrix, std::span<const int>) override {
    ssor_.initialize(matrix);
  }
  void vmult(Vector& result, const Vector& source) const override { ssor_.vmult(result, source); }

  dealii::TrilinosWrappers::PreconditionSSOR ssor_;
};
const plugins::Register<Ssor> ssor("ssor", "deal.II's symmetric Gauss-Seidel, within each rank");

} // namespace

int main(int argc, char** argv) {
  return ashlar::App("plugins", "Ashlar with plug-ins of its user's.").main(argc, argv);
}
