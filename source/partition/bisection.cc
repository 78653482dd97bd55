#include "partition/bisection.h"

#include "partition/local_graph.h"

#include <bit>
#include <cmath>
#include <limits>

namespace ashlar {
namespace {

/// Cells that are yet to be shared among some consecutive parts. Pieces follow each other in every line.
struct Piece {
  int parts = 0;
  std::int64_t cells = 0;
  std::int64_t weight = 0;
  std::int64_t cells_before = 0;
  std::int64_t weight_before = 0;

  int left_parts() const { return parts / 2; }
  int right_parts() const { return parts - left_parts(); }
  int levels() const { return static_cast<int>(std::bit_width(static_cast<unsigned>(parts - 1))); }
};

/// A way to halve a piece. Of those along one line that favour one side, the least is put to trial.
struct TrialCut {
  double overload = std::numeric_limits<double>::infinity(); ///< per part, beyond what this level allows
  std::int64_t width = 0; ///< the interface DoFs, if only the narrowest gaps are tried
  double q = 0;
  int direction = 0;
  std::int64_t left_cells = 0;
  std::int64_t left_weight = 0;
  std::int64_t last_left_place = 0;
  auto operator<=>(const TrialCut&) const = default;
};

/// What changes as a cut passes over a cell.
struct Passage {
  std::int64_t place = 0;
  std::int64_t weight = 0;
  int interface_dofs = 0;
  int piece = 0;
};

class Bisection {
public:
  Bisection(const CellGraph& graph, const Weights& weights, std::vector<Ordering> orderings,
            TrialCuts trial_cuts)
      : graph_(graph), trial_cuts_(trial_cuts), weights_(weights), local_(local_graph(graph)),
        orderings_(std::move(orderings)), pieces_(weights_.parts), piece_of_cell_(graph.nodes.size()) {
    pieces_[0] = {weights_.parts, weights_.cells, weights_.total};
    for (const Ordering& ordering : orderings_)
      places_.push_back(local_.halo.extended(ordering.places()));
    std::int64_t dofs = 0;
    for (const CellGraph::Node& node : graph.nodes)
      dofs += node.dofs;
    dofs_per_weight_ = static_cast<double>(reduced(dofs, MPI_SUM, graph.communicator)) /
                       static_cast<double>(std::max<std::int64_t>(weights_.total, 1));
  }

  std::vector<int> run() && {
    std::vector<Passage> passages(graph_.nodes.size()); // reused: fresh pages cost more than filling them
    for (int levels = pieces_[0].levels(); levels > 0; --levels) {
      const std::vector<int> piece_of_cell = local_.halo.extended(piece_of_cell_);
      std::vector<TrialCut> trials(pieces_.size() * trials_per_piece());
      for (int direction = 0; direction < std::ssize(orderings_); ++direction) {
        // Cuts of a single line leave its pieces in order.
        if (orderings_.size() > 1)
          orderings_[direction].regroup(piece_of_cell_, weights_.parts, places_[direction]);
        describe_passages(places_[direction], piece_of_cell, passages);
        find_trials(orderings_[direction].to_line(passages), direction, trials);
      }
      keep_least(trials, graph_.communicator);
      halve_pieces(least_q(trials));
    }
    return std::move(piece_of_cell_);
  }

private:
  std::size_t trials_per_piece() const { return 2 * orderings_.size(); }

  /// A face within a piece joins the interface when the cut passes its first cell, and leaves at its second.
  void describe_passages(std::span<const std::int64_t> places, std::span<const int> piece_of_cell,
                         std::span<Passage> passages) const {
    for (int cell = 0; cell < local_.size(); ++cell) {
      int change = 0;
      for (const auto [other, interface_dofs] : local_.edges_of(cell))
        if (piece_of_cell[other] == piece_of_cell[cell])
          change += (2 * static_cast<int>(places[other] > places[cell]) - 1) * interface_dofs;
      passages[cell] = {places[cell], weights_.of_cell[cell], change, piece_of_cell[cell]};
    }
  }

