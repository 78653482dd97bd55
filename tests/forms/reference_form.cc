#include "forms/reference_form.h"

#include "space/mapping.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>

namespace ashlar::test {
namespace {

const auto everything = dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
                        dealii::update_JxW_values;

template <int dim>
class Reference {
public:
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;
  using Tensor = dealii::Tensor<1, dim>;

  Reference(const Space<dim>& space, const ReferenceSettings<dim>& settings, const Vector& u, const Vector& v)
      : settings_(settings), mapping_(make_mapping(space.skeleton(), 14)) {
    for (const int k : {0, 1}) {
      functions_[k].reinit(space.partitioner()->locally_owned_range(), dealii::complete_index_set(u.size()),
                           space.communicator());
      functions_[k].copy_locally_owned_data_from(k == 0 ? u : v);
      functions_[k].update_ghost_values();
    }
  }

  /// The cell's terms, and its own side of those of its faces.
  double share_of(const Iterator& cell) const {
    dealii::FEValues<dim> inside(*mapping_, cell->get_fe(), dealii::QGauss<dim>(cell->get_fe().degree + 1),
                                 everything);
    inside.reinit(cell);
    const std::array<Sampled, 2> both = sample(inside);
    const Sampled& u = both[0];
    const Sampled& v = both[1];
    double sum = 0;
    for (const unsigned q : inside.quadrature_point_indices()) {
      const dealii::Point<dim>& x = inside.quadrature_point(q);
      sum += inside.JxW(q) *
             (v.gradients[q] * (settings_.diffusion(x) * u.gradients[q]) +
              v.values[q] * (settings_.convection(x) * u.gradients[q] + settings_.reaction(x) * u.values[q]));
    }

    std::array<std::vector<Tensor>, 2> whole{std::vector<Tensor>(u.values.size()),
                                             std::vector<Tensor>(u.values.size())};
    for_each_face(cell, [&](const Sides& face) {
      Moments moments{std::vector<Tensor>(u.values.size()), std::vector<Tensor>(u.values.size())};
      sum += face_terms(face, moments);
      if (!settings_.method.has_liftings())
        return;
      const std::array lifted{lift(inside, moments[0]), lift(inside, moments[1])};
      sum += settings_.method.face_liftings ? settings_.eta * product(inside, lifted[0], lifted[1]) : 0;
      for (const int k : {0, 1})
        std::ranges::transform(whole[k], lifted[k], whole[k].begin(), std::plus{});
    });
    return sum + (settings_.method.lifting ? product(inside, whole[0], whole[1]) : 0);
  }

private:
  struct Sampled {
    std::vector<double> values;
    std::vector<Tensor> gradients;
  };
  struct Sides {
    const dealii::FEFaceValuesBase<dim>& own;
    const dealii::FEFaceValuesBase<dim>* other;
    double penalty; ///< γ p² / h
  };
  using Moments = std::array<std::vector<Tensor>, 2>;

  std::array<Sampled, 2> sample(const dealii::FEValuesBase<dim>& values) const {
    std::array<Sampled, 2> both;
    for (const int k : {0, 1}) {
      both[k] = {std::vector<double>(values.n_quadrature_points),
                 std::vector<Tensor>(values.n_quadrature_points)};
      values.get_function_values(functions_[k], both[k].values);
      values.get_function_gradients(functions_[k], both[k].gradients);
    }
    return both;
  }

  /// Each side has its own objects, which are slow to make.
  const dealii::FEFaceValuesBase<dim>& on_face(int side, const Iterator& cell, unsigned face,
                                               std::optional<unsigned> part, unsigned n) const {
    const auto reused = [&](auto& known) -> auto& {
      return known
          .try_emplace({side, cell->get_fe().degree, n}, *mapping_, cell->get_fe(),
                       dealii::QGauss<dim - 1>(n), everything | dealii::update_normal_vectors)
          .first->second;
    };
    if (part) {
      reused(on_subfaces_).reinit(cell, face, *part);
      return reused(on_subfaces_);
    }
    reused(on_faces_).reinit(cell, face);
    return reused(on_faces_);
  }

  double width(const Iterator& cell, unsigned face) const {
    const unsigned n = cell->get_fe().degree + 1;
    dealii::FEValues<dim>& inside =
        in_cells_.try_emplace(n, *mapping_, cell->get_fe(), dealii::QGauss<dim>(n), dealii::update_JxW_values)
            .first->second;
    inside.reinit(cell);
    const auto total = [](const std::vector<double>& weights) {
      return std::reduce(weights.begin(), weights.end());
    };
    return total(inside.get_JxW_values()) / total(on_face(2, cell, face, {}, n).get_JxW_values());
  }

