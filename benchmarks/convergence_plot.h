#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

namespace ashlar::benchmark {

struct Curve {
  std::string name;
  std::vector<std::array<double, 2>> points; ///< DoFs and error
};

struct Panel {
  std::string title;
  int root; ///< of the DoFs, in which exponential convergence is a line
  std::vector<Curve> curves;
};

/// One panel at the origin. The first curve sets its ranges.
inline std::string panel_as_svg(const Panel& panel, int width, int height) {
  constexpr std::array styles{R"(stroke="#0072b2" stroke-width="2")",
                              R"(stroke="#0072b2" stroke-dasharray="2 3")",
                              R"(stroke="#d55e00" stroke-width="2")"};
  const auto& first = panel.curves.front().points;
  const auto root = [&](double dofs) { return std::pow(dofs, 1. / panel.root); };
  const double right = 1.3 * root(first.back()[0]);
  const int bottom = static_cast<int>(std::floor(std::log10(first.back()[1])));
  const auto y_of = [&](double exponent) { return height * (exponent - 0.5) / (bottom - 0.5); };

  std::string svg = fmt::format(R"(<text y="-8" font-weight="bold">{}</text>)", panel.title);
  for (int exponent = 0; exponent >= bottom; exponent -= bottom < -3 ? 2 : 1)
    svg += fmt::format(
        R"(<path d="M0 {0:.1f}h{1}" stroke="#ddd"/><text x="-4" y="{0:.1f}" dy="4" text-anchor="end">1e{2}</text>)",
        y_of(exponent), width, exponent);
  for (int dofs = 100, power = 2; root(dofs) < right; dofs *= 10, ++power)
    if (root(dofs) > right / 6)
      svg += fmt::format(
          R"(<path d="M{0:.1f} 0v{1}" stroke="#ddd"/><text x="{0:.1f}" y="{1}" dy="14" text-anchor="middle">1e{2}</text>)",
          width * root(dofs) / right, height, power);
  svg += fmt::format(
      R"(<svg width="{0}" height="{1}" fill="none"><rect width="{0}" height="{1}" stroke="#666"/>)", width,
      height);
  for (std::size_t k = 0; const Curve& curve : panel.curves) {
    svg += fmt::format(R"(<polyline {} points=")", styles.at(k++));
    for (const auto [dofs, error] : curve.points)
      svg += fmt::format("{:.1f},{:.1f} ", width * root(dofs) / right, y_of(std::log10(error)));
    svg += R"("/>)";
  }
  return svg + "</svg>";
}

inline std::string as_svg(const std::vector<Panel>& panels, const std::string& caption) {
  constexpr int columns = 5;
  constexpr int width = 170;
  constexpr int height = 150;
  constexpr int margin = 48;
  const int rows = (static_cast<int>(panels.size()) + columns - 1) / columns;
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {}" font-family="sans-serif" font-size="12">)"
      R"(<rect width="100%" height="100%" fill="white"/><text x="{}" y="18">{}</text>)"
      "\n",
      columns * (width + margin) + 15, rows * (height + margin) + 30, margin, caption);
  for (int k = 0; const Panel& panel : panels) {
    svg += fmt::format("<g transform=\"translate({} {})\">{}</g>\n", margin + k % columns * (width + margin),
                       margin + 4 + k / columns * (height + margin), panel_as_svg(panel, width, height));
    ++k;
  }
  return svg + "</svg>\n";
}

} // namespace ashlar::benchmark
