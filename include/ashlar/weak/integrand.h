#pragma once

#include <ashlar/weak/dual.h>
#include <ashlar/weak/formula.h>
#include <ashlar/weak/jet.h>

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
  const double* u;
  const double* rates; ///< one entry for each component
  double rate_slope;   ///< of the rates by the values
  double* residual;    ///< the factor of each of the test function's entries
  double* jacobian;    ///< for each of those, its slope by each of u's; null if not wanted
};

/// Each function returns the term for v = 0, which must vanish.
template <int dim>
class Integrand {
public:
  virtual ~Integrand() = default;
  virtual double cell(std::span<const CellPoint<dim>> points, const TermArrays& arrays) const = 0;
  virtual double face(std::span<const FacePoint<dim>> points, const TermArrays& arrays) const = 0;
  virtual double boundary(std::span<const FacePoint<dim>> points, const TermArrays& arrays) const = 0;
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
  static constexpr FormTraits traits = traits_of<Form>();
  static_assert(traits.components >= 1);

  explicit IntegrandOf(const Setup<dim>& setup) : form_(form_from(setup)) {}

  double cell(std::span<const CellPoint<dim>> points, const TermArrays& arrays) const override {
    return evaluate<1, traits.is_transient, traits.has_liftings>(
        points, arrays, [&](const auto&... all) { return form_.cell(all...); });
  }
  double face(std::span<const FacePoint<dim>> points, const TermArrays& arrays) const override {
    return evaluate<2, false, traits.has_liftings>(points, arrays,
                                                   [&](const auto&... all) { return form_.face(all...); });
  }
  double boundary([[maybe_unused]] std::span<const FacePoint<dim>> points,
                  [[maybe_unused]] const TermArrays& arrays) const override {
    if constexpr (traits.has_boundary_term)
      return evaluate<1, false, false>(points, arrays,
                                       [&](const auto&... all) { return form_.boundary(all...); });
    return 0;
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

  template <int sides, bool has_rate, bool has_lifting>
  static double evaluate(const auto& points, const TermArrays& arrays, const auto& term) {
    constexpr int entries = traits.components * sides * per_side;
    // A term is linear in v, so the functions with a single entry tell all. The last has none.
    static const auto tests = [] {
      const auto unit = [](int i) {
        return function_from<sides, double, false, has_lifting>([=](int k) { return k == i ? 1. : 0.; },
                                                                nullptr);
      };
      std::array<decltype(unit(0)), entries + 1> all;
      for (int i = 0; i <= entries; ++i)
        all[i] = unit(i);
      return all;
    }();
    return arrays.jacobian == nullptr
               ? test<0, sides, has_rate, has_lifting>(points, arrays, term, tests)
               : test<entries, sides, has_rate, has_lifting>(points, arrays, term, tests);
  }

  template <int slopes, int sides, bool has_rate, bool has_lifting>
  static double test(const auto& points, const TermArrays& arrays, const auto& term, const auto& tests) {
    const auto seeded = [](double value, [[maybe_unused]] int entry, [[maybe_unused]] double slope) {
      Dual<slopes> number = value;
      if constexpr (slopes > 0)
        number.slopes[entry] = slope;
      return number;
    };
    const std::size_t size = points.size();
    const std::size_t entries = tests.size() - 1;
    double without_v = 0;
    for (std::size_t q = 0; q < size; ++q) {
      const auto u = function_from<sides, Dual<slopes>, has_rate, has_lifting>(
          [&](int k) { return seeded(arrays.u[k * size + q], k, 1); },
          [&](int c) { return seeded(arrays.rates[c * size + q], c * per_side, arrays.rate_slope); });
      for (std::size_t i = 0; i < entries + (q == 0 ? 1 : 0); ++i) {
        const Dual<slopes> result = term(points[q], u, tests[i]);
        (i < entries ? arrays.residual[i * size + q] : without_v) = result.value;
        for (int j = 0; j < slopes && i < entries; ++j)
          arrays.jacobian[(i * slopes + j) * size + q] = result.slopes[j];
      }
    }
    return without_v;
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
