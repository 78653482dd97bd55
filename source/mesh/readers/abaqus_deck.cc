#include "mesh/readers/abaqus_deck.h"

#include "base/strings.h"
#include "base/text_file.h"

#include <fmt/core.h>

#include <charconv>

namespace ashlar {
namespace {

constexpr ElementKind abaqus_line_3(Figure::line, "0 01 1");
constexpr ElementKind abaqus_hexahedron_27(Figure::hexahedron,
                                           "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37 "
                                           "01234567 0123 4567 0145 1256 2367 0347");

std::string squeezed(std::string_view text) {
  return strings::replaced(strings::folded(text), " ", "");
}

/// Commas between quotes are text.
void split_fields(std::string_view line, std::vector<std::string_view>& fields) {
  fields.clear();
  bool is_quoted = false;
  for (std::size_t start = 0, i = 0; i <= line.size(); ++i)
    if (i == line.size() || (line[i] == ',' && !is_quoted)) {
      fields.push_back(strings::trimmed(line.substr(start, i - start)));
      start = i + 1;
    } else if (line[i] == '"') {
      is_quoted = !is_quoted;
    }
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
}

/// A comma at the end continues it, but some writers leave one before the data.
AbaqusBlock read_heading(std::string_view line, Scanner& text) {
  std::string whole(line.substr(1));
  while (whole.ends_with(',')) {
    Scanner ahead = text;
    ahead.skip_line();
    const std::string_view next = ahead.rest_of_line();
    const bool is_flag = squeezed(next) == "generate" || squeezed(next) == "internal";
    if (next.starts_with('*') || (next.find('=') == std::string_view::npos && !is_flag))
      break;
    whole += next;
    text = ahead;
  }

  std::vector<std::string_view> fields;
  split_fields(whole, fields);
  AbaqusBlock block{fields.empty() ? "" : squeezed(fields[0]), {}, text};
  for (std::size_t i = 1; i < fields.size(); ++i) {
    const std::string_view name = fields[i].substr(0, fields[i].find('='));
    const std::string_view value = fields[i].substr(std::min(name.size() + 1, fields[i].size()));
    block.options[squeezed(name)] = as_utf8(without_quotes(strings::trimmed(value)));
  }
  return block;
}

} // namespace

bool AbaqusLines::next() {
  while (!text_.at_end())
    if (const std::string_view line = text_.rest_of_line(); !line.starts_with("**")) {
      split_fields(line, fields_);
      if (!fields_.empty())
        return true;
    }
  return false;
}

std::string AbaqusBlock::option(const std::string& name) const {
  const auto found = options.find(name);
  return found == options.end() ? "" : found->second;
}

std::string AbaqusBlock::required(const std::string& name) const {
  if (option(name).empty())
    data.refuse(fmt::format("*{} needs '{}='", keyword, name));
  return option(name);
}

std::vector<AbaqusBlock> abaqus_blocks(Scanner text) {
  std::vector<AbaqusBlock> blocks;
  std::size_t last_start = 0;
  const auto close_at = [&](std::size_t end) {
    if (!blocks.empty()) {
      blocks.back().bytes = end - last_start;
      blocks.back().data = blocks.back().data.up_to(end);
    }
    last_start = end;
  };
  while (!text.at_end()) {
    const std::size_t start = text.position();
    if (const std::string_view line = text.rest_of_line(); line.starts_with('*') && !line.starts_with("**")) {
      close_at(start);
      blocks.push_back(read_heading(line, text));
    }
  }
  close_at(text.position());
  return blocks;
}

std::string_view without_quotes(std::string_view name) {
  return name.size() >= 2 && name.front() == '"' && name.back() == '"' ? name.substr(1, name.size() - 2)
                                                                       : name;
}

const ElementKind* abaqus_kind(std::string_view type) {
  using namespace kinds;
  using ByNumber = std::map<int, const ElementKind*>;
  // A type is a family, a number, and letters for the formulation. The number counts nodes, but for beams.
  static const ByNumber solids{{4, &tetrahedron_4},
                               {8, &hexahedron_8},
                               {10, &tetrahedron_10},
                               {20, &hexahedron_20},
                               {27, &abaqus_hexahedron_27}};
  static const ByNumber sheets{{3, &triangle_3},      {4, &quadrilateral_4}, {6, &triangle_6},
                               {8, &quadrilateral_8}, {9, &quadrilateral_9}, {65, &triangle_6}};
  static const ByNumber trusses{{2, &line_2}, {3, &abaqus_line_3}};
  static const ByNumber beams{{21, &line_2}, {22, &abaqus_line_3}, {23, &line_2},
                              {31, &line_2}, {32, &abaqus_line_3}, {33, &line_2}};
  static const std::vector<std::pair<std::string_view, const ByNumber*>> families{
      {"c3d dc3d dcc3d ac3d ec3d emc3d f3d fc3d q3d", &solids},
      {"cps cpe cpeg c2d dc2d dcc2d ac2d emc2d cax cgax dcax dccax acax s ds stri m3d sfm3d r3d", &sheets},
      {"t2d t3d dc1d dcc1d ac1d r2d rb2d rb3d", &trusses},
      {"b pipe", &beams}};

  const std::string name = strings::folded(type);
  for (const auto& [prefixes, by_number] : families)
    for (const std::string_view prefix : strings::split(prefixes, ' '))
      if (int number = 0; name.starts_with(prefix)) {
        std::from_chars(&name[prefix.size()], name.data() + name.size(), number);
        if (by_number->contains(number))
          return by_number->at(number);
      }
  return nullptr;
}

const std::vector<std::string_view>& abaqus_faces(Figure figure) {
  static const std::map<Figure, std::vector<std::string_view>> faces{
      {Figure::point, {}},
      {Figure::line, {"0", "1"}},
      {Figure::triangle, {"01", "12", "20"}},
      {Figure::quadrilateral, {"01", "12", "23", "30"}},
      {Figure::tetrahedron, {"012", "031", "132", "230"}},
      {Figure::hexahedron, {"0123", "4765", "0451", "1562", "2673", "3740"}}};
  return faces.at(figure);
}

} // namespace ashlar
