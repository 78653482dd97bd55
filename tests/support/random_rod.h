#pragma once

#include <ashlar/driver/commands.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

namespace ashlar::test {

/// A random problem −(K u′)′ + c (u − u₀) = f on a rod, with narrow features in K, c and f, an offset u₀, any
/// units and contrasts. Its solution comes from quadrature, with no finite element in it.
class RandomRod {
public:
  explicit RandomRod(unsigned seed) : random_(seed) {
    length_ = chance(0.5) ? 1 : decades(-6, 3);
    start_ = chance(0.7) ? 0 : uniform(-3, 3) * length_;
    const double diffusion = chance(0.5) ? 1 : decades(-6, 6);
    const double size = chance(0.5) ? 1 : decades(-4, 4); // of the solution's variation
    offset_ = chance(0.5) ? 0 : size * decades(0, 4);
    tolerance_ = decades(-3.5, -1.5);

    diffusion_.base = diffusion;
    for (int k = count(2); k > 0; --k)
      diffusion_.features.push_back(feature(uniform(-1, 1) * std::log(1e4)));
    const double stiffness = diffusion / length_ / length_;
    if (chance(0.4)) {
      reaction_.base = chance(0.5) ? 0 : stiffness * decades(-1, 8);
      for (int k = count(1); k > 0; --k)
        reaction_.features.push_back(per_width(feature(stiffness * decades(-1, 2))));
    }
    source_.base = chance(0.5) ? 0 : size * (stiffness + reaction_.base) * uniform(-2, 2);
    for (int k = count(2); k > 0; --k)
      source_.features.push_back(per_width(feature(size * stiffness * uniform(-3, 3))));

    left_ = size * uniform(0.3, 1);
    transfer_ = chance(0.6) ? 0 : diffusion / length_ * decades(-2, 12);
    is_right_held_ = transfer_ == 0 && chance(0.6);
    inflow_ = size * diffusion / length_ * uniform(-1, 1);
    method_ = chance(0.5) ? "sipg" : "continuous";
    solve();
  }

  double tolerance() const { return tolerance_; }

  /// It probes the solution at as many points as `error_of` needs.
  std::map<std::string, std::string> settings() const {
    std::vector<std::string> probes;
    probes.reserve(probed_.size());
    for (const std::size_t node : probed_)
      probes.push_back(fmt::format("{}", start_ + length_ * nodes_[node]));
    const std::string reaction = reaction_.text(false);
    std::map<std::string, std::string> settings{
        {"Mesh/Dimension", "1"},
        {"Mesh/Lower corner", fmt::format("{}", start_)},
        {"Mesh/Upper corner", fmt::format("{}", start_ + length_)},
        {"Equation/Definitions", fmt::format("s = (x - ({}))/{}; c = {}", start_, length_, reaction)},
        {"Equation/Diffusion", diffusion_.text(true)},
        {"Equation/Reaction", "c"},
        {"Equation/Source", fmt::format("c*{} + {}", offset_, source_.text(false))},
        {"Boundary/Dirichlet", fmt::format("left: {}", offset_ + left_)},
        {"Discretization/Method", method_},
        {"Adaptation/Strategy", "hp"},
        {"Adaptation/Tolerance", fmt::format("{}", tolerance_)},
        {"Output/Probes", fmt::format("{}", fmt::join(probes, "; "))}};
    if (is_right_held_)
      settings["Boundary/Dirichlet"] += fmt::format("; right: {}", offset_);
    else
      settings["Boundary/Robin"] = fmt::format("right: [{}, {}]", transfer_, transfer_ * offset_ + inflow_);
    return settings;
  }

