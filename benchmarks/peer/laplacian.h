#pragma once

#include "peer.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/matrix_free/fe_evaluation.h>

namespace peer {

/// With sizes known at compile time. On a Hermite-like basis, faces read two layers of their cells.
template <int degree, typename Number>
class Laplacian : public dealii::Subscriptor {
public:
  using Vector = dealii::LinearAlgebra::distributed::Vector<Number>;
  using Data = dealii::MatrixFree<3, Number>;
  using Lanes = dealii::VectorizedArray<Number>;
  using OnCell = dealii::FEEvaluation<3, degree, degree + 1, 1, Number>;
  using OnFace = dealii::FEFaceEvaluation<3, degree, degree + 1, 1, Number>;

  void reinit(const dealii::Mapping<3>& mapping, const dealii::DoFHandler<3>& dofs,
              const std::function<double(const Cell&, unsigned)>& penalty, const Function& diffusion,
              unsigned level = dealii::numbers::invalid_unsigned_int) {
    typename Data::AdditionalData options(Data::AdditionalData::none);
    options.mg_level = level;
    options.mapping_update_flags = dealii::update_gradients | dealii::update_JxW_values;
    if (diffusion)
      options.mapping_update_flags |= dealii::update_quadrature_points;
    options.mapping_update_flags_inner_faces = options.mapping_update_flags | dealii::update_normal_vectors;
    options.mapping_update_flags_boundary_faces = options.mapping_update_flags_inner_faces;
    if (level == dealii::numbers::invalid_unsigned_int)
      options.mapping_update_flags |= dealii::update_quadrature_points;
    dealii::AffineConstraints<double> none;
    none.close();
    data_.reinit(mapping, dofs, none, dealii::QGauss<1>(degree + 1), options);

    penalties_.resize(data_.n_inner_face_batches() + data_.n_boundary_face_batches(), Lanes(0));
    for (unsigned batch = 0; batch < penalties_.size(); ++batch)
      for (unsigned lane = 0; lane < data_.n_active_entries_per_face_batch(batch); ++lane)
        for (const bool is_interior : {true, batch >= data_.n_inner_face_batches()}) {
          const auto [cell, face] = data_.get_face_iterator(batch, lane, is_interior);
          penalties_[batch][lane] = std::max<Number>(penalties_[batch][lane], penalty(cell, face));
        }
    if (diffusion) {
      in_cells_ = tabulate(OnCell(data_), data_.n_cell_batches(), diffusion);
      on_faces_ = tabulate(OnFace(data_, true), penalties_.size(), diffusion);
    }
  }

  const Data& data() const { return data_; }
  dealii::types::global_dof_index m() const { return data_.get_dof_handler().n_dofs(); }
  void initialize_dof_vector(Vector& vector) const { data_.initialize_dof_vector(vector); }

  void vmult(Vector& result, const Vector& source) const {
    data_.loop(&Laplacian::on_cells, &Laplacian::on_faces, &Laplacian::on_boundary, this, result, source,
               true, Data::DataAccessOnFaces::gradients, Data::DataAccessOnFaces::gradients);
  }

  static Lanes sample(const Function& function, const dealii::Point<3, Lanes>& points) {
    Lanes values;
    for (unsigned lane = 0; lane < Lanes::size(); ++lane)
      values[lane] = static_cast<Number>(function({points[0][lane], points[1][lane], points[2][lane]}));
    return values;
  }

private:
  using Range = std::pair<unsigned, unsigned>;
  static constexpr auto traces = static_cast<dealii::EvaluationFlags::EvaluationFlags>(
      unsigned{dealii::EvaluationFlags::values} | unsigned{dealii::EvaluationFlags::gradients});

  template <typename Evaluation>
  static dealii::Table<2, Lanes> tabulate(Evaluation where, unsigned batches, const Function& function) {
    dealii::Table<2, Lanes> table(batches, where.n_q_points);
    for (unsigned batch = 0; batch < batches; ++batch) {
      where.reinit(batch);
      for (const unsigned q : where.quadrature_point_indices())
        table(batch, q) = sample(function, where.quadrature_point(q));
    }
    return table;
  }

  void on_cells(const Data& /*data*/, Vector& result, const Vector& source, const Range& batches) const {
    OnCell u(data_);
    for (unsigned batch = batches.first; batch < batches.second; ++batch) {
      u.reinit(batch);
      u.gather_evaluate(source, dealii::EvaluationFlags::gradients);
      if (in_cells_.empty())
        for (unsigned q = 0; q < OnCell::static_n_q_points; ++q)
          u.submit_gradient(u.get_gradient(q), q);
      else
        for (unsigned q = 0; q < OnCell::static_n_q_points; ++q)
          u.submit_gradient(in_cells_(batch, q) * u.get_gradient(q), q);
      u.integrate_scatter(dealii::EvaluationFlags::gradients, result);
    }
  }

  template <int count>
  void on_sides(std::array<OnFace, count> sides, Vector& result, const Vector& source,
                const Range& batches) const {
    const bool varies = !on_faces_.empty();
    for (unsigned batch = batches.first; batch < batches.second; ++batch) {
      for (OnFace& side : sides) {
        side.reinit(batch);
        side.gather_evaluate(source, traces);
      }
      for (unsigned q = 0; q < OnFace::static_n_q_points; ++q) {
        Lanes jump = sides[0].get_value(q);
        Lanes flux = sides[0].get_normal_derivative(q);
        if constexpr (count == 2) {
          jump -= sides[1].get_value(q);
          flux = Number(0.5) * (flux + sides[1].get_normal_derivative(q));
        }
        if (varies) {
          jump *= on_faces_(batch, q);
          flux *= on_faces_(batch, q);
        }
        flux = penalties_[batch] * jump - flux;
        for (int s = 0; s < count; ++s) {
          sides[s].submit_value(s == 0 ? flux : -flux, q);
          sides[s].submit_normal_derivative(jump * Number(-1. / count), q);
        }
      }
      for (OnFace& side : sides)
        side.integrate_scatter(traces, result);
    }
  }

  void on_faces(const Data& /*data*/, Vector& result, const Vector& source, const Range& batches) const {
    on_sides<2>({OnFace(data_, true), OnFace(data_, false)}, result, source, batches);
  }

  void on_boundary(const Data& /*data*/, Vector& result, const Vector& source, const Range& batches) const {
    on_sides<1>({OnFace(data_, true)}, result, source, batches);
  }

  Data data_;
  dealii::AlignedVector<Lanes> penalties_;
  // The diffusion, if it is not 1:
  dealii::Table<2, Lanes> in_cells_;
  dealii::Table<2, Lanes> on_faces_;
};

} // namespace peer
