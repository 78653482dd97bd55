#include "output/vtu_piece.h"

#include "kernels/tensor_product.h"

#include <deal.II/base/utilities.h>

#include <fmt/format.h>
#include <zlib.h>

#include <bit>
#include <numeric>
#include <span>

namespace ashlar {
namespace {

template <typename Number>
std::string vtk_type() {
  return fmt::format("{}{}",
                     std::is_floating_point_v<Number> ? "Float"
                     : std::is_signed_v<Number>       ? "Int"
                                                      : "UInt",
                     8 * sizeof(Number));
}

/// A header of sizes and then the compressed blocks, each part in base64.
std::string encoded(std::span<const std::byte> bytes) {
  constexpr std::size_t block_size = 1 << 20;
  std::vector<std::uint64_t> header{(bytes.size() + block_size - 1) / block_size, block_size,
                                    bytes.size() % block_size};
  std::vector<unsigned char> blocks;
  for (std::size_t start = 0; start < bytes.size(); start += block_size) {
    const std::size_t done = blocks.size();
    uLongf size = compressBound(block_size);
    blocks.resize(done + size);
    if (compress2(&blocks[done], &size, reinterpret_cast<const Bytef*>(&bytes[start]),
                  std::min(block_size, bytes.size() - start), Z_BEST_SPEED) != Z_OK)
      throw std::bad_alloc();
    blocks.resize(done + size);
    header.push_back(size);
  }
  const auto* sizes = reinterpret_cast<const unsigned char*>(header.data());
  return dealii::Utilities::encode_base64({sizes, sizes + header.size() * sizeof(header[0])}) +
         dealii::Utilities::encode_base64(blocks);
}

/// The arrays of a piece, or only their declarations for the file that joins pieces.
class ArrayWriter {
public:
  ArrayWriter(std::string& text, bool declares) : text_(text), prefix_(declares ? "P" : "") {}

  void write_fields(const VtuPiece& piece) {
    if (piece.solution)
      group("PointData", piece.components == 3 ? " Vectors=\"solution\"" : " Scalars=\"solution\"",
            [&] { array<double>("solution", *piece.solution, piece.components); });
    group("CellData", "", [&] {
      for (const auto& field : piece.cell_fields)
        std::visit(
            [&]<typename Number>(const std::vector<Number>& values) { array<Number>(field.first, values); },
            field.second);
    });
    group("Points", "", [&] { array<double>("points", piece.points, 3); });
  }

  void write_cells(const VtuPiece& piece) {
    constexpr std::array<std::uint8_t, 3> lagrange_types{68, 70, 72};
    std::vector<std::int32_t> connectivity(piece.points.size());
    std::iota(connectivity.begin(), connectivity.end(), 0);
    std::vector<std::int32_t> ends;
    ends.reserve(piece.orders.size());
    for (const int degree : piece.orders)
      ends.push_back((ends.empty() ? 0 : ends.back()) + kernels::power(degree + 1, piece.dim));
    group("Cells", "", [&] {
      array<std::int32_t>("connectivity", connectivity);
      array<std::int32_t>("offsets", ends);
      array<std::uint8_t>("types", std::vector(ends.size(), lagrange_types.at(piece.dim - 1)));
    });
  }

private:
  template <typename Content>
  void group(std::string_view name, std::string_view attributes, const Content& content) {
    text_ += fmt::format("<{}{}{}>\n", prefix_, name, attributes);
    content();
    text_ += fmt::format("</{}{}>\n", prefix_, name);
  }

  template <typename Number, typename Item>
  void array(std::string_view name, const std::vector<Item>& items, int components = 1) {
    text_ += fmt::format(R"(<{}DataArray type="{}" Name="{}" NumberOfComponents="{}")", prefix_,
                         vtk_type<Number>(), name, components);
    if (prefix_.empty())
      text_.append(" format=\"binary\">")
          .append(encoded(std::as_bytes(std::span(items))))
          .append("</DataArray>\n");
    else
      text_ += "/>\n";
  }

  std::string& text_;
  std::string_view prefix_;
};

std::string vtk_header(std::string_view type) {
  return fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}\" "
                     "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n",
                     type, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}

} // namespace

std::vector<int> vtk_point_order(int dim, int degree) {
  // Vertices, edges, faces, interior. A letter per axis: 0 and 1 for its ends, * for what lies between.
  static const std::array<std::vector<std::string_view>, 3> entities{{
      {"0", "1", "*"},
      {"00", "10", "11", "01", "*0", "1*", "*1", "0*", "**"},
      {"000", "100", "110", "010", "001", "101", "111", "011", "*00", "1*0", "*10", "0*0", "*01", "1*1",
       "*11", "0*1", "00*", "10*", "01*", "11*", "0**", "1**", "*0*", "*1*", "**0", "**1", "***"},
  }};
  std::vector<int> order;
  for (const std::string_view entity : entities.at(dim - 1)) {
    std::array<int, 3> first{};
    std::array<int, 3> last{};
    for (int axis = 0; axis < dim; ++axis) {
      first[axis] = entity[axis] == '*' ? 1 : (entity[axis] - '0') * degree;
      last[axis] = entity[axis] == '*' ? degree - 1 : first[axis];
    }
    for (int k = first[2]; k <= last[2]; ++k)
      for (int j = first[1]; j <= last[1]; ++j)
        for (int i = first[0]; i <= last[0]; ++i)
          order.push_back(i + (degree + 1) * (j + (degree + 1) * k));
  }
  return order;
}

std::string to_vtu(const VtuPiece& piece) {
  std::string text = vtk_header("UnstructuredGrid") +
                     fmt::format("<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n",
                                 piece.points.size(), piece.orders.size());
  ArrayWriter writer(text, false);
  writer.write_fields(piece);
  writer.write_cells(piece);
  text += "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return text;
}

std::string to_pvtu(const VtuPiece& piece, const std::vector<std::string>& files) {
  std::string text = vtk_header("PUnstructuredGrid") + "<PUnstructuredGrid GhostLevel=\"0\">\n";
  ArrayWriter(text, true).write_fields(piece);
  for (const std::string& file : files)
    text += fmt::format("<Piece Source=\"{}\"/>\n", file);
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

std::string to_pvd(const std::vector<std::pair<double, std::string>>& cycles) {
  std::string text = vtk_header("Collection") + "<Collection>\n";
  for (const auto& [cycle, file] : cycles)
    text += fmt::format("<DataSet timestep=\"{}\" file=\"{}\"/>\n", cycle, file);
  return text + "</Collection>\n</VTKFile>\n";
}

} // namespace ashlar
