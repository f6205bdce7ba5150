// A sparse polynomial by least squares. Its terms are chosen greedily among the neighbours of those
// so far, much as by Blatman and Sudret (2011), "Adaptive sparse polynomial chaos expansion based
// on least angle regression". A poor fit costs precision, and never causes a bias.
#ifndef QUASIMC_ANALYSIS_SPARSE_FIT_H
#define QUASIMC_ANALYSIS_SPARSE_FIT_H

#include <cmath>
#include <numeric>
#include <set>

#include "analysis/basis.h"
#include "runtime/threads.h"

namespace quasimc {

class SparseFit {
 public:
  // `y` has about unit variance. `roots` has the square root of each point's weight, whose mean is
  // about 1; it is empty if all points weigh the same.
  SparseFit(const FactorTable& table, std::vector<double> y, std::vector<double> roots,
            std::size_t most_terms)
      : table_(table),
        n_(y.size()),
        most_(std::min(n_ / 3, most_terms)),
        roots_(std::move(roots)),
        y_(std::move(y)) {
    weigh(y_);
    left_ = y_;
  }

  Polynomial fit() {
    if (most_ == 0) return {};
    add({}, columns_.size());
    solve();
    for (int j = 0; j < table_.inputs(); ++j) {
      for (int degree = 1; degree <= table_.degrees(j); ++degree) propose({{j, degree}});
    }
    // Most rounds rescore only the best candidates. Before giving up, all are rescored, up to three
    // times.
    for (int sweeps = 0, round = 0; round < 64 && !is_done(); ++round) {
      poll_interrupt();
      if (grow(false)) continue;
      if (++sweeps > 3 || !grow(true)) break;
    }
    return polynomial_;
  }

  [[nodiscard]] double left() const { return squares_ / static_cast<double>(n_); }

  // Each is multiplied by the root of its point's weight.
  [[nodiscard]] const std::vector<double>& residuals() const { return left_; }

 private:
  static constexpr std::size_t kMostFactors = 5;
  static constexpr std::size_t kMostActive = 20;
  static constexpr std::size_t kRetried = 400;
  static constexpr double kUntried = 1e300;

  struct Candidate {
    Term term;
    double score = kUntried;  // by how much it alone would lower the sum of squares
  };

  [[nodiscard]] bool is_done() const {
    return columns_.size() >= most_ || squares_ < 1e-13 * static_cast<double>(n_);
  }

  // The least reduction in the sum of squares for which a term is added. Pure noise achieves it
  // about once in 300 trials.
  [[nodiscard]] double least_gain() const {
    return 9 * squares_ / static_cast<double>(n_ - columns_.size());
  }

  void fill(const Term& term, std::vector<double>& column) const {
    term_values(
        term, 1, [this](Factor factor) { return table_[factor]; }, n_, column.data());
    weigh(column);
  }

  void weigh(std::vector<double>& column) const {
    for (std::size_t i = 0; i < roots_.size(); ++i) column[i] *= roots_[i];
  }

  // One round; tells whether it added a term.
  bool grow(bool try_all) {
    propose_neighbours();
    const auto better = [](const Candidate& a, const Candidate& b) { return a.score > b.score; };
    std::stable_sort(candidates_.begin(), candidates_.end(), better);
    const auto is_new = [](const Candidate& own) { return own.score == kUntried; };
    const std::size_t fresh = std::count_if(candidates_.begin(), candidates_.end(), is_new);
    const std::size_t tried =
        try_all ? candidates_.size() : std::min(fresh + kRetried, candidates_.size());
    parallel_runs(tried, 256, [this](std::size_t first, std::size_t count) {
      std::vector<double> column(n_);
      for (std::size_t i = first; i < first + count; ++i) {
        fill(candidates_[i].term, column);
        const double along = inner_product(column.data(), left_.data(), n_);
        const double norm = inner_product(column.data(), column.data(), n_);
        candidates_[i].score = std::isfinite(norm) && norm > 0 ? along * along / norm : 0;
      }
    });
    std::stable_sort(candidates_.begin(), candidates_.begin() + static_cast<std::ptrdiff_t>(tried),
                     better);
    const std::size_t before = columns_.size();
    const double least = least_gain() / 2;
    std::size_t taken = 0;
    // A term far below the best may only be standing in for one that is not proposed yet.
    for (; taken < std::min(tried, 16 + before) && !is_done(); ++taken) {
      Candidate& own = candidates_[taken];
      if (own.score < least || (columns_.size() > before && own.score < 1e-3 * gain_)) break;
      if (add(own.term, before)) own.term.clear();
      own.score = 0;
    }
    const auto is_taken = [](const Candidate& own) { return own.term.empty(); };
    candidates_.erase(std::remove_if(candidates_.begin(), candidates_.end(), is_taken),
                      candidates_.end());
    solve();
    return columns_.size() > before;
  }