  /// Looks at the gap after each cell of this rank's stretch. The changes of the interface cancel over a
  /// piece, so one running sum serves the whole line.
  void find_trials(const std::vector<Passage>& stretch, int direction, std::span<TrialCut> trials) const {
    std::int64_t weight = 0;
    std::int64_t interface_dofs = 0;
    for (const Passage& passage : stretch) {
      weight += passage.weight;
      interface_dofs += passage.interface_dofs;
    }
    std::int64_t cells = sum_before(std::ssize(stretch), graph_.communicator);
    weight = sum_before(weight, graph_.communicator);
    interface_dofs = sum_before(interface_dofs, graph_.communicator);

    for (const Passage& passage : stretch) {
      ++cells;
      weight += passage.weight;
      interface_dofs += passage.interface_dofs;
      const Piece& piece = pieces_[passage.piece];
      const std::int64_t left_cells = cells - piece.cells_before;
      if (piece.parts == 1 || left_cells < piece.left_parts() ||
          piece.cells - left_cells < piece.right_parts())
        continue;
      const std::int64_t left_weight = weight - piece.weight_before;
      const double left = static_cast<double>(left_weight) / piece.left_parts();
      const double right = static_cast<double>(piece.weight - left_weight) / piece.right_parts();
      const double load = static_cast<double>(piece.weight) * dofs_per_weight_;
      const TrialCut gap{.overload = std::max(0., std::max(left, right) - allowance(piece)),
                         .width = trial_cuts_ == TrialCuts::narrowest_gaps ? interface_dofs : 0,
                         .q = std::abs(left / right - 1) * load + static_cast<double>(interface_dofs),
                         .direction = direction,
                         .left_cells = left_cells,
                         .left_weight = left_weight,
                         .last_left_place = passage.place};
      TrialCut& trial = trials[passage.piece * trials_per_piece() + 2 * direction + (left > right ? 1 : 0)];
      if (gap < trial)
        trial = gap;
    }
  }

  std::vector<TrialCut> least_q(std::span<const TrialCut> trials) const {
    std::vector<TrialCut> cuts;
    for (std::size_t first = 0; first < trials.size(); first += trials_per_piece())
      cuts.push_back(std::ranges::min(trials.subspan(first, trials_per_piece()), {},
                                      [](const TrialCut& cut) { return std::pair(cut.overload, cut.q); }));
    return cuts;
  }

  /// The weight per part that a half may have. Errors compound, so each level that remains gets an equal
  /// share of the room that remains.
  double allowance(const Piece& piece) const {
    const double mean = static_cast<double>(piece.weight) / piece.parts;
    return mean + (static_cast<double>(weights_.most_per_part) - mean) / piece.levels();
  }

  void halve_pieces(std::span<const TrialCut> cuts) {
    for (std::size_t cell = 0; cell < piece_of_cell_.size(); ++cell) {
      int& piece = piece_of_cell_[cell];
      if (places_[cuts[piece].direction][cell] > cuts[piece].last_left_place)
        piece += pieces_[piece].left_parts();
    }
    for (int first = 0; first < weights_.parts;) {
      const Piece whole = pieces_[first];
      const TrialCut& cut = cuts[first];
      if (whole.parts > 1) {
        pieces_[first] = {whole.left_parts(), cut.left_cells, cut.left_weight, whole.cells_before,
                          whole.weight_before};
        pieces_[first + whole.left_parts()] = {
            whole.right_parts(), whole.cells - cut.left_cells, whole.weight - cut.left_weight,
            whole.cells_before + cut.left_cells, whole.weight_before + cut.left_weight};
      }
      first += whole.parts;
    }
  }

  const CellGraph& graph_;
  TrialCuts trial_cuts_;
  const Weights& weights_;
  LocalGraph local_;
  std::vector<Ordering> orderings_;
  std::vector<std::vector<std::int64_t>> places_; ///< in each ordering of the whole mesh, with the halo's
  std::vector<Piece> pieces_;                     ///< each under the number of its first part
  std::vector<int> piece_of_cell_;
  double dofs_per_weight_ = 0;
};

} // namespace

std::vector<int> bisect_recursively(const CellGraph& graph, const Weights& weights,
                                    std::vector<Ordering> orderings, TrialCuts trial_cuts) {
  return Bisection(graph, weights, std::move(orderings), trial_cuts).run();
}

} // namespace ashlar
