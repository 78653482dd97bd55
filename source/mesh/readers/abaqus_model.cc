#include "mesh/readers/abaqus_model.h"

#include "base/strings.h"
#include "mesh/vertex_math.h"

#include <fmt/core.h>

#include <numbers>

namespace ashlar {
namespace {

/// The blocks between the one at `index` and its *End, to which `index` moves.
std::vector<const AbaqusBlock*> take_enclosed(std::span<const AbaqusBlock> blocks, std::size_t& index) {
  const AbaqusBlock& opening = blocks[index];
  std::vector<const AbaqusBlock*> enclosed;
  while (++index < blocks.size() && blocks[index].keyword != "end" + opening.keyword)
    enclosed.push_back(&blocks[index]);
  if (index == blocks.size())
    opening.data.refuse(fmt::format("this *{0} has no *end {0}; the file is truncated", opening.keyword));
  return enclosed;
}

template <std::size_t size>
std::array<double, size> next_numbers(AbaqusLines& lines) {
  std::array<double, size> numbers{};
  if (lines.next())
    for (std::size_t i = 0; i < std::min(size, lines.fields().size()); ++i)
      numbers[i] = lines.fields()[i].empty() ? 0 : lines.place().as_real(lines.fields()[i], "a number");
  return numbers;
}

} // namespace

std::vector<AbaqusInstance> abaqus_instances(std::span<const AbaqusBlock> blocks, FileMesh& file) {
  std::vector<AbaqusInstance> parts;
  std::map<std::string, std::size_t> part_of_name;
  std::vector<AbaqusInstance> instances;
  AbaqusInstance outside;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    const AbaqusBlock& block = blocks[i];
    if (block.keyword == "part") {
      part_of_name[strings::folded(block.required("name"))] = parts.size();
      parts.push_back({block.option("name"), take_enclosed(blocks, i)});
    } else if (block.keyword == "instance") {
      const auto part = part_of_name.find(strings::folded(block.required("part")));
      if (part == part_of_name.end())
        block.data.refuse(fmt::format("the file defines no part {}", strings::excerpt(block.option("part"))));
      AbaqusInstance& instance =
          instances.emplace_back(AbaqusInstance{block.required("name"), parts[part->second].blocks, &block});
      for (const AbaqusBlock* repeated : instance.blocks)
        file.expand_by(repeated->bytes + sizeof(void*));
      std::ranges::copy(take_enclosed(blocks, i), std::back_inserter(instance.blocks));
    } else {
      outside.blocks.push_back(&block);
    }
  }
  if (instances.empty())
    instances = std::move(parts);
  instances.push_back(std::move(outside));
  return instances;
}

void place_instance(const AbaqusBlock& placement, std::span<Vertex> vertices) {
  AbaqusLines lines = placement.lines();
  const Vertex shift = next_numbers<3>(lines);
  for (Vertex& vertex : vertices)
    add_scaled(vertex, 1, shift);

  // Two points on the axis, and the angle in degrees.
  const std::array<double, 7> turn = next_numbers<7>(lines);
  if (turn[6] == 0)
    return;
  const Vertex pivot{turn[0], turn[1], turn[2]};
  const Vertex along = difference({turn[3], turn[4], turn[5]}, pivot);
  if (length_of(along) == 0)
    lines.place().refuse("the two points of the rotation's axis coincide");
  Vertex axis{};
  add_scaled(axis, 1 / length_of(along), along);
  const double angle = turn[6] * std::numbers::pi / 180;
  for (Vertex& vertex : vertices) {
    const Vertex arm = difference(vertex, pivot);
    vertex = pivot;
    add_scaled(vertex, std::cos(angle), arm);
    add_scaled(vertex, std::sin(angle), cross(axis, arm));
    add_scaled(vertex, (1 - std::cos(angle)) * dot(axis, arm), axis);
  }
}

} // namespace ashlar
