// Ashlar's SIPG operator against the same one on deal.II's MatrixFree, on one core.

#include "forms/matrix_free.h"
#include "setup.h"
#include "space/mapping.h"
#include "space/projection.h"

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/operators.h>

namespace ashlar::benchmark {
namespace {

constexpr int degree = 4;
constexpr double gamma = 4;

/// Far from resolved, so that its interpolant has jumps and every term counts.
double rough_function(const dealii::Point<3>& x) {
  return std::sin(150 * x[0] * x[1] + 120 * x[2]) * (1 - x.square());
}

/// With all that deal.II offers for speed: a Hermite-like basis, and sizes known at compile time.
class DealIIOperator {
public:
  explicit DealIIOperator(const Form<3>& form)
      : mapping_(make_mapping(form.skeleton(), degree)), dofs_(form.skeleton().triangulation()) {
    dofs_.distribute_dofs(dealii::FE_DGQHermite<3>(degree));
    Data::AdditionalData options(Data::AdditionalData::none);
    options.mapping_update_flags = dealii::update_gradients | dealii::update_JxW_values;
    options.mapping_update_flags_inner_faces = options.mapping_update_flags | dealii::update_normal_vectors;
    options.mapping_update_flags_boundary_faces = options.mapping_update_flags_inner_faces;
    dealii::AffineConstraints<double> none;
    none.close();
    data_.reinit(*mapping_, dofs_, none, dealii::QGauss<1>(degree + 1), options);

    // On one rank and one level, a cell's index in the skeleton is its active index.
    penalties_.resize(data_.n_inner_face_batches() + data_.n_boundary_face_batches(), Lanes(0));
    for (unsigned batch = 0; batch < penalties_.size(); ++batch)
      for (unsigned lane = 0; lane < data_.n_active_entries_per_face_batch(batch); ++lane)
        for (const bool is_interior : {true, batch >= data_.n_inner_face_batches()}) {
          const auto [cell, face] = data_.get_face_iterator(batch, lane, is_interior);
          penalties_[batch][lane] =
              std::max(penalties_[batch][lane],
                       gamma * degree * degree / form.survey()[cell->active_cell_index()].widths[face]);
        }
  }

  Vector interpolant(const Skeleton<3>& skeleton) const {
    Vector result;
    data_.initialize_dof_vector(result);
    CellEvaluation cell(data_);
    const dealii::MatrixFreeOperators::CellwiseInverseMassMatrix<3, degree> inverse(cell);
    Samples<3> samples;
    for (unsigned batch = 0; batch < data_.n_cell_batches(); ++batch) {
      cell.reinit(batch);
      for (unsigned lane = 0; lane < data_.n_active_entries_per_cell_batch(batch); ++lane) {
        samples.reinit(skeleton.cell(data_.get_cell_iterator(batch, lane)->active_cell_index()).map,
                       Grid(3, Rule::gauss(degree + 1)));
        for (int q = 0; q < samples.size(); ++q)
          cell.begin_dof_values()[q][lane] = rough_function(samples.points()[q]);
      }
      inverse.transform_from_q_points_to_basis(1, cell.begin_dof_values(), cell.begin_dof_values());
      cell.set_dof_values(result);
    }
    return result;
  }

  void vmult(Vector& result, const Vector& source) const {
    data_.loop(&DealIIOperator::on_cells, &DealIIOperator::on_faces, &DealIIOperator::on_boundary, this,
               result, source, true, Data::DataAccessOnFaces::gradients, Data::DataAccessOnFaces::gradients);
  }

private:
  using Data = dealii::MatrixFree<3>;
  using Lanes = dealii::VectorizedArray<double>;
  using Range = std::pair<unsigned, unsigned>;
  using CellEvaluation = dealii::FEEvaluation<3, degree>;
  using FaceEvaluation = dealii::FEFaceEvaluation<3, degree>;
  static constexpr auto traces = static_cast<dealii::EvaluationFlags::EvaluationFlags>(
      unsigned{dealii::EvaluationFlags::values} | unsigned{dealii::EvaluationFlags::gradients});

