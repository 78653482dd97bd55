#include "base/strings.h"
#include "mesh/domain.h"
#include "mesh/summary.h"
#include "output/console.h"

#include <ashlar/driver/commands.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace ashlar {
namespace {

std::vector<double> leading(const Vertex& vertex, int dimension) {
  return {vertex.begin(), vertex.begin() + dimension};
}

std::string summary_as_json(const MeshSummary& mesh) {
  using nlohmann::ordered_json;
  const auto with_extent = [&](ordered_json object, const Extent& extent) {
    object["measure"] = extent.measure;
    object["lower_corner"] = leading(extent.lower, mesh.dimension);
    object["upper_corner"] = leading(extent.upper, mesh.dimension);
    return object;
  };
  const auto list_of = [&](const std::vector<LabelledExtent>& parts) {
    ordered_json list = ordered_json::array();
    for (const auto& [label, extent] : parts) {
      ordered_json entry{{"id", label.id}};
      if (!label.name.empty())
        entry["name"] = label.name;
      list.push_back(with_extent(entry, extent));
    }
    return list;
  };

  std::size_t cells = 0;
  for (const auto& [kind, count] : mesh.file.cells)
    cells += count;
  ordered_json json = with_extent({{"format", mesh.file.format},
                                   {"dimension", mesh.dimension},
                                   {"cells", cells},
                                   {"cell_types", mesh.file.cells},
                                   {"curved_cells", mesh.file.curved_cells},
                                   {"coarse_cells", mesh.coarse_cells}},
                                  mesh.whole);
  json["boundaries"] = list_of(mesh.boundaries);
  json["materials"] = list_of(mesh.materials);
  json["warnings"] = mesh.warnings;
  return json.dump(2, ' ', false, ordered_json::error_handler_t::replace); // a path need not be UTF-8
}

std::string summary_as_text(const MeshSummary& mesh) {
  constexpr std::array<std::string_view, 4> measures{"ends", "length", "area", "volume"};
  const auto place_of = [&](const Extent& extent) {
    return fmt::format("({:g}) to ({:g})", fmt::join(leading(extent.lower, mesh.dimension), ", "),
                       fmt::join(leading(extent.upper, mesh.dimension), ", "));
  };
  const auto table_of = [&](std::string_view title, int dimension, const std::vector<LabelledExtent>& parts) {
    std::size_t width = title.size();
    for (const LabelledExtent& part : parts)
      width = std::max(width, part.label.name.size());
    std::string table =
        fmt::format("\n\n{:>6}  {:{}}  {:>16}  within", "id", title, width, measures.at(dimension));
    for (const auto& [label, extent] : parts)
      table += fmt::format("\n{:>6}  {:{}}  {:>16.10g}  {}", label.id, strings::printable(label.name), width,
                           extent.measure, place_of(extent));
    return table;
  };

  std::vector<std::string> cells;
  cells.reserve(mesh.file.cells.size());
  for (const auto& [kind, count] : mesh.file.cells)
    cells.push_back(fmt::format("{} × {}", count, kind));
  if (mesh.file.curved_cells > 0)
    cells.push_back(fmt::format("{} of them curved", mesh.file.curved_cells));
  return fmt::format("Format:    {}\nDimension: {}\nCells:     {}\nMeasure:   {:.10g}\nWithin:    {}",
                     strings::printable(mesh.file.format), mesh.dimension, strings::joined(cells),
                     mesh.whole.measure, place_of(mesh.whole)) +
         table_of("boundary", mesh.dimension - 1, mesh.boundaries) +
         table_of("material", mesh.dimension, mesh.materials);
}

} // namespace

void show_mesh(const std::filesystem::path& file, Layout layout, std::ostream& log, MPI_Comm communicator) {
  const MeshSummary mesh = summarize(describe_mesh_file(file, communicator));
  Console console(log, communicator);
  for (const std::string& warning : mesh.warnings)
    console.warning(warning);
  console.line(layout == Layout::json ? summary_as_json(mesh) : summary_as_text(mesh));
}

} // namespace ashlar
