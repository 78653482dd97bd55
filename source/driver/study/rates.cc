#include "driver/study/rates.h"

#include <cmath>

namespace ashlar {
namespace {

bool has_result(const Json& run) {
  return run.contains("last") && run["status"] != "failed";
}

/// Not a number if it is missing.
double number_at(const Json& run, const char* path) {
  const Json::json_pointer pointer(path);
  return run.contains(pointer) && run[pointer].is_number() ? run[pointer].get<double>() : std::nan("");
}

void add_if_finite(Json& object, const char* key, double value) {
  if (std::isfinite(value))
    object[key] = value;
}

std::optional<std::size_t> fastest_of(const StudyPlan& plan, std::initializer_list<std::string_view> keys) {
  for (std::size_t k = plan.varied().size(); k-- > 0;)
    if (std::ranges::count(keys, plan.varied()[k].key) > 0)
      return k;
  return {};
}

double width_of(const Json& run, const std::string& key) {
  if (key == "Mesh/Refinements")
    return std::exp2(-std::stod(run["settings"][key].get<std::string>()));
  return std::pow(number_at(run, "/last/cells"), -1 / number_at(run, "/dimension"));
}

/// How fast the logarithm of each quantity falls, over a step of this length.
void add_decay(Json& run, const char* name, const Json& before, double step, bool with_condition) {
  constexpr std::array quantities{std::pair("l2", "/last/errors/l2"), std::pair("h1", "/last/errors/h1"),
                                  std::pair("energy", "/last/errors/energy"),
                                  std::pair("estimate", "/last/estimate"),
                                  std::pair("condition", "/last/condition")};
  Json rates;
  for (const auto& [key, path] : std::span(quantities).first(quantities.size() - (with_condition ? 0 : 1)))
    add_if_finite(rates, key, std::log(number_at(before, path) / number_at(run, path)) / step);
  if (!rates.is_null())
    run[name] = std::move(rates);
}

/// The run on the fewest ranks above `bound`; with `sign` -1, that on the most below it.
const Json* next_by_ranks(std::span<const Json> group, int sign, double bound) {
  const Json* found = nullptr;
  for (const Json& run : group)
    if (const double ranks = sign * number_at(run, "/ranks");
        has_result(run) && ranks > sign * bound && (!found || ranks < sign * number_at(*found, "/ranks")))
      found = &run;
  return found;
}

} // namespace

std::optional<std::size_t> width_variation(const StudyPlan& plan) {
  return fastest_of(plan, {"Mesh/Refinements", "Mesh/Subdivisions", "Mesh/File"});
}

void add_rates(const StudyPlan& plan, Json& runs) {
  const std::optional<std::size_t> width = width_variation(plan);
  const std::optional<std::size_t> degree = fastest_of(plan, {"Discretization/Degree"});
  const std::optional<std::size_t> size =
      width ? width
      : degree
          ? degree
          : fastest_of(plan, {"Mesh/Local refinements", "Adaptation/Tolerance", "Adaptation/Goal/Tolerance",
                              "Adaptation/Max cycles", "Adaptation/Max DoFs"});
  for (std::size_t index = 0; index < runs.size(); ++index) {
    Json& run = runs[index];
    if (!has_result(run))
      continue;
    const auto before_in = [&](std::optional<std::size_t> variation) -> const Json* {
      const std::optional<std::size_t> other = variation ? plan.before(index, *variation) : std::nullopt;
      return other && has_result(runs[*other]) ? &runs[*other] : nullptr;
    };
    const auto log_ratio = [&](const Json& before, const char* path) {
      return std::log(number_at(run, path) / number_at(before, path));
    };

    if (width)
      add_if_finite(run, "h", width_of(run, plan.varied()[*width].key));
    // Runs that adapt to a tolerance have no h or p to speak of.
    if (const Json* before = before_in(width); before && before->at("cycles") == run["cycles"])
      add_decay(run, "rates", *before, -log_ratio(*before, "/h"), true);
    if (const Json* before = before_in(degree); before && before->at("cycles") == run["cycles"])
      add_decay(run, "degree_rates", *before,
                number_at(run, "/last/degree_max") - number_at(*before, "/last/degree_max"), false);
    if (const Json* before = before_in(size))
      add_decay(run, "dof_rates", *before, log_ratio(*before, "/last/dofs"), true);
  }
}

void add_scaling(const StudyPlan& plan, int cores, Json& runs) {
  if (plan.ranks().empty())
    return;
  // In weak scaling the work grows, and is taken to be that of the unknowns.
  const auto speed = [&](const Json& run) {
    return (plan.weak().empty() ? 1 : number_at(run, "/dofs_solved")) / number_at(run, "/seconds");
  };
  const std::size_t count = plan.ranks().size();
  for (std::size_t index = 0; index < runs.size(); ++index) {
    Json& run = runs[index];
    const double ranks = number_at(run, "/ranks");
    run["meaningful"] = ranks <= cores;
    if (!has_result(run))
      continue;
    const std::span<const Json> group(&runs[index - index % count], count);
    const Json& base = *next_by_ranks(group, 1, 0);
    const double n = ranks / number_at(base, "/ranks");
    const double speedup = speed(run) / speed(base);
    run["baseline_ranks"] = Json(base["ranks"]);
    add_if_finite(run, "speedup", speedup);
    add_if_finite(run, "efficiency", speedup / n);
    if (const Json* before = next_by_ranks(group, -1, ranks)) {
      add_if_finite(run, "incremental_speedup", speed(run) / speed(*before));
      run["serial_fraction"] = {{"amdahl", (n / speedup - 1) / (n - 1)},
                                {"gustafson", (n - speedup) / (n - 1)}};
    }
  }
}

} // namespace ashlar
