#include "base/parameter.h"

#include "base/catalog.h"

#include <fmt/core.h>

namespace ashlar {

ParameterBase::ParameterBase(std::string key, std::string default_text, std::string meaning)
    : key_(std::move(key)), default_text_(std::move(default_text)), meaning_(std::move(meaning)) {
  catalog::add(*this);
}

ParameterBase::~ParameterBase() {
  catalog::remove(*this);
}

bool ParameterBase::is_set(const Parameters& parameters) const {
  return parameters.settings_.contains(key_) && !same_value(text(parameters), text(Parameters()));
}

std::string ParameterBase::place(const Parameters& parameters) const {
  const auto setting = parameters.settings_.find(key_);
  if (setting == parameters.settings_.end() || setting->second.place.empty())
    return key_;
  return fmt::format("{}: {}", setting->second.place, key_);
}

void ParameterBase::refuse(const Parameters& parameters, std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", place(parameters), cause));
}

std::string ParameterBase::text(const Parameters& parameters) const {
  const auto setting = parameters.settings_.find(key_);
  if (setting == parameters.settings_.end())
    return anchored(default_text_, {});
  return anchored(setting->second.text, setting->second.folder);
}

void ParameterBase::validate(std::string_view given) const {
  try {
    try_parsing(given);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}\n  Expected: {}", key_, error.what(), describe_range()));
  }
}

} // namespace ashlar
