#include "base/collective.h"
#include "base/text_file.h"
#include "mesh/domain.h"
#include "mesh/readers/reader.h"
#include "mesh/shapes/shape.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::optional<std::string>>
    mesh_shape("Mesh/Shape", "auto", range::or_word("auto", range::one_of(Registry<Shape>::choices)),
               "The built-in domain to use. 'auto' is the box, unless Mesh/File is set.");
const Parameter<std::filesystem::path> mesh_file("Mesh/File", "", range::path(),
                                                 "A mesh file, in place of a shape. It gives the dimension.");
const Parameter<std::optional<long>>
    mesh_dimension("Mesh/Dimension", "auto", range::or_word("auto", range::integer(1, 3)),
                   "The dimension. 'auto' is that of the file or shape, and 2 for a shape that has several.");

/// A setting that would be ignored is more likely a mistake. `shape` is empty for a file.
void refuse_settings_of_other_shapes(const Parameters& parameters, const std::string& shape) {
  for (const Choice& other : Registry<Shape>::choices())
    for (const ParameterBase* parameter : Registry<Shape>::get(other.name).parameters)
      if (other.name != shape && parameter->is_set(parameters))
        parameter->refuse(parameters,
                          fmt::format("this applies to the shape '{}' only, but {}", other.name,
                                      shape.empty() ? "Mesh/File is set" : "Mesh/Shape is '" + shape + "'"));
}

MeshDescription describe_shape(const Parameters& parameters, const Capacity& capacity) {
  const std::string name = mesh_shape(parameters).value_or("box");
  const Shape& shape = Registry<Shape>::get(name);
  refuse_settings_of_other_shapes(parameters, name);
  const auto dimension = static_cast<int>(mesh_dimension(parameters).value_or(shape.dimensions[0]));
  if (std::ranges::count(shape.dimensions, dimension) == 0)
    mesh_dimension.refuse(parameters, fmt::format("the shape '{}' exists in {}D, not in {}D", name,
                                                  fmt::join(shape.dimensions, "D and "), dimension));
  MeshDescription mesh = shape.describe({dimension, parameters, capacity});
  mesh.source = mesh_shape.place(parameters);
  validate(mesh);
  return mesh;
}

std::string share_file(const std::filesystem::path& file, const Capacity& capacity, MPI_Comm communicator) {
  std::string bytes;
  on_first_rank(communicator, [&] { bytes = read_bytes(file, capacity.largest_file()); });
  broadcast(bytes, 0, communicator);
  return bytes;
}

MeshDescription read_on_all_ranks(std::string_view bytes, const std::filesystem::path& file,
                                  const Capacity& capacity, MPI_Comm communicator) {
  MeshDescription mesh;
  on_all_ranks(communicator, [&] { mesh = read_mesh(bytes, file.string(), capacity); });
  return mesh;
}

MeshDescription describe_file(const Parameters& parameters, const Capacity& capacity, MPI_Comm communicator) {
  if (mesh_shape(parameters))
    mesh_shape.refuse(parameters, "a shape and Mesh/File exclude each other; set one of them");
  refuse_settings_of_other_shapes(parameters, "");
  std::string bytes;
  try {
    bytes = share_file(mesh_file(parameters), capacity, communicator);
  } catch (const InputError& error) {
    mesh_file.refuse(parameters, error.what());
  }
  MeshDescription mesh = read_on_all_ranks(bytes, mesh_file(parameters), capacity, communicator);
  if (mesh_dimension(parameters).value_or(mesh.dimension) != mesh.dimension)
    mesh_dimension.refuse(parameters, fmt::format("{} holds a {}D mesh; leave the dimension to the file",
                                                  mesh.source, mesh.dimension));
  return mesh;
}

} // namespace

MeshDescription describe_mesh(const Parameters& parameters, MPI_Comm communicator) {
  const Capacity capacity(communicator);
  if (!mesh_file(parameters).empty())
    return describe_file(parameters, capacity, communicator);
  MeshDescription mesh;
  on_all_ranks(communicator, [&] { mesh = describe_shape(parameters, capacity); });
  return mesh;
}

MeshDescription describe_mesh_file(const std::filesystem::path& file, MPI_Comm communicator) {
  const Capacity capacity(communicator);
  return read_on_all_ranks(share_file(file, capacity, communicator), file, capacity, communicator);
}

} // namespace ashlar
