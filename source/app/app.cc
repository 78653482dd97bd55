#include "app/command_line.h"
#include "app/solution_state.h"
#include "base/catalog.h"
#include "base/memo.h"
#include "expression/given_name.h"
#include "weak/form_parameters.h"
#include "weak/weak_physics.h"

#include <ashlar/app/app.h>
#include <ashlar/driver/commands.h>
#include <ashlar/driver/environment.h>

#include <fmt/format.h>

#include <list>

namespace ashlar {
namespace {

bool needs_built_in_equation(const ParameterBase* parameter) {
  return std::ranges::any_of(std::array{"Equation/Diffusion", "Equation/Convection", "Equation/Reaction",
                                        "Equation/Source", "Boundary/Robin", "Discretization/Beta",
                                        "Discretization/Lifting penalty"},
                             [&](std::string_view key) { return parameter->key() == key; });
}

/// While this lives, the parameters that a weak form has no use for are unknown.
class WithoutBuiltInKeys {
public:
  WithoutBuiltInKeys() {
    for (const ParameterBase* parameter : all_)
      if (needs_built_in_equation(parameter))
        catalog::remove(*parameter);
  }
  ~WithoutBuiltInKeys() {
    for (const ParameterBase* parameter : all_) { // all, to keep the manual's order
      catalog::remove(*parameter);
      catalog::add(*parameter);
    }
  }
  WithoutBuiltInKeys(const WithoutBuiltInKeys&) = delete;
  WithoutBuiltInKeys& operator=(const WithoutBuiltInKeys&) = delete;

private:
  std::vector<const ParameterBase*> all_ = catalog::all();
};

template <int dim>
struct InDimension {
  std::optional<detail::FormMaker<dim>> form;
  std::vector<std::function<void(const Solution<dim>&, Cycle&)>> callbacks;
};

struct AppDefinition {
  std::string name;
  std::string description;
  std::vector<std::pair<std::string, std::string>> settings{};
  /// By name and dimension.
  std::map<std::string, std::map<int, formula::CppFunction>> functions{};
  std::tuple<InDimension<1>, InDimension<2>, InDimension<3>> in{};
  std::set<int> form_dimensions{};
  std::set<int> callback_dimensions{};
  bool is_transient = false;
  std::vector<std::shared_ptr<const void>> declarations{};
};

[[noreturn]] void refuse_dimension(int dim, std::string_view what, const std::set<int>& known) {
  throw InputError(fmt::format("the mesh is {}D, but {} is for {}D", dim, what, fmt::join(known, "D and ")));
}

/// While this lives, the commands work on an app's problem.
class AppInForce {
public:
  explicit AppInForce(const AppDefinition& app) {
    for (const auto& entry : app.functions)
      names_.emplace_back(entry.first, [&entry](int dim) {
        std::set<int> known;
        for (const auto& [dimension, function] : entry.second)
          known.insert(dimension);
        if (!known.contains(dim))
          refuse_dimension(dim, "the C++ function " + entry.first, known);
        return entry.second.at(dim).in_dimension(dim);
      });
    if (app.is_transient) // for the formulas that make the initial mesh
      names_.emplace_back("t", 0.);
    if (!app.form_dimensions.empty())
      hidden_.emplace();
    app_hooks<1>() = hooks_of<1>(app);
    app_hooks<2>() = hooks_of<2>(app);
    app_hooks<3>() = hooks_of<3>(app);
  }
  ~AppInForce() {
    app_hooks<1>() = {};
    app_hooks<2>() = {};
    app_hooks<3>() = {};
  }
  AppInForce(const AppInForce&) = delete;
  AppInForce& operator=(const AppInForce&) = delete;

private:
  template <int dim>
  static AppHooks<dim> hooks_of(const AppDefinition& app) {
    const InDimension<dim>& own = std::get<dim - 1>(app.in);
    AppHooks<dim> hooks;
    if (!app.form_dimensions.empty())
      hooks.make_physics = [&](Problem<dim>& problem, Console& console) {
        if (!own.form)
          refuse_dimension(dim, "the weak form of " + app.name, app.form_dimensions);
        return (own.form->traits.is_transient
                    ? make_transient_physics<dim>
                    : make_steady_physics<dim>)(problem, console, app.name, *own.form);
      };
    if (!app.callback_dimensions.empty())
      hooks.after_cycle = [&](const Problem<dim>& problem, std::span<const Vector> solution, Cycle& cycle) {
        if (own.callbacks.empty())
          refuse_dimension(dim, "what " + app.name + " does after each cycle", app.callback_dimensions);
        const detail::SolutionState<dim> state{problem, solution, cycle.time.value_or(0)};
        for (const auto& callback : own.callbacks)
          callback(Solution<dim>(state), cycle);
      };
    return hooks;
  }

