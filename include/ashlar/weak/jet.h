#pragma once

#include <deal.II/base/tensor.h>

#include <array>
#include <type_traits>

/// @file
/// What a weak form can ask of its solution `u` and its test function `v` at a point.

namespace ashlar {

/// The gradients of as many components as fit no dealii::Tensor. They can be added, subtracted and scaled.
template <int components, int dim, typename Number>
struct Gradients : std::array<dealii::Tensor<1, dim, Number>, components> {
  /// Each component's derivative in a direction.
  friend auto operator*(const Gradients& a, const dealii::Tensor<1, dim>& direction) {
    dealii::Tensor<1, components, Number> slopes;
    for (int c = 0; c < components; ++c)
      slopes[c] = a[c] * direction;
    return slopes;
  }
  /// The sum over the components, as in `scalar_product(grad(u), grad(v))`.
  friend Number scalar_product(const Gradients& a, const Gradients<components, dim, double>& b) {
    Number sum = 0;
    for (int c = 0; c < components; ++c)
      sum += a[c] * b[c];
    return sum;
  }

  /// @cond
  friend Gradients operator+(Gradients a, const Gradients& b) {
    for (int c = 0; c < components; ++c)
      a[c] += b[c];
    return a;
  }
  friend Gradients operator*(const Number& factor, Gradients a) {
    for (auto& gradient : a)
      gradient *= factor;
    return a;
  }
  friend Gradients operator-(const Gradients& a, const Gradients& b) { return a + -1. * b; }
  /// @endcond
};

/// A function at a point of a cell. `Number` is Dual for the solution, and double for the test function.
template <int dim, int components, typename Number, bool has_rate, bool has_lifting>
struct Jet {
  /// A number, or a vector of the components.
  using Value = std::conditional_t<components == 1, Number, dealii::Tensor<1, components, Number>>;
  /// With several components, entry `[c]` is the gradient of component c.
  using Gradient = std::conditional_t<components == 1, dealii::Tensor<1, dim, Number>,
                                      std::conditional_t<components == dim, dealii::Tensor<2, dim, Number>,
                                                         Gradients<components, dim, Number>>>;

  /// @cond
  Value value{};
  Gradient gradient{};
  Value rate{};
  Gradient lifting{};

  static constexpr bool knows_rate = has_rate;
  static constexpr bool knows_lifting = has_lifting;
  /// @endcond
};

/// Something on both sides of a face. Beyond a Dirichlet boundary the solution has the given value, the test
/// function is zero, and both keep their gradient and lifting.
template <typename T>
struct Sides {
  T inside;  ///< where the normal comes from
  T outside; ///< where it points
};

/// A Jet of any kind.
template <typename T>
concept AnyJet = requires {
  T::knows_rate;
};

/// u
auto value(const AnyJet auto& u) {
  return u.value;
}

/// ∇u
auto grad(const AnyJet auto& u) {
  return u.gradient;
}

/// ∂u/∂t, in the cell term of a form that says `static constexpr bool is_transient = true`.
template <AnyJet U>
auto dt(const U& u) {
  static_assert(U::knows_rate,
                "dt() takes the solution, in the cell term of a form with is_transient = true");
  return u.rate;
}

/// In a cell r([u]), and on a face e its own r_e([u]), shaped like the gradient. The form must say
/// `static constexpr bool has_liftings = true`.
template <AnyJet U>
auto lifting(const U& u) {
  static_assert(U::knows_lifting, "lifting() needs the cell or face term of a form with has_liftings = true");
  return u.lifting;
}

/// u on both sides.
template <AnyJet U>
Sides<typename U::Value> value(const Sides<U>& u) {
  return {value(u.inside), value(u.outside)};
}

/// ∇u on both sides.
template <AnyJet U>
Sides<typename U::Gradient> grad(const Sides<U>& u) {
  return {grad(u.inside), grad(u.outside)};
}

/// r_e([u]) on both sides.
template <AnyJet U>
Sides<typename U::Gradient> lifting(const Sides<U>& u) {
  return {lifting(u.inside), lifting(u.outside)};
}

/// Inside minus outside. Of a function, that of its value.
template <typename T>
auto jump(const Sides<T>& a) {
  if constexpr (AnyJet<T>)
    return jump(value(a));
  else
    return T(a.inside - a.outside);
}

/// Half the sum of the two sides. Of a function, that of its value.
template <typename T>
auto mean(const Sides<T>& a) {
  if constexpr (AnyJet<T>)
    return mean(value(a));
  else
    return T(0.5 * (a.inside + a.outside));
}

/// The value on the side that a flow comes from; `flow` is its speed along the normal.
template <AnyJet U>
auto upwind(const auto& flow, const Sides<U>& u) {
  return value(flow > 0 ? u.inside : u.outside);
}

} // namespace ashlar