  /// A lower bound on the relative error in energy, from what a user sees: the probes and the fluxes.
  ///
  /// An error e at a point takes at least the energy e² / G, where G is the Green's function there. The flux
  /// through a held end is the form applied to u and the solution z that is 1 there, so its error is at most
  /// the energy norm of the error times that of z.
  double error_of(const Cycle& cycle) const {
    double worst = 0;
    for (std::size_t k = 0; k < probed_.size(); ++k) {
      const std::size_t node = probed_[k];
      const double error = cycle.probes[k] - offset_ - static_cast<double>(values_[node]);
      worst = std::max(worst, std::abs(error) * std::sqrt(static_cast<double>(conductances_[node])));
    }
    const double flux_error = cycle.fluxes[0].second - static_cast<double>(left_flux_);
    worst = std::max(worst, std::abs(flux_error) / std::sqrt(static_cast<double>(conductances_[0])));
    return worst / std::sqrt(static_cast<double>(energy_));
  }

private:
  using Real = long double;

  struct Feature {
    enum Shape { box, gaussian, lorentzian, tent, step, shape_count };
    int shape;
    double center;
    double width;
    double height;

    Real at(Real s) const {
      const Real t = (s - center) / width;
      return height * (shape == box          ? Real(std::abs(t) < 1)
                       : shape == gaussian   ? std::exp(-t * t)
                       : shape == lorentzian ? 1 / (1 + t * t)
                       : shape == tent       ? std::max(1 - std::abs(t), Real(0))
                                             : (std::tanh(t + 2) - std::tanh(t - 2)) / 2);
    }
    std::string text() const {
      const std::string t = fmt::format("((s - {})/{})", center, width);
      const std::array<std::string, shape_count> texts{
          fmt::format("(abs{} < 1 ? 1 : 0)", t), fmt::format("exp(-{}^2)", t), fmt::format("1/(1 + {}^2)", t),
          fmt::format("max(1 - abs{}, 0)", t), fmt::format("(tanh({0} + 2) - tanh({0} - 2))/2", t)};
      return fmt::format("({})*{}", height, texts.at(shape));
    }
  };

  /// The base plus the features, or times their exponential.
  struct Profile {
    double base = 0;
    std::vector<Feature> features;

    Real at(Real s, bool multiplies) const {
      Real sum = 0;
      for (const Feature& feature : features)
        sum += feature.at(s);
      return multiplies ? base * std::exp(sum) : base + sum;
    }
    std::string text(bool multiplies) const {
      std::string sum = "0";
      for (const Feature& feature : features)
        sum += " + " + feature.text();
      return fmt::format("({}){}({})", base, multiplies ? "*exp" : " + ", sum);
    }
  };

  // The standard's distributions differ between libraries.
  double uniform(double low, double high) { return low + (high - low) * (random_() / 0x1p32); }
  double decades(double low, double high) { return std::pow(10, uniform(low, high)); }
  bool chance(double probability) { return uniform(0, 1) < probability; }
  int count(int most) { return static_cast<int>(uniform(0, most + 1)); }
  Feature feature(double height) {
    return {count(Feature::shape_count - 1), uniform(0.02, 0.98), decades(-5, -1), height};
  }
  static Feature per_width(Feature feature) {
    feature.height /= feature.width;
    return feature;
  }

  /// Graded towards the ends, and towards each feature's centre and edges, which are nodes.
  void place_nodes() {
    constexpr int per_feature = 1500;
    constexpr int overall = 4000;
    const auto add_around = [&](double center, double scale) {
      for (int k = -per_feature; k <= per_feature; ++k)
        nodes_.push_back(center + scale * std::sinh(k * std::asinh(1 / scale) / per_feature));
    };
    for (int k = 0; k <= overall; ++k)
      nodes_.push_back(static_cast<double>(k) / overall);
    const double layer = std::sqrt(diffusion_.base / length_ / length_ / (reaction_.base + 1e-300));
    std::vector<double> probes{0.1, 0.3, 0.5, 0.7, 0.9};
    for (const double end : {0., 1.})
      add_around(end, std::min(layer / 100, 0.1));
    for (const Profile* profile : {&diffusion_, &reaction_, &source_})
      for (const Feature& feature : profile->features)
        for (const double place :
             {feature.center - feature.width, feature.center, feature.center + feature.width}) {
          add_around(place, std::min(feature.width / 10, layer / 100));
          probes.push_back(place + feature.width / 2);
        }
    std::erase_if(nodes_, [](double s) { return s < 0 || s > 1; });
    std::ranges::sort(nodes_);
    nodes_.erase(std::unique(nodes_.begin(), nodes_.end()), nodes_.end());
    for (const double s : probes)
      if (s > 1e-3 && s < 1 - 1e-3)
        probed_.push_back(std::ranges::lower_bound(nodes_, s) - nodes_.begin());
  }