  void for_each_face(const Iterator& cell, const std::function<void(const Sides&)>& visit) const {
    for (const unsigned face : cell->face_indices()) {
      const auto pair = [&](std::optional<unsigned> part, const Iterator& other, unsigned other_face,
                            std::optional<unsigned> other_part) {
        const unsigned p = std::max(cell->get_fe().degree, other->get_fe().degree);
        visit({on_face(0, cell, face, part, p + 1), &on_face(1, other, other_face, other_part, p + 1),
               settings_.gamma * p * p / std::min(width(cell, face), width(other, other_face))});
      };
      if (const unsigned p = cell->get_fe().degree; cell->at_boundary(face)) {
        visit({on_face(0, cell, face, {}, (p + 3) / 2 * 2), nullptr,
               settings_.gamma * p * p / width(cell, face)});
      } else if (cell->neighbor(face)->has_children()) {
        for (unsigned part = 0; part < cell->face(face)->n_children(); ++part)
          pair(part, cell->neighbor_child_on_subface(face, part), cell->neighbor_of_neighbor(face), {});
      } else if (cell->neighbor_is_coarser(face)) {
        const auto [other_face, part] = cell->neighbor_of_coarser_neighbor(face);
        pair({}, cell->neighbor(face), other_face, part);
      } else {
        pair({}, cell->neighbor(face), cell->neighbor_of_neighbor(face), {});
      }
    }
  }

  double face_terms(const Sides& face, Moments& moments) const {
    const auto own = sample(face.own);
    const auto other = sample(face.other != nullptr ? *face.other : face.own);
    const Method& method = settings_.method;
    double sum = 0;
    for (const unsigned q : face.own.quadrature_point_indices()) {
      const dealii::Point<dim>& x = face.own.quadrature_point(q);
      const Tensor& normal = face.own.normal_vector(q);
      const Tensor conormal = settings_.diffusion(x) * normal;
      std::array<double, 2> jumps{own[0].values[q], own[1].values[q]};
      if (face.other != nullptr) {
        const auto& points = face.other->get_quadrature_points();
        const auto across =
            std::ranges::min_element(points, {}, [&](const auto& y) { return x.distance(y); }) -
            points.begin();
        jumps = {jumps[0] - other[0].values[across], jumps[1] - other[1].values[across]};
      }
      const double half = face.other != nullptr ? 0.5 : 1;
      const double share = half + (face.other != nullptr && method.one_sided ? settings_.beta * normal : 0);
      sum += face.own.JxW(q) *
             (-method.consistency * share * (conormal * own[0].gradients[q]) * jumps[1] -
              method.adjoint * share * (conormal * own[1].gradients[q]) * jumps[0] +
              (method.jumps ? half * face.penalty * (conormal * normal) * jumps[0] * jumps[1] : 0) +
              std::max(-(settings_.convection(x) * normal), 0.) * jumps[0] * own[1].values[q]);
      for (const int k : {0, 1})
        for (const unsigned i : face.own.dof_indices())
          moments[k][i] -= face.own.JxW(q) * share * jumps[k] * face.own.shape_value(i, q) * normal;
    }
    return sum;
  }

  /// The field with these moments, at the Gauss points: there are as many of those as functions.
  static std::vector<Tensor> lift(const dealii::FEValues<dim>& inside, const std::vector<Tensor>& moments) {
    dealii::FullMatrix<double> matrix(moments.size());
    for (const unsigned i : inside.dof_indices())
      for (const unsigned q : inside.quadrature_point_indices())
        matrix(i, q) = inside.shape_value(i, q) * inside.JxW(q);
    matrix.gauss_jordan();
    std::vector<Tensor> field(moments.size());
    for (const unsigned q : inside.quadrature_point_indices())
      for (const unsigned i : inside.dof_indices())
        field[q] += matrix(q, i) * moments[i];
    return field;
  }

  double product(const dealii::FEValues<dim>& inside, const std::vector<Tensor>& a,
                 const std::vector<Tensor>& b) const {
    double sum = 0;
    for (const unsigned q : inside.quadrature_point_indices())
      sum += inside.JxW(q) * (a[q] * (settings_.diffusion(inside.quadrature_point(q)) * b[q]));
    return sum;
  }

  const ReferenceSettings<dim>& settings_;
  std::unique_ptr<dealii::Mapping<dim>> mapping_;
  std::array<Vector, 2> functions_;
  mutable std::map<unsigned, dealii::FEValues<dim>> in_cells_;
  mutable std::map<std::tuple<int, unsigned, unsigned>, dealii::FEFaceValues<dim>> on_faces_;
  mutable std::map<std::tuple<int, unsigned, unsigned>, dealii::FESubfaceValues<dim>> on_subfaces_;
};

} // namespace

template <int dim>
double reference_form(const Space<dim>& space, const ReferenceSettings<dim>& settings, const Vector& u,
                      const Vector& v) {
  const Reference<dim> reference(space, settings, u, v);
  double sum = 0;
  for (const auto& cell : space.dof_handler().active_cell_iterators())
    if (cell->is_locally_owned())
      sum += reference.share_of(cell);
  return mpi::sum(sum, space.communicator());
}

template double reference_form(const Space<2>&, const ReferenceSettings<2>&, const Vector&, const Vector&);
template double reference_form(const Space<3>&, const ReferenceSettings<3>&, const Vector&, const Vector&);

} // namespace ashlar::test
