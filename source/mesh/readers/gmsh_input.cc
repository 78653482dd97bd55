#include "mesh/readers/gmsh_input.h"

#include "base/strings.h"

#include <fmt/core.h>

#include <cstdint>

namespace ashlar {

void GmshInput::turn_binary(long bytes_per_size) {
  if (bytes_per_size != 4 && bytes_per_size != 8)
    text_.refuse(fmt::format("the size of a number is {}, but must be 4 or 8", bytes_per_size));
  is_binary_ = true;
  has_short_sizes_ = bytes_per_size == 4;
  begin_data();
  const long one = integer("the binary number 1");
  if (one != 1 && one != 1L << 24)
    text_.refuse("the file calls itself binary, but lacks the binary number 1 that should follow");
  order_ = one == 1 ? std::endian::little : std::endian::big;
}

void GmshInput::begin_data() {
  if (is_binary_)
    text_.skip_line();
}

long GmshInput::integer(std::string_view what) {
  return is_binary_ ? text_.binary<std::int32_t>(order_, what) : text_.integer(what);
}

long GmshInput::size(std::string_view what) {
  if (!is_binary_)
    return text_.integer(what);
  return has_short_sizes_ ? text_.binary<std::uint32_t>(order_, what)
                          : text_.binary<std::int64_t>(order_, what);
}

double GmshInput::real(std::string_view what) {
  return is_binary_ ? text_.binary<double>(order_, what) : text_.real(what);
}

std::size_t GmshInput::count(std::string_view items, std::size_t numbers_each) {
  return text_.as_count(size("a count"), items, 2 * numbers_each);
}

int GmshInput::dimension() {
  const long dimension = integer("a dimension");
  if (dimension < 0 || dimension > 3)
    text_.refuse(fmt::format("expected a dimension from 0 to 3, but found {}", dimension));
  return static_cast<int>(dimension);
}

void GmshInput::skip_integers(std::size_t count) {
  for (; count > 0; --count)
    integer("a tag");
}

void GmshInput::skip_reals(std::size_t count) {
  // Not parsed, as Gmsh rounds the bounds of an empty entity to past the largest double.
  for (; count > 0; --count)
    if (is_binary_)
      real("a number");
    else if (const std::string_view word = text_.word("a number"); word.starts_with('$'))
      text_.refuse(fmt::format("expected a number, but found {}", strings::excerpt(word)));
}

} // namespace ashlar