  /// With the data frozen at its middle, each short stretch has a closed solution. It acts as a resistor with
  /// a leak and a source at each end, and the chain is summed from the right.
  void solve() {
    place_nodes();
    const std::size_t last = nodes_.size() - 1;
    std::vector<Real> resistances(last);
    std::vector<Real> leaks(last + 1);
    std::vector<Real> sources(last + 1);
    for (std::size_t k = 0; k < last; ++k) {
      const Real middle = (Real(nodes_[k]) + nodes_[k + 1]) / 2;
      const Real width = length_ * (Real(nodes_[k + 1]) - nodes_[k]);
      const Real diffusion = diffusion_.at(middle, true);
      const Real reaction = reaction_.at(middle, false);
      const Real phase = std::max(width * std::sqrt(reaction / diffusion), Real(1e-30));
      resistances[k] = width / diffusion * std::sinh(phase) / phase;
      for (const std::size_t node : {k, k + 1}) {
        leaks[node] += reaction * width * std::tanh(phase / 2) / phase;
        sources[node] += source_.at(middle, false) * width * std::tanh(phase / 2) / phase;
      }
    }

    // All that lies to the right of a node, itself included, draws the flux  conductance u − current.
    conductances_ = leaks;
    std::vector<Real> currents = sources;
    conductances_[last] += is_right_held_ ? Real(1e300) : transfer_;
    currents[last] += inflow_;
    for (std::size_t k = last; k-- > 0;) {
      const Real passed = 1 / (1 + conductances_[k + 1] * resistances[k]);
      conductances_[k] += passed * conductances_[k + 1];
      currents[k] += passed * currents[k + 1];
    }
    values_.assign(1, left_);
    left_flux_ = currents[0] - conductances_[0] * left_;
    Real resistance_behind = 0;
    for (std::size_t k = 0; k < last; ++k) {
      const Real flux =
          (conductances_[k + 1] * values_[k] - currents[k + 1]) / (1 + conductances_[k + 1] * resistances[k]);
      values_.push_back(values_[k] - flux * resistances[k]);
      energy_ += flux * flux * resistances[k];
      resistance_behind = resistance_behind / (1 + resistance_behind * leaks[k]) + resistances[k];
      conductances_[k + 1] += 1 / resistance_behind;
    }
    conductances_[0] += 1 / std::reduce(resistances.begin(), resistances.end()); // z may be the constant 1

    Real mass = 0;
    Real mean = 0;
    for (std::size_t k = 0; k <= last; ++k) {
      mass += leaks[k];
      mean += leaks[k] * values_[k];
    }
    for (std::size_t k = 0; k <= last && mass > 0; ++k)
      energy_ += leaks[k] * std::pow(values_[k] - mean / mass, 2);
  }

  std::mt19937 random_;
  double start_ = 0;
  double length_ = 1;
  double offset_ = 0;
  double tolerance_ = 0;
  Profile diffusion_;
  Profile reaction_;
  Profile source_;
  double left_ = 0; ///< above the offset
  bool is_right_held_ = false;
  double transfer_ = 0;
  double inflow_ = 0;
  std::string method_;

  std::vector<double> nodes_; ///< as shares of the length
  std::vector<std::size_t> probed_;
  std::vector<Real> values_;
  /// 1 / G at each node; at the first, the energy of z.
  std::vector<Real> conductances_;
  Real left_flux_ = 0;
  Real energy_ = 0;
};

} // namespace ashlar::test
