#include "adapt/quantity.h"

#include "base/collective.h"
#include "forms/composite_rule.h"

namespace ashlar {
namespace {

constexpr double any_number = std::numeric_limits<double>::max();

const Parameter<std::string> quantity_parameter(
    "Adaptation/Goal/Quantity", "none",
    range::one_of({{"none", "adapt to the error in energy"},
                   {"point", "the solution at Point"},
                   {"integral", "the integral of the solution times Weight"},
                   {"flux", "the outward flux through Boundary"}}),
    "A number that the mesh is to be adapted to. Each cycle reports it with an estimate of its error.");
const Parameter<std::vector<double>>
    goal_point_parameter("Adaptation/Goal/Point", "",
                         range::list_of(range::real(-largest_coordinate, largest_coordinate)),
                         "Of the quantity 'point', such as '0.5, 0.5'.");
const Parameter<std::string> goal_weight_parameter("Adaptation/Goal/Weight", "1", range::text("a formula"),
                                                   "Of the quantity 'integral'.");
const Parameter<std::string> goal_boundary_parameter("Adaptation/Goal/Boundary", "",
                                                     range::text("a name or an id"),
                                                     "Of the quantity 'flux'.");
const Parameter<std::optional<double>>
    goal_tolerance_parameter("Adaptation/Goal/Tolerance", "none",
                             range::or_word("none", range::real(0, any_number, false)),
                             "The run stops once the quantity's estimated error is below this; it is "
                             "absolute. An Adaptation/Tolerance must "
                             "be met too.");
const Parameter<std::optional<double>>
    goal_value_parameter("Adaptation/Goal/Exact value", "none",
                         range::or_word("none", range::real(-any_number, any_number)),
                         "The quantity's value, if it is known, for its true error. That of a point follows "
                         "from the exact solution.");

} // namespace

std::optional<double> goal_tolerance(const Parameters& parameters) {
  const std::optional<double> tolerance = goal_tolerance_parameter(parameters);
  if (tolerance && quantity_parameter(parameters) == "none")
    goal_tolerance_parameter.refuse(parameters, "this needs an Adaptation/Goal/Quantity");
  return tolerance;
}

template <int dim>
std::optional<Quantity<dim>> Quantity<dim>::read(const Parameters& parameters, const Field<dim>* exact,
                                                 const Skeleton<dim>& skeleton) {
  const std::string kind = quantity_parameter(parameters);
  if (kind == "none")
    return {};
  Quantity quantity;
  if (kind == "point") {
    quantity.read_point(parameters, exact, skeleton);
  } else if (kind == "flux") {
    quantity.read_boundary(parameters, skeleton);
  } else {
    const Scope scope = make_scope(dim, parameters);
    const Expression weight = parsing(goal_weight_parameter, parameters,
                                      [&] { return scope.parse(goal_weight_parameter(parameters)); });
    quantity.weight_.emplace(std::vector{weight}, goal_weight_parameter.place(parameters));
  }
  if (const std::optional<double> value = goal_value_parameter(parameters))
    quantity.exact_value_ = value;
  return quantity;
}

template <int dim>
void Quantity<dim>::read_point(const Parameters& parameters, const Field<dim>* exact,
                               const Skeleton<dim>& skeleton) {
  const std::vector<double> coordinates = goal_point_parameter(parameters);
  if (coordinates.size() != dim)
    goal_point_parameter.refuse(
        parameters, fmt::format("the quantity 'point' needs {} coordinate{} here", dim, dim > 1 ? "s" : ""));
  for (int axis = 0; axis < dim; ++axis)
    point_[axis] = coordinates[axis];
  const auto cells = skeleton.owned_cells();
  if (!mpi::logical_or(std::any_of(cells.begin(), cells.end(),
                                   [&](CellIndex cell) { return skeleton.cell(cell).map.find(point_); }),
                       skeleton.communicator()))
    goal_point_parameter.refuse(parameters,
                                fmt::format("the point {} is outside the domain", to_text(point_)));
  try {
    if (exact != nullptr)
      exact_value_ = exact->at(point_);
  } catch (const InputError&) {
    // At a singular point there is then no true error to report.
  }
}

template <int dim>
void Quantity<dim>::read_boundary(const Parameters& parameters, const Skeleton<dim>& skeleton) {
  const Labels& labels = skeleton.domain().boundaries();
  std::vector<unsigned> has_faces(labels.all.size());
  for (const Face& face : skeleton.faces())
    for (const int label : face.at_boundary() ? labels.regions[face.region] : std::vector<int>())
      has_faces[label] = 1;
  mpi::max(has_faces, skeleton.communicator(), has_faces);

  const std::string wanted = goal_boundary_parameter(parameters);
  std::vector<std::string> titles;
  for (int index = 0; index < std::ssize(labels.all); ++index) {
    const Label& label = labels.all[index];
    if (has_faces[index] == 0)
      continue;
    titles.push_back(label.title());
    if (label.title() == wanted ||
        (!boundary_ &&
         (strings::folded(label.title()) == strings::folded(wanted) || std::to_string(label.id) == wanted)))
      boundary_ = index;
  }
  if (!boundary_)
    goal_boundary_parameter.refuse(parameters,
                                   fmt::format("the quantity 'flux' needs one of the boundaries {}, not {}",
                                               strings::joined(titles), strings::excerpt(wanted)));
}

template <int dim>
Vector Quantity<dim>::functional(const Space<dim>& space) const {
  Vector result = space.zero();
  double holders = 0;
  on_all_ranks(space.communicator(), [&] {
    Samples<dim> samples;
    std::vector<double> weights{1};
    for (const CellIndex cell : space.skeleton().owned_cells()) {
      const CellMap<dim>& map = space.skeleton().cell(cell).map;
      double* const target = result.begin() + space.offset(cell);
      if (weight_) {
        samples.reinit(map, Grid(dim, Rule::gauss((space.degree(cell) + 4) / 2 * 2)));
        sample_projection(space.skeleton().domain(), map, *weight_, samples, weights);
        std::ranges::transform(weights, samples.weights(), weights.begin(), std::multiplies{});
        samples.grid().integrate(space.basis(cell), Grid::value, weights.data(), target);
      } else if (const std::optional<dealii::Point<dim>> unit = map.find(point_)) {
        std::array<const Rule*, 3> rules{};
        for (int axis = 0; axis < dim; ++axis)
          rules[axis] = &Rule::point((*unit)[axis]);
        Grid(dim, rules).integrate(space.basis(cell), Grid::value, weights.data(), target);
        ++holders;
      }
    }
  });
  if (!weight_) // where cells meet, the value is their mean
    result /= mpi::sum(holders, space.communicator());
  return result;
}

template <int dim>
std::vector<double> Quantity<dim>::quadrature_errors(const Space<dim>& space, const Vector& function) const {
  const Skeleton<dim>& skeleton = space.skeleton();
  std::vector<double> errors(skeleton.owned_count());
  if (!weight_ || weight_->is_polynomial())
    return errors;
  std::vector<double> squares(errors.size());
  double net = 0;
  on_all_ranks(space.communicator(), [&] {
    Samples<dim> samples;
    std::vector<double> on_piece;
    for (const CellIndex cell : skeleton.owned_cells()) {
      const Subdivision<dim> subdivision(skeleton.domain(), skeleton.cell(cell).map, {}, {&*weight_});
      if (!subdivision.is_needed())
        continue;
      samples.reinit(skeleton.cell(cell).map, Grid(dim, Rule::gauss(space.basis(cell).size())));
      const std::span<const double> values =
          samples.values(space.basis(cell), function.begin() + space.offset(cell));
      CompositeRule<dim> rule(subdivision, samples);
      for (const double change : rule.changes_by_rule([&](std::vector<double>& product) {
             weight_->sample(rule.samples(), product);
             rule.interpolate(values, on_piece);
             std::ranges::transform(product, on_piece, product.begin(), std::multiplies{});
           })) {
        net += change;
        squares[cell] += change * change;
      }
      errors[cell] = rule.unseen_integral(0) *
                     std::abs(std::ranges::max(values, {}, [](double u) { return std::abs(u); }));
    }
  });
  const double scatter = mpi::sum(std::reduce(squares.begin(), squares.end()), space.communicator());
  const double total = std::abs(mpi::sum(net, space.communicator())) + std::sqrt(scatter);
  for (std::size_t cell = 0; cell < errors.size() && scatter > 0; ++cell)
    errors[cell] += total * squares[cell] / scatter;
  return errors;
}

template class Quantity<1>;
template class Quantity<2>;
template class Quantity<3>;

} // namespace ashlar
