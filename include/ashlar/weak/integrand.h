#pragma once

#include <ashlar/weak/dual.h>
#include <ashlar/weak/formula.h>
#include <ashlar/weak/jet.h>

#include <optional>
#include <span>

/// @file
/// Turns a weak form into loops over plain arrays, which is all that an app has to compile. App::solve uses
/// it; nothing in `detail` is for apps, or stays the same between releases.

/// @cond
namespace ashlar::detail {

struct FormTraits {
  int components = 1;
  bool is_transient = false;
  bool has_liftings = false;
  bool has_boundary_term = false;
};

/// A function's entries are, for each component and in it for each side: the value, the gradient, and the
/// lifting if the form has any. Each array has all points of one entry, then those of the next.
struct TermArrays {
  enum class Wanted {
    /// The factor of each of the test function's entries.
    residual,
    /// For each of those, its derivative by each of u's.
    jacobian,
    /// One fixed combination of the Jacobian's entries. Where that is the same at all points, so are they.
    fingerprint
  };

  Wanted wanted;
  std::size_t stride; ///< between the entries of `u` and `rates`; the results have just the given points
  const double* u;
  const double* rates; ///< one entry for each component
  double rate_slope;   ///< the rates' derivative by the values
  double* result;
};

/// With the residual, each function returns a point at which the term is not linear in v, if it finds one.
template <int dim>
class Integrand {
public:
  using Flaw = std::optional<std::size_t>;

  virtual ~Integrand() = default;
  virtual Flaw cell(std::span<const CellPoint<dim>> points, const TermArrays& arrays) const = 0;
  virtual Flaw face(std::span<const FacePoint<dim>> points, const TermArrays& arrays) const = 0;
  virtual Flaw boundary(std::span<const FacePoint<dim>> points, const TermArrays& arrays) const = 0;
};

template <int dim>
struct FormMaker {
  FormTraits traits;
  std::function<std::unique_ptr<Integrand<dim>>(const Setup<dim>&)> make;
};

struct WithBoundary {
  int boundary;
};

/// The name is ambiguous in this if the form has it, so a wrong signature is an error and not passed over.
template <typename Form>
struct BoundaryProbe : Form, WithBoundary {};

template <typename Form>
constexpr FormTraits traits_of() {
  FormTraits traits;
  if constexpr (requires { Form::components; })
    traits.components = Form::components;
  if constexpr (requires { Form::is_transient; })
    traits.is_transient = Form::is_transient;
  if constexpr (requires { Form::has_liftings; })
    traits.has_liftings = Form::has_liftings;
  traits.has_boundary_term = !requires {
    &BoundaryProbe<Form>::boundary;
  };
  return traits;
}

template <int dim, typename Form>
class IntegrandOf final : public Integrand<dim> {
public:
  using Flaw = typename Integrand<dim>::Flaw;
  static constexpr FormTraits traits = traits_of<Form>();
  static_assert(traits.components >= 1);

  explicit IntegrandOf(const Setup<dim>& setup) : form_(form_from(setup)) {}

  Flaw cell(std::span<const CellPoint<dim>> points, const TermArrays& arrays) const override {
    return evaluate<1, traits.is_transient, traits.has_liftings>(
        points, arrays, [&](const auto&... all) { return form_.cell(all...); });
  }
  Flaw face(std::span<const FacePoint<dim>> points, const TermArrays& arrays) const override {
    return evaluate<2, false, traits.has_liftings>(points, arrays,
                                                   [&](const auto&... all) { return form_.face(all...); });
  }
  Flaw boundary([[maybe_unused]] std::span<const FacePoint<dim>> points,
                [[maybe_unused]] const TermArrays& arrays) const override {
    if constexpr (traits.has_boundary_term)
      return evaluate<1, false, false>(points, arrays,
                                       [&](const auto&... all) { return form_.boundary(all...); });
    return {};
  }

private:
  static constexpr int per_side = 1 + (traits.has_liftings ? 2 : 1) * dim;

  static Form form_from([[maybe_unused]] const Setup<dim>& setup) {
    if constexpr (requires { Form{setup}; })
      return Form{setup};
    else
      return Form{};
  }

  static auto& component(auto& all, [[maybe_unused]] int c) {
    if constexpr (traits.components == 1)
      return all;
    else
      return all[c];
  }

  /// A Jet, or Sides of them, from `entry(index)` and `rate(component)`.
  template <int sides, typename Number, bool has_rate, bool has_lifting>
  static auto function_from(const auto& entry, const auto& rate) {
    using Side = Jet<dim, traits.components, Number, has_rate, has_lifting>;
    const auto side = [&](int which) {
      Side jet;
      for (int c = 0; c < traits.components; ++c) {
        const int first = (c * sides + which) * per_side;
        component(jet.value, c) = entry(first);
        if constexpr (has_rate)
          component(jet.rate, c) = rate(c);
        for (int axis = 0; axis < dim; ++axis) {
          component(jet.gradient, c)[axis] = entry(first + 1 + axis);
          if constexpr (has_lifting)
            component(jet.lifting, c)[axis] = entry(first + 1 + dim + axis);
        }
      }
      return jet;
    };
    if constexpr (sides == 1)
      return side(0);
    else
      return Sides<Side>{side(0), side(1)};
  }

