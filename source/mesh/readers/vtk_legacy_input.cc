#include "mesh/readers/vtk_legacy_input.h"

#include "base/strings.h"

#include <fmt/core.h>

namespace ashlar {

std::string VtkLegacyInput::keyword() {
  return strings::folded(word());
}

std::string_view VtkLegacyInput::word() {
  while (!text_.at_end()) {
    if (const std::string_view found = text_.word("a keyword"); strings::folded(found) != "metadata")
      return found;
    skip_metadata();
  }
  return {};
}

VtkArray VtkLegacyInput::read(std::size_t tuples, std::size_t components, std::string_view type) {
  const VtkNumberType& number = number_type(type);
  const std::size_t size = begin_array(tuples, components);
  if (is_binary_)
    return number.decode_all(text_.bytes(size * number.bytes, "an array"), std::endian::big);
  VtkArray values;
  while (values.size() < size)
    values.push_back(text_.real("a number"));
  return values;
}

void VtkLegacyInput::skip(std::size_t tuples, std::size_t components, std::string_view type) {
  const std::string name = strings::folded(type);
  if (name == "bit" && is_binary_) {
    text_.skip_line();
    text_.bytes((tuples * components + 7) / 8, "an array");
    return;
  }
  const std::size_t size = begin_array(tuples, components);
  if (name.ends_with("string"))
    for (std::size_t i = 0; i < size; ++i)
      skip_string();
  else if (is_binary_)
    text_.bytes(size * number_type(type).bytes, "an array");
  else
    for (std::size_t i = 0; i < size; ++i)
      text_.word("a number");
}

std::size_t VtkLegacyInput::begin_array(std::size_t tuples, std::size_t components) {
  components_ = components;
  const std::size_t size = text_.as_count(static_cast<long>(tuples), "entries", components) * components;
  // Some writers of text start the numbers on the heading's line.
  if (is_binary_ || text_.at_line_end())
    text_.skip_line();
  return size;
}

const VtkNumberType& VtkLegacyInput::number_type(std::string_view name) const {
  const VtkNumberType* type = VtkNumberType::find(name);
  if (type == nullptr)
    text_.refuse(fmt::format("expected a type, such as int or double, but found {}", strings::excerpt(name)));
  return *type;
}

void VtkLegacyInput::skip_string() {
  if (!is_binary_)
    return text_.skip_line();
  // The first two bits say in how many bytes the length is written.
  const auto first = text_.binary<std::uint8_t>(std::endian::big, "a string");
  std::size_t length = first & 0x3FU;
  for (int left = (8 >> (first >> 6U)) - 1; left > 0; --left)
    length = length << 8U | text_.binary<std::uint8_t>(std::endian::big, "a string");
  text_.bytes(length, "a string");
}

/// A blank line ends it, unless that is the name of a component.
void VtkLegacyInput::skip_metadata() {
  for (text_.skip_line(); !text_.at_line_end(); text_.skip_line())
    if (strings::folded(text_.rest_of_line()) == "component_names")
      for (; components_ > 0; --components_)
        text_.skip_line();
}

} // namespace ashlar
