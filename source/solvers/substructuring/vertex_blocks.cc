#include "base/collective.h"
#include "solvers/block_jacobi.h"
#include "solvers/substructuring/coarse_problem.h"
#include "solvers/substructuring/preconditioners.h"

namespace ashlar {
namespace {

bool is_vertex(const Shared& unknown) {
  return unknown.block < 0;
}

/// The subdomain's part of the interface operator, between the unknowns at those places.
kernels::Matrix block_at(const Subdomain& subdomain, const std::vector<int>& places) {
  const int count = static_cast<int>(places.size());
  kernels::Matrix columns(count, subdomain.interface_size());
  for (int j = 0; j < count; ++j)
    columns(j, places[j]) = 1;
  subdomain.apply(columns.data(), count);
  return {count, count, [&](int i, int j) { return columns(j, places[i]); }};
}

class VertexBlocks final : public LinearOperator {
public:
  VertexBlocks(Interface& interface, bool keeps_edges) : interface_(&interface) {
    const std::size_t size = interface.owned().size();
    SparseMatrix::Builder edges(size, size, interface.communicator());
    std::vector<CoarseProblem::Block> coarse;
    on_all_ranks(interface.communicator(), [&] {
      for (Subdomain& subdomain : interface.subdomains()) {
        subdomain.take_matrix();
        coarse.push_back(take_blocks(subdomain, edges));
      }
    });
    coarse_.emplace(coarse, interface.communicator());

    std::vector<int> sizes;
    for (int last = -1; const Shared& unknown : interface.owned()) {
      if (is_vertex(unknown)) // a place in the blocks that is never used
        edges.add(unknown.number, std::array{unknown.number}, std::array{1.});
      if (is_vertex(unknown) || !keeps_edges || unknown.block != last)
        sizes.push_back(0);
      ++sizes.back();
      last = unknown.block;
    }
    edges_.emplace(edges.finish(), std::move(sizes));
  }

  void apply(const double* source, double* result) const override {
    std::vector<std::vector<double>> parts = interface_->spread(source);
    std::vector<std::vector<double>> coarse(parts.size());
    for (std::size_t k = 0; k < parts.size(); ++k)
      for (const int place : vertices_[k])
        coarse[k].push_back(parts[k][place] * share_of(k, place));
    coarse_->solve(coarse);
    for (std::size_t k = 0; k < parts.size(); ++k)
      for (std::size_t i = 0; const int place : vertices_[k])
        parts[k][place] = coarse[k][i++] * share_of(k, place);
    std::vector<double> at_vertices(interface_->owned().size());
    interface_->sum(parts, at_vertices.data());

    edges_->apply(source, result);
    for (std::size_t i = 0; i < at_vertices.size(); ++i)
      if (is_vertex(interface_->owned()[i]))
        result[i] = at_vertices[i];
  }

private:
  double share_of(std::size_t subdomain, int place) const {
    return interface_->subdomains()[subdomain].interface()[place].share;
  }

  /// Adds the blocks of the edges and faces, and returns that of the vertices.
  CoarseProblem::Block take_blocks(const Subdomain& subdomain, SparseMatrix::Builder& edges) {
    std::map<int, std::vector<int>> places_by_block;
    for (int place = 0; const Shared& unknown : subdomain.interface())
      places_by_block[unknown.block].push_back(place++);
    CoarseProblem::Block coarse{{}, block_at(subdomain, vertices_.emplace_back(places_by_block[-1]))};
    for (const int place : vertices_.back())
      coarse.keys.push_back({0, std::uint64_t(subdomain.interface()[place].number)});

    places_by_block.erase(-1);
    for (const auto& [block, places] : places_by_block) {
      std::vector<int> numbers;
      for (const int place : places)
        numbers.push_back(subdomain.interface()[place].number);
      edges.add(numbers, block_at(subdomain, places));
    }
    return coarse;
  }

  const Interface* interface_;
  std::vector<std::vector<int>> vertices_; ///< their places in each subdomain's interface
  std::optional<CoarseProblem> coarse_;
  std::optional<BlockJacobi> edges_;
};

} // namespace

std::unique_ptr<LinearOperator> make_vertex_blocks(Interface& interface, bool keeps_edges) {
  return std::make_unique<VertexBlocks>(interface, keeps_edges);
}

} // namespace ashlar