  // Adds a term to the Cholesky factor if it gains enough, and returns whether it did. The
  // residuals `left_` reflect only the first `settled` terms.
  bool add(const Term& term, std::size_t settled) {
    std::vector<double> column(n_);
    fill(term, column);
    const std::size_t count = columns_.size();
    std::vector<double> row(count + 1);
    double along = inner_product(column.data(), left_.data(), n_);
    double norm = inner_product(column.data(), column.data(), n_);
    for (std::size_t k = 0; k < count; ++k) {
      const double product = inner_product(column.data(), columns_[k].data(), n_);
      row[k] = (product - inner_product(row.data(), root_[k].data(), k)) / root_[k][k];
      norm -= row[k] * row[k];
      if (k >= settled) along -= row[k] * parts_[k];
    }
    // A term has mean square 1 under the inputs' law. If little of that is left at the points after
    // orthogonalising, its coefficient is poorly determined.
    if (!(norm > 0.05 * static_cast<double>(n_))) return false;
    const double gain = along * along / norm;
    if (count > 0 && gain < least_gain()) return false;
    if (count == settled) gain_ = gain;
    squares_ = std::max(squares_ - gain, 0.0);
    row[count] = std::sqrt(norm);
    parts_.push_back(along / row[count]);
    root_.push_back(std::move(row));
    columns_.push_back(std::move(column));
    polynomial_.terms.push_back(term);
    return true;
  }

  void solve() {
    std::vector<double>& solution = polynomial_.coefficients = parts_;
    left_ = y_;
    for (std::size_t k = solution.size(); k-- > 0;) {
      solution[k] /= root_[k][k];
      add_scaled(root_[k].data(), -solution[k], k, solution.data());
      add_scaled(columns_[k].data(), -solution[k], n_, left_.data());
    }
    squares_ = inner_product(left_.data(), left_.data(), n_);
  }

  void propose(Term term) {
    for (const Factor factor : term) {
      if (factor.degree < 1 || factor.degree > table_.degrees(factor.input)) return;
    }
    std::sort(term.begin(), term.end());
    if (term.size() <= kMostFactors && proposed_.insert(term).second) {
      candidates_.push_back({std::move(term)});
    }
  }

  // The inputs that matter most so far.
  [[nodiscard]] std::vector<int> active_inputs() const {
    std::vector<double> shares(table_.inputs());
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      for (const Factor factor : polynomial_.terms[k]) {
        shares[factor.input] += polynomial_.coefficients[k] * polynomial_.coefficients[k];
      }
    }
    std::vector<int> inputs(shares.size());
    std::iota(inputs.begin(), inputs.end(), 0);
    std::stable_sort(inputs.begin(), inputs.end(),
                     [&](int a, int b) { return shares[a] > shares[b]; });
    inputs.resize(std::min(inputs.size(), kMostActive));
    return inputs;
  }

  // Steps of two degrees serve a function that is even or odd in an input.
  void propose_neighbours() {
    const std::vector<int> active = active_inputs();
    const auto widen = [&](Term term) {
      for (const int input : active) {
        const auto has = [input](Factor factor) { return factor.input == input; };
        if (std::any_of(term.begin(), term.end(), has)) continue;
        for (const int degree : {1, 2}) {
          term.push_back({input, degree});
          propose(term);
          term.pop_back();
        }
      }
    };
    for (const int input : active) {
      for (const int degree : {1, 2}) widen({{input, degree}});
    }
    for (; expanded_ < columns_.size(); ++expanded_) {
      const Term term = polynomial_.terms[expanded_];
      widen(term);
      for (std::size_t m = 0; m < term.size(); ++m) {
        for (const int step : {-2, -1, 1, 2}) {
          Term other = term;
          other[m].degree += step;
          propose(std::move(other));
        }
      }
    }
  }

  const FactorTable& table_;
  std::size_t n_;
  std::size_t most_;
  std::vector<double> roots_;
  std::vector<double> y_;
  std::vector<double> left_;  // the residuals
  double squares_ = 0;        // their sum of squares
  double gain_ = 0;           // the gain of the first term added in this round
  Polynomial polynomial_;
  std::vector<std::vector<double>> columns_;  // the values of each term
  std::vector<std::vector<double>> root_;     // the Cholesky factor of their Gram matrix, by rows
  std::vector<double> parts_;                 // the coefficients of y in the orthogonalised terms
  std::vector<Candidate> candidates_;
  std::set<Term> proposed_;
  std::size_t expanded_ = 0;
};

}  // namespace quasimc

#endif
