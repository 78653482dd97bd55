#pragma once

#include <ashlar/base/errors.h>
#include <ashlar/output/results.h>
#include <ashlar/weak/integrand.h>

#include <iosfwd>

namespace ashlar {

template <int dim>
class Solution;

/// A program with the commands, parameters and files of `ashlar`, for a problem of its own. docs/library.md
/// is the guide.
///
///     int main(int argc, char** argv) {
///       return ashlar::App("plate", "Bends a plate.").solve<Elasticity, 2, 3>().main(argc, argv);
///     }
///
/// No two threads of a rank ever run an app's code at once. A process runs one App at a time.
class App {
public:
  /// A scalar function of the point.
  template <int dim>
  using Function = std::function<double(const dealii::Point<dim>&)>;
  /// The gradient of one.
  template <int dim>
  using Gradient = std::function<dealii::Tensor<1, dim>(const dealii::Point<dim>&)>;

  /// The name begins its messages and marks its checkpoints. `--help` shows both.
  App(std::string name, std::string description);
  ~App();
  App(const App&) = delete;
  App& operator=(const App&) = delete;

  /// Gives a parameter a value that holds unless the .prm file or `--set` gives another. With any, the file
  /// becomes optional.
  App& set(std::string key, std::string value);

  /// Makes a C++ function a name that every formula can use, as in `Equation/Diffusion = steel: 25 * k`.
  /// The gradient is needed only where a formula is differentiated: in the exact solution, or in a diffusion
  /// whose source is derived.
  template <int dim>
  App& define(const std::string& name, Function<dim> function, Gradient<dim> gradient = {});

  /// Solves a weak form in place of the built-in equation, on meshes of these dimensions: the u for which
  ///
  ///     Σ ∫ cell(at, u, v) + Σ ∫ face(at, u, v) + Σ ∫ boundary(at, u, v) = ∫ g·v
  ///
  /// for all v, where g is `Boundary/Neumann`. Each term is a const member of `Form<dim>` that takes `u` and
  /// `v` as `const auto&`, and returns a number that is linear in v.
  ///
  /// | term | over | `at` | `u`, `v` |
  /// |---|---|---|---|
  /// | `cell` | cells | CellPoint | Jet |
  /// | `face` | interior, periodic and Dirichlet faces | FacePoint | Sides of Jet |
  /// | `boundary`, optional | the rest of the boundary | FacePoint | Jet |
  ///
  /// The form may have the `static constexpr` members `int components` (1), `bool is_transient` and
  /// `bool has_liftings` (false). It is made once a run, from a Setup if it takes one.
  template <template <int> typename Form, int... dims>
  App& solve() {
    static_assert(sizeof...(dims) > 0, "name the dimensions, as in solve<Form, 2, 3>()");
    (add_form(detail::maker_of<dims, Form<dims>>()), ...);
    return *this;
  }

  /// Calls this on all ranks once a cycle is solved and measured, and before it is printed and saved. What it
  /// adds to Cycle::quantities goes into the table and the files. Solution is in <ashlar/app/solution.h>.
  template <int dim>
  App& after_cycle(std::function<void(const Solution<dim>&, Cycle&)> callback);

  /// Starts MPI unless an Environment has, does what the command line says, and returns the exit status.
  int main(int argc, char** argv) const;

  /// @name Without the command line
  /// These need an Environment, and behave as those in <ashlar/driver/commands.h> do.
  /// @{
  /// The values that `set` gave, and over them those of the file if one is named.
  Parameters parameters(const std::filesystem::path& file = {}, MPI_Comm communicator = MPI_COMM_WORLD) const;
  /// Solves, adapts, and writes the results.
  Results run(const Parameters& parameters, std::ostream& log, MPI_Comm communicator = MPI_COMM_WORLD) const;
  /// The same from the checkpoint.
  Results resume(const Parameters& parameters, std::ostream& log,
                 MPI_Comm communicator = MPI_COMM_WORLD) const;
  /// @}

private:
  template <int dim>
  void add_form(detail::FormMaker<dim> form);

  struct State;
  std::unique_ptr<State> state_;
};

} // namespace ashlar
