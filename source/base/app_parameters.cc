#include "base/catalog.h"

#include <ashlar/base/app_parameters.h>

#include <fmt/core.h>

#include <limits>

namespace ashlar {
namespace {

template <typename T>
T value_of(const std::string& key, const Parameters& parameters) {
  return dynamic_cast<const Parameter<T>&>(catalog::find(key))(parameters);
}

} // namespace

void AppParameter::keep(std::shared_ptr<const void> declaration) {
  declaration_ = std::move(declaration);
  try {
    const ParameterBase& parameter = catalog::find(key_);
    parameter.validate(parameter.default_text());
  } catch (const InputError& error) {
    throw std::logic_error(fmt::format("the default of {}", error.what()));
  }
}

void AppParameter::refuse(const Parameters& parameters, std::string_view cause) const {
  catalog::find(key_).refuse(parameters, cause);
}

NumberParameter::NumberParameter(std::string key, double default_value, const Bounds& bounds,
                                 std::string meaning)
    : AppParameter(std::move(key)) {
  constexpr double any = std::numeric_limits<double>::max();
  keep(std::make_shared<Parameter<double>>(
      this->key(), fmt::format("{}", default_value),
      range::real(bounds.above.value_or(bounds.from.value_or(-any)), bounds.to.value_or(any), !bounds.above),
      std::move(meaning)));
}

double NumberParameter::operator()(const Parameters& parameters) const {
  return value_of<double>(key(), parameters);
}

IntegerParameter::IntegerParameter(std::string key, long default_value, long from, long to,
                                   std::string meaning)
    : AppParameter(std::move(key)) {
  keep(std::make_shared<Parameter<long>>(this->key(), std::to_string(default_value), range::integer(from, to),
                                         std::move(meaning)));
}

long IntegerParameter::operator()(const Parameters& parameters) const {
  return value_of<long>(key(), parameters);
}

ChoiceParameter::ChoiceParameter(std::string key,
                                 const std::vector<std::pair<std::string, std::string>>& choices,
                                 std::string meaning)
    : AppParameter(std::move(key)) {
  std::vector<Choice> all;
  all.reserve(choices.size());
  for (const auto& [name, text] : choices)
    all.push_back({name, text});
  keep(std::make_shared<Parameter<std::string>>(this->key(), all.at(0).name, range::one_of(all),
                                                std::move(meaning)));
}

std::string ChoiceParameter::operator()(const Parameters& parameters) const {
  return value_of<std::string>(key(), parameters);
}

FormulaParameter::FormulaParameter(std::string key, std::string default_text, std::string meaning, By by)
    : AppParameter(std::move(key)), by_(by) {
  keep(std::make_shared<Parameter<std::string>>(
      this->key(), std::move(default_text),
      range::text(fmt::format("a formula, or one for each {}: 'where: formula; where: formula'",
                              by == By::material ? "material" : "boundary")),
      std::move(meaning)));
}

} // namespace ashlar