  std::list<GivenName> names_;
  std::optional<WithoutBuiltInKeys> hidden_;
};

void expect_usable(const AppDefinition& app, const Parameters& parameters) {
  for (const ParameterBase* parameter : catalog::all())
    if (!app.form_dimensions.empty() && needs_built_in_equation(parameter) && parameter->is_set(parameters))
      parameter->refuse(
          parameters,
          fmt::format("this is for the built-in equation, but {} has a weak form of its own", app.name));
}

/// One thread at a time, under the lock that an app's basis is called with too.
template <int dim, typename Result>
Result call_at(const std::function<Result(const dealii::Point<dim>&)>& function, const double* coordinates) {
  dealii::Point<dim> point;
  for (int axis = 0; axis < dim; ++axis)
    point[axis] = coordinates[axis];
  const std::scoped_lock lock(memo_mutex());
  return function(point);
}

} // namespace

struct App::State : AppDefinition {};

App::App(std::string name, std::string description)
    : state_(std::make_unique<State>(State{{std::move(name), std::move(description)}})) {}

App::~App() = default;

App& App::set(std::string key, std::string value) {
  state_->settings.emplace_back(std::move(key), std::move(value));
  return *this;
}

template <int dim>
App& App::define(const std::string& name, Function<dim> function, Gradient<dim> gradient) {
  try {
    const Scope as_if_defined(3, name + " = 0");
  } catch (const InputError& error) {
    throw std::logic_error(
        fmt::format("a function cannot be named {}: {}", strings::excerpt(name), error.what()));
  }
  std::vector<formula::CppFunction::Value> derivatives;
  const auto shared = std::make_shared<const Gradient<dim>>(std::move(gradient));
  for (int axis = 0; axis < dim && *shared; ++axis)
    derivatives.emplace_back([=](const double* x) { return call_at(*shared, x)[axis]; });
  const auto value = [function = std::move(function)](const double* x) { return call_at(function, x); };
  if (!state_->functions[name].try_emplace(dim, name, value, derivatives).second)
    throw std::logic_error(fmt::format("the function {} is defined twice", name));
  return *this;
}

template <int dim>
void App::add_form(detail::FormMaker<dim> form) {
  if (!state_->form_dimensions.insert(dim).second)
    throw std::logic_error(fmt::format("{} is given two weak forms in {}D", state_->name, dim));
  state_->is_transient = state_->is_transient || form.traits.is_transient;
  state_->declarations.push_back(declared<NewtonParameters>());
  if (form.traits.is_transient)
    state_->declarations.push_back(declared<TimeParameters>());
  else
    state_->declarations.push_back(declared<SteadyParameters>());
  std::get<dim - 1>(state_->in).form = std::move(form);
}

template <int dim>
App& App::after_cycle(std::function<void(const Solution<dim>&, Cycle&)> callback) {
  state_->callback_dimensions.insert(dim);
  std::get<dim - 1>(state_->in).callbacks.push_back(std::move(callback));
  return *this;
}

int App::main(int argc, char** argv) const {
  int has_started = 0;
  MPI_Initialized(&has_started);
  std::optional<Environment> environment;
  if (has_started == 0)
    environment.emplace(argc, argv);
  const AppInForce in_force(*state_);
  return run_command_line({state_->name, state_->description,
                           [this](const std::filesystem::path& file) { return parameters(file); },
                           state_->settings.empty()},
                          argc, argv);
}

Parameters App::parameters(const std::filesystem::path& file, MPI_Comm communicator) const {
  const Parameters of_file = file.empty() ? Parameters() : Parameters::read(file, communicator);
  Parameters all = of_file;
  for (const auto& [key, value] : state_->settings)
    if (const ParameterBase& parameter = catalog::find(key); parameter.place(of_file) == parameter.key())
      all.set(key, value);
  return all;
}

Results App::run(const Parameters& parameters, std::ostream& log, MPI_Comm communicator) const {
  expect_usable(*state_, parameters);
  const AppInForce in_force(*state_);
  return ashlar::run(parameters, log, communicator);
}

Results App::resume(const Parameters& parameters, std::ostream& log, MPI_Comm communicator) const {
  expect_usable(*state_, parameters);
  const AppInForce in_force(*state_);
  return ashlar::resume(parameters, log, communicator);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template App& App::define<dim>(const std::string&, Function<dim>, Gradient<dim>);                          \
  template void App::add_form(detail::FormMaker<dim>);                                                       \
  template App& App::after_cycle(std::function<void(const Solution<dim>&, Cycle&)>);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