  /// A term with that many sides, at some points.
  template <int sides, bool has_rate, bool has_lifting>
  struct Evaluation {
    static constexpr int entries = traits.components * sides * per_side;

    static auto test_function(const auto& entry) {
      return function_from<sides, double, false, has_lifting>(entry, nullptr);
    }

    /// A term is linear in v, so the functions with a single entry tell all. Two more put that to the test.
    static const auto& tests() {
      static const auto known = [] {
        std::array<decltype(test_function(generic_entry)), entries + 2> all;
        for (int i = 0; i < entries; ++i)
          all[i] = test_function([=](int k) { return k == i ? 1. : 0.; });
        all[entries] = test_function(generic_entry);
        all[entries + 1] = test_function([](int k) { return -2 * generic_entry(k); });
        return all;
      }();
      return known;
    }

    /// `seeded(value, entry, its derivative by that entry of u)` makes the numbers.
    static auto solution_at(const TermArrays& arrays, std::size_t q, const auto& seeded) {
      return function_from<sides, decltype(seeded(0., 0, 0.)), has_rate, has_lifting>(
          [&](int k) { return seeded(arrays.u[k * arrays.stride + q], k, 1.); },
          [&](int c) {
            return seeded(arrays.rates[c * arrays.stride + q], c * per_side, arrays.rate_slope);
          });
    }

    /// With all calls inlined, what depends on u alone leaves the loop over the test functions.
    [[gnu::flatten]] static Flaw residual(const auto& points, const TermArrays& arrays, const auto& term,
                                          const auto& tests) {
      for (std::size_t q = 0; q < points.size(); ++q) {
        const auto u = solution_at(arrays, q, [](double value, int, double) { return Dual<0>(value); });
        const bool is_checked = q % 5 == 0; // a slip in the code shows at most points
        std::array<double, entries + 2> results{};
        for (int i = 0; i < (is_checked ? entries + 2 : entries); ++i)
          results[i] = Dual<0>(term(points[q], u, tests[i])).value;
        double magnitude = 0;
        for (int i = 0; i < entries; ++i) {
          arrays.result[i * points.size() + q] = results[i];
          magnitude += std::abs(results[i]);
        }
        // Scaling by −2 is exact in floating point, so a linear term passes however much cancels in it.
        if (is_checked && std::abs(results[entries + 1] + 2 * results[entries]) > 1e-9 * magnitude + 1e-290)
          return q;
      }
      return {};
    }

    static void jacobian(const auto& points, const TermArrays& arrays, const auto& term) {
      for (std::size_t q = 0; q < points.size(); ++q) {
        const auto u = solution_at(arrays, q, [](double value, int k, double slope) {
          Dual<entries> number = value;
          number.slopes[k] = slope;
          return number;
        });
        for (int i = 0; i < entries; ++i) {
          const Dual<entries> result = term(points[q], u, tests()[i]);
          for (int j = 0; j < entries; ++j)
            arrays.result[(i * entries + j) * points.size() + q] = result.slopes[j];
        }
      }
    }

    /// Each entry weighs about as much in it as it does in the operator.
    [[gnu::flatten]] static void fingerprint(const auto& points, const TermArrays& arrays, const auto& term) {
      const double steepness = points[0].degree * points[0].degree / points[0].h;
      std::array<double, 2 * entries> weights{};
      for (int k = 0; k < 2 * entries; ++k)
        weights[k] = generic_entry(k) * (k % per_side == 0 ? 1 : steepness);
      const auto v = test_function([&](int k) { return weights[k]; });
      for (std::size_t q = 0; q < points.size(); ++q) {
        const auto u = solution_at(arrays, q, [&](double value, int k, double slope) {
          Dual<1> number = value;
          number.slopes[0] = slope * weights[entries + k];
          return number;
        });
        arrays.result[q] = Dual<1>(term(points[q], u, v)).slopes[0];
      }
    }
  };

  template <int sides, bool has_rate, bool has_lifting>
  static Flaw evaluate(const auto& points, const TermArrays& arrays, const auto& term) {
    using Term = Evaluation<sides, has_rate, has_lifting>;
    if (arrays.wanted == TermArrays::Wanted::residual)
      return Term::residual(points, arrays, term, Term::tests());
    if (arrays.wanted == TermArrays::Wanted::jacobian)
      Term::jacobian(points, arrays, term);
    else
      Term::fingerprint(points, arrays, term);
    return {};
  }

  /// Of either sign, and in no simple ratio to each other.
  static double generic_entry(int k) {
    const double multiple = 0.7548776662466927 * (k + 1) * (k + 2);
    return (k % 3 == 1 ? -1 : 1) * (1 + (multiple - static_cast<double>(static_cast<long>(multiple))));
  }

  Form form_;
};

template <int dim, typename Form>
FormMaker<dim> maker_of() {
  return {traits_of<Form>(),
          [](const Setup<dim>& setup) { return std::make_unique<IntegrandOf<dim, Form>>(setup); }};
}

} // namespace ashlar::detail
/// @endcond
