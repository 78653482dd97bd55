#include "base/collective.h"
#include "basis/dense.h"
#include "solvers/substructuring/coarse_problem.h"
#include "solvers/substructuring/modes.h"
#include "solvers/substructuring/preconditioners.h"

namespace ashlar {
namespace {

/// At least one: where all modes vanish, the plain sum stands in.
Modes independent_modes(Modes modes, std::size_t size) {
  modes = orthonormalized(std::move(modes));
  return modes.empty() ? orthonormalized({std::vector(size, 1.)}) : modes;
}

/// A subdomain's Neumann problem K u = r under the constraints C u = c, by Lagrange's multipliers.
///
/// K may be singular, so springs are added to it. Those at corners move nothing, as a constraint holds each.
/// One more for each mode keeps the subdomain from floating, and further multipliers take those off again.
class ConstrainedProblem {
public:
  /// The modes are on its interface.
  ConstrainedProblem(Subdomain& subdomain, const Modes& modes, int most_sharers)
      : interior_size_(subdomain.interior().size()) {
    const std::vector<Shared>& interface = subdomain.interface();
    Factorization::Entries matrix = subdomain.take_matrix();
    if (interface.empty())
      return;
    find_constraints(interface, modes, most_sharers);
    add_springs(independent_modes(modes, interface.size()), matrix);
    inverse_.emplace(matrix, interior_size_ + interface.size());

    const int count = static_cast<int>(constraints_.size());
    const std::size_t size = interior_size_ + interface.size();
    std::vector<double> columns(size * count);
    for (int c = 0; c < count; ++c)
      constraints_.for_each_in(
          c, [&](int i, double weight) { columns[c * size + interior_size_ + i] = weight; });
    inverse_->solve(columns.data(), count);
    responses_ = {count, subdomain.interface_size(),
                  [&](int c, int i) { return columns[c * size + interior_size_ + i]; }};

    Matrix compliance(count, count);
    for (int c = 0; c < count; ++c)
      constraints_.multiply(&responses_(c, 0), &compliance(c, 0));
    for (auto c = static_cast<int>(keys_.size()); c < count; ++c)
      compliance(c, c) -= 1 / spring_;
    const std::optional<Matrix> stiffness = inverse_if_regular(compliance);
    if (!stiffness)
      throw ComputationError("a subdomain's constraints do not hold it; choose another number of subdomains");
    stiffness_ = *stiffness;
  }

  /// The energy of the functions of least energy that meet one constraint each.
  CoarseProblem::Block coarse_block() const {
    const int count = static_cast<int>(keys_.size());
    return {keys_, {count, count, [&](int i, int j) {
                      return stiffness_(i, j) - (i == j && is_corner(keys_[i]) ? spring_ : 0);
                    }}};
  }

  /// Replaces r by the solution for c = 0, and returns the load on the coarse functions.
  std::vector<double> solve(std::vector<double>& on_interface) const {
    if (!inverse_)
      return {};
    on_interface.insert(on_interface.begin(), interior_size_, 0);
    inverse_->solve(on_interface.data());
    on_interface.erase(on_interface.begin(),
                       on_interface.begin() + std::ssize(on_interface) - responses_.columns());
    std::vector<double> excess(constraints_.size());
    constraints_.multiply(on_interface.data(), excess.data());
    return shift(excess, -1, on_interface);
  }

  /// Adds `factor` times the function of least energy with C u = c, and returns the multipliers for c.
  std::vector<double> shift(const std::vector<double>& c, double factor,
                            std::vector<double>& on_interface) const {
    std::vector<double> multipliers(constraints_.size());
    for (int k = 0; k < std::ssize(multipliers); ++k) {
      for (int j = 0; j < std::ssize(c); ++j)
        multipliers[k] += stiffness_(k, j) * c[j];
      for (int i = 0; i < responses_.columns(); ++i)
        on_interface[i] += factor * multipliers[k] * responses_(k, i);
    }
    return multipliers;
  }

private:
  static bool is_corner(const CoarseProblem::Key& key) { return key[0] == 0; }

