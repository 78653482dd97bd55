#pragma once

#include "base/parameter.h"

#include <string>
#include <string_view>
#include <vector>

/// The declared parameters, found by keys as users type them.
namespace ashlar::catalog {

void add(const ParameterBase& parameter);
void remove(const ParameterBase& parameter);

/// In the order of the manual, with each section's parameters together and before its subsections.
std::vector<const ParameterBase*> all();

/// Throws InputError for an unknown key, with the nearest valid one and those of its section.
const ParameterBase& find(std::string_view key);

/// A section's path, such as `Solver/Schwarz`, as declared. Throws InputError likewise.
std::string find_section(std::string_view path);

/// What stands before and after the last slash of a key or a section's path.
std::string_view parent_of(std::string_view path);
std::string_view name_of(std::string_view path);

} // namespace ashlar::catalog
