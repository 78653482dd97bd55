#include "laplacian.h"

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/matrix_free/operators.h>

namespace peer {
namespace {

template <int degree>
class AppliedLaplacian final : public Operator {
public:
  explicit AppliedLaplacian(const OperatorRequest& request) : dofs_(request.mesh) {
    dofs_.distribute_dofs(dealii::FE_DGQHermite<3>(degree));
    laplacian_.reinit(request.mapping, dofs_, request.penalty, request.diffusion);
    laplacian_.initialize_dof_vector(source_);
    laplacian_.initialize_dof_vector(result_);

    const auto& data = laplacian_.data();
    typename Laplacian<degree, double>::OnCell cell(data);
    const dealii::MatrixFreeOperators::CellwiseInverseMassMatrix<3, degree> inverse(cell);
    for (unsigned batch = 0; batch < data.n_cell_batches(); ++batch) {
      cell.reinit(batch);
      for (unsigned lane = 0; lane < data.n_active_entries_per_cell_batch(batch); ++lane)
        for (int q = 0; const double value : request.values(data.get_cell_iterator(batch, lane)))
          cell.begin_dof_values()[q++][lane] = value;
      inverse.transform_from_q_points_to_basis(1, cell.begin_dof_values(), cell.begin_dof_values());
      cell.set_dof_values(source_);
    }
  }

  void apply() override { laplacian_.vmult(result_, source_); }
  double energy() const override { return result_ * source_; }

private:
  dealii::DoFHandler<3> dofs_;
  Laplacian<degree, double> laplacian_;
  typename Laplacian<degree, double>::Vector source_;
  typename Laplacian<degree, double>::Vector result_;
};

template <int degree>
std::unique_ptr<Operator> make_from_degree(const OperatorRequest& request) {
  if constexpr (degree < highest_degree)
    if (request.degree > degree)
      return make_from_degree<degree + 1>(request);
  return std::make_unique<AppliedLaplacian<degree>>(request);
}

} // namespace

std::unique_ptr<Operator> make_operator(const OperatorRequest& request) {
  return make_from_degree<lowest_degree>(request);
}

int lanes() {
  return dealii::VectorizedArray<double>::size();
}

} // namespace peer