  void on_cells(const Data& /*data*/, Vector& result, const Vector& source, const Range& batches) const {
    CellEvaluation u(data_);
    for (unsigned batch = batches.first; batch < batches.second; ++batch) {
      u.reinit(batch);
      u.gather_evaluate(source, dealii::EvaluationFlags::gradients);
      for (const unsigned q : u.quadrature_point_indices())
        u.submit_gradient(u.get_gradient(q), q);
      u.integrate_scatter(dealii::EvaluationFlags::gradients, result);
    }
  }

  template <int count>
  void on_sides(std::array<FaceEvaluation, count> sides, Vector& result, const Vector& source,
                const Range& batches) const {
    for (unsigned batch = batches.first; batch < batches.second; ++batch) {
      for (FaceEvaluation& side : sides) {
        side.reinit(batch);
        side.gather_evaluate(source, traces);
      }
      for (const unsigned q : sides[0].quadrature_point_indices()) {
        Lanes jump = sides[0].get_value(q);
        Lanes flux = sides[0].get_normal_derivative(q);
        if constexpr (count == 2) {
          jump -= sides[1].get_value(q);
          flux = 0.5 * (flux + sides[1].get_normal_derivative(q));
        }
        for (int s = 0; s < count; ++s) {
          sides[s].submit_value((s == 0 ? 1. : -1.) * (penalties_[batch] * jump - flux), q);
          sides[s].submit_normal_derivative(jump * (-1. / count), q);
        }
      }
      for (FaceEvaluation& side : sides)
        side.integrate_scatter(traces, result);
    }
  }

  void on_faces(const Data& /*data*/, Vector& result, const Vector& source, const Range& batches) const {
    on_sides<2>({FaceEvaluation(data_, true), FaceEvaluation(data_, false)}, result, source, batches);
  }

  void on_boundary(const Data& /*data*/, Vector& result, const Vector& source, const Range& batches) const {
    on_sides<1>({FaceEvaluation(data_, true)}, result, source, batches);
  }

  std::unique_ptr<dealii::Mapping<3>> mapping_;
  dealii::DoFHandler<3> dofs_;
  Data data_;
  dealii::AlignedVector<Lanes> penalties_;
};

Vector interpolant_in(const Space<3>& space) {
  Vector result = space.zero();
  Samples<3> samples;
  std::vector<double> values(kernels::power(degree + 1, 3));
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    samples.reinit(space.skeleton().cell(cell).map, Grid(3, Rule::gauss(degree + 1)));
    std::ranges::transform(samples.points(), values.begin(), rough_function);
    interpolate_cell(3, values, space.basis(cell), result.begin() + space.offset(cell));
  }
  return result;
}

void compare(const std::string& name, const Settings& mesh) {
  const Case<3> problem(mesh + Settings{{"Discretization/Degree", std::to_string(degree)},
                                        {"Discretization/Penalty", std::to_string(gamma)}},
                        MPI_COMM_SELF);
  const MatrixFreeOperator<3> ours(problem.form);
  const DealIIOperator theirs(problem.form);
  const Vector our_source = interpolant_in(problem.space());
  const Vector their_source = theirs.interpolant(problem.space().skeleton());
  Vector our_result = our_source;
  Vector their_result = their_source;

  // In turns, so that both meet the same noise.
  double our_time = std::numeric_limits<double>::infinity();
  double their_time = our_time;
  for (int round = 0; round < 3; ++round) {
    our_time = std::min(our_time,
                        best_seconds(
                            MPI_COMM_SELF, [&] { ours.apply(our_source.begin(), our_result.begin()); }, 0.5));
    their_time =
        std::min(their_time, best_seconds(
                                 MPI_COMM_SELF, [&] { theirs.vmult(their_result, their_source); }, 0.5));
  }
  const double millions = 1e-6 * problem.space().global_size();
  print_once("| {} | {:.1f} | {:.0f} | {:.1f} | {:.1f} | {:.0e} |\n", name, millions, millions / our_time,
             millions / their_time, their_time / our_time,
             std::abs((our_result * our_source) / (their_result * their_source) - 1));
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar::benchmark;
  const ashlar::Environment environment(argc, argv);
  print_once("| mesh | million DoFs | Ashlar, million DoFs/s | deal.II | ratio | a(u, u) differs by "
             "|\n|---|---|---|---|---|---|\n");
  compare("box", {{"Mesh/Refinements", "5"}});
  compare("curved shell", {{"Mesh/Shape", "shell"}, {"Mesh/Refinements", "4"}});
}