  /// The modes' moments over the unknowns that have the same sharers, and with DG lie on the same side. All
  /// sharers have these in the same order, and so find the same constraints. Corners count one by one, and so
  /// does what is torn, since part of a polynomial hardly fixes the rest.
  void find_constraints(const std::vector<Shared>& interface, const Modes& modes, int most_sharers) {
    std::map<CoarseProblem::Key, std::vector<int>> classes;
    for (int i = 0; const Shared& unknown : interface)
      if (unknown.is_torn || unknown.sharers > most_sharers)
        classes[{0, std::uint64_t(unknown.number)}].push_back(i++);
      else
        classes[{unknown.signature, unknown.part * modes.size()}].push_back(i++);
    for (const auto& [first_key, places] : classes) {
      CoarseProblem::Key key = first_key;
      for (const std::vector<double>& weights :
           is_corner(key) ? Modes{{1}} : independent_modes(restricted(modes, places), places.size())) {
        std::vector<SparseRows::Term> terms;
        for (const int place : places)
          terms.push_back({place, weights[terms.size()]});
        constraints_.append(terms);
        keys_.push_back(key);
        ++key[1];
      }
    }
  }

  void add_springs(const Modes& modes, Factorization::Entries& matrix) {
    const auto first = static_cast<int>(interior_size_);
    for (std::size_t k = 0; k < matrix.values.size(); ++k)
      spring_ = std::max(
          spring_, matrix.rows[k] >= first && matrix.rows[k] == matrix.columns[k] ? matrix.values[k] : 0);
    for (std::size_t c = 0; c < keys_.size() && is_corner(keys_[c]); ++c)
      constraints_.for_each_in(c, [&](int i, double) { matrix.add(first + i, first + i, spring_); });

    for (const int held : pivot_places(modes)) {
      matrix.add(first + held, first + held, spring_);
      constraints_.append(std::array{SparseRows::Term{held, 1}});
    }
  }

  std::size_t interior_size_;
  std::vector<CoarseProblem::Key> keys_;
  SparseRows constraints_; ///< and then the unknowns of the modes' springs
  double spring_ = 0;
  std::optional<Cholesky> inverse_;
  Matrix responses_; ///< on the interface, to each multiplier
  Matrix stiffness_; ///< takes what the constraints are off by to the multipliers
};

class Bddc final : public LinearOperator {
public:
  Bddc(Interface& interface, std::span<const Vector> modes, int most_sharers) : interface_(&interface) {
    std::vector<Modes> of_subdomains(interface.subdomains().size());
    for (const Vector& mode : modes)
      for (std::size_t k = 0; std::vector<double> & part : interface.spread(interface.part_of(mode).begin()))
        of_subdomains[k++].push_back(std::move(part));
    std::vector<CoarseProblem::Block> blocks;
    on_all_ranks(interface.communicator(), [&] {
      for (std::size_t k = 0; Subdomain & subdomain : interface.subdomains())
        blocks.push_back(problems_.emplace_back(subdomain, of_subdomains[k++], most_sharers).coarse_block());
    });
    coarse_.emplace(blocks, interface.communicator());
  }

  void apply(const double* source, double* result) const override {
    std::vector<std::vector<double>> parts = interface_->spread(source);
    weigh(parts);
    std::vector<std::vector<double>> coarse;
    coarse.reserve(parts.size());
    for (std::size_t k = 0; k < parts.size(); ++k)
      coarse.push_back(problems_[k].solve(parts[k]));
    coarse_->solve(coarse);
    for (std::size_t k = 0; k < parts.size(); ++k)
      problems_[k].shift(coarse[k], 1, parts[k]);
    weigh(parts);
    interface_->sum(parts, result);
  }

private:
  void weigh(std::vector<std::vector<double>>& parts) const {
    for (std::size_t k = 0; k < parts.size(); ++k)
      for (std::size_t i = 0; i < parts[k].size(); ++i)
        parts[k][i] *= interface_->subdomains()[k].interface()[i].share;
  }

  const Interface* interface_;
  std::vector<ConstrainedProblem> problems_;
  std::optional<CoarseProblem> coarse_;
};

} // namespace

std::unique_ptr<LinearOperator> make_bddc(Interface& interface, std::span<const Vector> modes,
                                          int most_sharers) {
  return std::make_unique<Bddc>(interface, modes, most_sharers);
}

} // namespace ashlar
