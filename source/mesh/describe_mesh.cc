#include "base/collective.h"
#include "base/text_file.h"
#include "mesh/domain.h"
#include "mesh/readers/reader.h"
#include "mesh/shapes/shape.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> mesh_shape("Mesh/Shape", "box", range::one_of(Registry<Shape>::choices),
                                        "The built-in domain to use, unless Mesh/File is set.");
const Parameter<std::filesystem::path> mesh_file("Mesh/File", "", range::path(),
                                                 "A mesh file, in place of a shape. It gives the dimension.");
const Parameter<long> mesh_dimension("Mesh/Dimension", "2", range::integer(1, 3),
                                     "The dimension, for shapes that have several.");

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
  const std::string name = mesh_shape(parameters);
  const Shape& shape = Registry<Shape>::get(name);
  refuse_settings_of_other_shapes(parameters, name);
  const int dimension =
      mesh_dimension.is_set(parameters) ? static_cast<int>(mesh_dimension(parameters)) : shape.dimensions[0];
  if (std::ranges::count(shape.dimensions, dimension) == 0)
    mesh_dimension.refuse(parameters, fmt::format("the shape '{}' exists in {}D, not in {}D", name,
                                                  fmt::join(shape.dimensions, "D and "), dimension));
  MeshDescription mesh = shape.describe({dimension, parameters, capacity});
  mesh.source = mesh_shape.place(parameters);
  validate(mesh);
  return mesh;
}

std::string share_file(const Parameters& parameters, const Capacity& capacity, MPI_Comm communicator) {
  if (mesh_shape.is_set(parameters))
    mesh_shape.refuse(parameters, "a shape and Mesh/File exclude each other; set one of them");
  refuse_settings_of_other_shapes(parameters, "");
  std::string bytes;
  on_first_rank(communicator, [&] {
    try {
      // A mesh takes several times the room of its file.
      bytes = read_bytes(mesh_file(parameters), static_cast<std::uintmax_t>(capacity.bytes_per_rank() / 4));
    } catch (const InputError& error) {
      mesh_file.refuse(parameters, error.what());
    }
  });
  broadcast(bytes, 0, communicator);
  return bytes;
}

MeshDescription describe_file(std::string_view bytes, const Parameters& parameters,
                              const Capacity& capacity) {
  MeshDescription mesh = read_mesh(bytes, mesh_file(parameters).string());
  if (mesh_dimension.is_set(parameters) && mesh_dimension(parameters) != mesh.dimension)
    mesh_dimension.refuse(parameters, fmt::format("{} holds a {}D mesh; leave the dimension to the file",
                                                  mesh.source, mesh.dimension));
  capacity.require(mesh.dimension, mesh.cells.size(), mesh.cells.size(), mesh_file, parameters);
  return mesh;
}

} // namespace

MeshDescription describe_mesh(const Parameters& parameters, MPI_Comm communicator) {
  const Capacity capacity(communicator);
  const bool from_file = !mesh_file(parameters).empty();
  const std::string bytes = from_file ? share_file(parameters, capacity, communicator) : "";
  MeshDescription mesh;
  on_all_ranks(communicator, [&] {
    mesh = from_file ? describe_file(bytes, parameters, capacity) : describe_shape(parameters, capacity);
  });
  return mesh;
}

} // namespace ashlar
