#pragma once

#include "base/by_dimension.h"
#include "forms/assembly.h"
#include "solvers/factorization.h"
#include "space/hp_mesh.h"

namespace ashlar {

/// What a solver is made from.
template <int dim>
class System {
public:
  System(const BilinearForm<dim>& form, const Parameters& parameters, const HpMesh<dim>& mesh,
         bool is_transposed = false)
      : form_(&form), parameters_(&parameters), mesh_(&mesh), is_transposed_(is_transposed) {}

  const BilinearForm<dim>& form() const { return *form_; }
  const Space<dim>& space() const { return form_->space(); }
  const Unknowns<dim>& unknowns() const { return form_->unknowns(); }
  const Parameters& parameters() const { return *parameters_; }

  const HpMesh<dim>& mesh() const { return *mesh_; }

  /// Only its matrix then stands for it, as the kernels have no transpose.
  bool is_transposed() const { return is_transposed_; }
  bool is_symmetric() const { return form_->asymmetry().empty(); }
  Factorization::Structure structure() const {
    return is_symmetric() ? Factorization::Structure::symmetric : Factorization::Structure::general;
  }

  /// Assembled on first use, which is collective.
  const SparseMatrix& matrix() const {
    if (!matrix_)
      matrix_ = is_transposed_ ? assemble_matrix(*form_).transposed() : assemble_matrix(*form_);
    return *matrix_;
  }
  bool has_matrix() const { return matrix_.has_value(); }

private:
  const BilinearForm<dim>* form_;
  const Parameters* parameters_;
  const HpMesh<dim>* mesh_;
  bool is_transposed_;
  mutable std::optional<SparseMatrix> matrix_;
};

template <int dim>
using MakePreconditioner = std::unique_ptr<LinearOperator>(const System<dim>&);

/// What is known of a system without its form.
struct MatrixSystem {
  const SparseMatrix& matrix;
  std::vector<int> block_sizes; ///< see Unknowns
  std::vector<double> constant; ///< the unknowns of the function 1
  bool is_symmetric;
  const Parameters& parameters;
};

/// A plug-in.
struct Preconditioner {
  using OfMatrix = std::function<std::unique_ptr<LinearOperator>(const MatrixSystem&)>;
  enum class Input { form, matrix };

  Input input;
  ByDimension<MakePreconditioner> make;

  static Preconditioner algebraic(const OfMatrix& make) {
    return {Input::matrix, [make](const auto& system) {
              const Vector one = system.unknowns().of(system.space().one());
              return make({system.matrix(),
                           system.unknowns().block_sizes(),
                           {one.begin(), one.end()},
                           system.is_symmetric(),
                           system.parameters()});
            }};
  }
};

} // namespace ashlar
