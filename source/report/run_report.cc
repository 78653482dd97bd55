#include "report/run_report.h"

#include "report/boundaries.h"
#include "report/picture.h"

namespace ashlar {
namespace {

/// In tenths of a decade: 100 for the largest, and 0 for those ten decades below it.
template <int dim>
Json indicator_field(const Picture<dim>& picture, std::span<const double> squares, MPI_Comm communicator) {
  const double largest = reduced(squares.empty() ? 0 : std::ranges::max(squares), MPI_MAX, communicator);
  Json field = picture.field([&](CellIndex cell) {
    return squares[cell] > 1e-20 * largest ? std::lround(100 + 5 * std::log10(squares[cell] / largest)) : 0;
  });
  field["largest"] = std::sqrt(largest);
  return field;
}

} // namespace

template <int dim>
RunReport<dim>::RunReport(const Problem<dim>& problem)
    : problem_(&problem), viewpoint_(problem.parameters(), problem.space().skeleton().domain()) {}

template <int dim>
void RunReport<dim>::begin(const OutputDirectory& directory, std::size_t first_cycle) {
  files_.emplace(problem_->parameters(), directory, "run");
  if (first_cycle > 0)
    meshes_ = CycleMeshes(files_->earlier_pictures());
  else
    files_->write_data({});
  next_save_ = MPI_Wtime() + 1;
}

/// Keeps pairs of an iteration and its residual: the last, and others at even steps.
template <int dim>
void RunReport<dim>::note_residuals(std::span<const double> residuals) {
  constexpr std::size_t most_points = 200;
  const std::size_t step = 1 + residuals.size() / most_points;
  residuals_.clear();
  for (std::size_t k = 0; k < residuals.size(); ++k)
    if (k % step == 0 || k + 1 == residuals.size())
      residuals_ += fmt::format("{} {:.2e} ", k, residuals[k]);
}

template <int dim>
void RunReport<dim>::add_cycle(std::size_t cycle, bool may_be_last, const Vector& solution,
                               std::span<const double> indicators) {
  if (!files_->is_wanted())
    return;
  const Space<dim>& space = problem_->space();
  const Skeleton<dim>& skeleton = space.skeleton();
  const View view = viewpoint_.view_of(skeleton);
  const Picture<dim> picture(skeleton, view);

  Json& json = meshes_.newest(cycle);
  if (!residuals_.empty()) // the cycle from which a run resumes is not solved again
    json["residuals"] = std::exchange(residuals_, {});
  json["mesh"] = picture.mesh();
  json["mesh"]["degree"] = picture.field([&](CellIndex cell) { return space.degree(cell); });
  json["mesh"]["level"] = picture.field([&](CellIndex cell) { return skeleton.cell(cell).level; });
  json["mesh"]["indicator"] = indicator_field(picture, indicators, space.communicator());

  if (may_be_last) {
    solution_ = picture.function(space, solution);
    solution_["cycle"] = cycle;
    solution_["boundaries"] = describe_boundaries(*problem_, view.plane);
  } else {
    solution_ = nullptr;
    save_if_due();
  }
}

template <int dim>
void RunReport<dim>::write() {
  files_->write(pictures());
}

template <int dim>
Json RunReport<dim>::pictures() {
  Json json = meshes_.thin_out();
  json["dimension"] = dim;
  json["solution"] = solution_;
  return json;
}

/// For a run that is killed, or looked at while it goes on. It takes at most a hundredth of the time.
template <int dim>
void RunReport<dim>::save_if_due() {
  const double start = MPI_Wtime();
  if (!mpi::logical_or(start > next_save_, problem_->space().communicator()))
    return;
  files_->write_data(pictures());
  next_save_ = MPI_Wtime() + std::max(1., 100 * (MPI_Wtime() - start));
}

template class RunReport<1>;
template class RunReport<2>;
template class RunReport<3>;

} // namespace ashlar
