// The loop of a batch. It keeps as many integrals under way as fill one block, gathers their
// points, and has R evaluate them in one call. See R/batch-run.R.
#include "batch/climb.h"
#include "batch/trapezoid.h"
#include "batch_rule.h"

namespace {

using quasimc::field;
using quasimc::kInfinity;
using quasimc::number;
using quasimc::Values;
using namespace quasimc::batch;

// An integral that is under way. Each node of its method stands for one point at each atom of the
// law, and the value at a point combines one evaluation for each row of its group.
struct Active {
  R_xlen_t index;
  std::unique_ptr<Method> method;
  bool is_adaptive = false;
  bool is_dropped = false;
  Values values{};
  quasimc::Estimate first{quasimc::kUnknown, quasimc::kUnknown};  // that of the quick method
};

// Consecutive points of one integral.
struct Span {
  Active* owner;
  std::size_t first;
  std::size_t count;
};

class Batch {
 public:
  // `plan` comes from batch_plan().
  Batch(SEXP plan, SEXP evaluate)
      : plan_(plan),
        evaluate_(evaluate),
        goal_{static_cast<std::size_t>(number(plan, "d")),
              number(plan, "in_logs") != 0,
              number(plan, "is_normal") != 0,
              number(plan, "reach"),
              number(plan, "absolute"),
              number(plan, "relative")},
        setting_(field(plan, "setting")),
        ladder_(goal_.d, number(plan, "is_centred") != 0,
                [this](std::size_t n, std::size_t replicate) {
                  return quasimc::replicate_points(setting_.sobol, n, goal_.d, 1,
                                                   static_cast<double>(replicate));
                }),
        lower_(field(plan, "lower")),
        upper_(field(plan, "upper")),
        atoms_(field(plan, "atoms")),
        is_edge_(field(plan, "is_edge")),
        members_(field(plan, "members")),
        starts_(field(plan, "starts")),
        sizes_(field(plan, "sizes")),
        block_(static_cast<std::size_t>(number(plan, "block"))),
        results_(static_cast<int>(lower_.size()), 4) {}

  // Returns a row for each integral: its estimate, error, evaluations and status.
  Rcpp::NumericMatrix run() {
    for (R_xlen_t next = 0; next < lower_.size() || !active_.empty();) {
      std::size_t waiting = 0;
      for (const Active& own : active_) waiting += evaluations_of(own);
      for (; next < lower_.size() && waiting < block_; ++next) {
        active_.push_back({next, quick_method(next)});
        waiting += evaluations_of(active_.back());
      }
      evaluate_all();
      for (Active& own : active_) advance(own);
      const auto has_ended = [](const Active& own) { return !own.method; };
      active_.erase(std::remove_if(active_.begin(), active_.end(), has_ended), active_.end());
    }
    return results_;
  }

 private:
  // The one node of a law that is wholly discrete.
  class Sum final : public Method {
   public:
    explicit Sum(const Goal& goal) : Method(goal) { points = {0}; }

    void receive(const Values& values) override {
      const double value = values[0];
      if (goal_.is_unfit(value)) return end(Status::undefined);
      if (value == goal_.nothing()) return end(Status::converged, 0, 0);
      const double unshifted = goal_.in_logs ? 1 : value;
      end(Status::converged, unshifted, quasimc::kRounding * std::abs(unshifted), value);
    }
  };

  // The atoms next to a cut may hold this share of a sum. With more, the sum was cut too soon.
  static constexpr double kEdgeShare = 1e-14;

  [[nodiscard]] std::size_t width() const { return std::max<std::size_t>(goal_.d, 1); }
  [[nodiscard]] std::size_t rows_of(R_xlen_t index) const { return sizes_[index]; }

  [[nodiscard]] std::size_t points_of(const Active& own) const {
    return own.method->points.size() / width() * atoms_.size();
  }

  [[nodiscard]] std::size_t evaluations_of(const Active& own) const {
    return points_of(own) * rows_of(own.index);
  }

  std::unique_ptr<Method> quick_method(R_xlen_t index) {
    if (goal_.d == 0) return std::make_unique<Sum>(goal_);
    if (goal_.d == 1) return std::make_unique<Trapezoid>(goal_, lower_[index], upper_[index]);
    return std::make_unique<Climb>(goal_, ladder_);
  }

  // Evaluates the points of all active integrals, in calls of at most about two blocks.
  void evaluate_all() {
    std::vector<Span> spans;
    std::size_t size = 0;
    for (Active& own : active_) {
      const std::size_t rows = rows_of(own.index);
      own.values.resize(points_of(own));
      for (std::size_t first = 0; first < own.values.size();) {
        const std::size_t room = (2 * block_ - size) / rows + 1;
        spans.push_back({&own, first, std::min(own.values.size() - first, room)});
        first += spans.back().count;
        size += spans.back().count * rows;
        if (size < 2 * block_) continue;
        evaluate(spans, std::exchange(size, 0));
        spans.clear();
      }
    }
    if (size > 0) evaluate(spans, size);
  }

  // R gets the nodes of the points and their atoms, and for each evaluation its point and its row.
  void evaluate(const std::vector<Span>& spans, std::size_t size) {
    std::size_t n = 0;
    for (const Span& span : spans) n += span.count;
    const std::size_t atoms = atoms_.size();
    Rcpp::NumericVector nodes = quasimc::new_vector(n * goal_.d);
    Rcpp::IntegerVector atom = quasimc::new_vector<INTSXP>(atoms > 1 ? n : 0);
    Rcpp::IntegerVector point = quasimc::new_vector<INTSXP>(size > n ? size : 0);
    Rcpp::IntegerVector row = quasimc::new_vector<INTSXP>(size);
    std::size_t done = 0;
    int* next_row = row.begin();
    int* next_point = point.begin();
    for (const Span& span : spans) {
      const double* from = span.owner->method->points.data();
      for (std::size_t j = 0; j < goal_.d; ++j) {
        double* to = nodes.begin() + j * n + done;
        for (std::size_t i = 0; i < span.count; ++i) {
          to[i] = from[(atoms > 1 ? (span.first + i) / atoms : span.first + i) * goal_.d + j];
        }
      }
      if (atoms > 1) {
        for (std::size_t i = 0; i < span.count; ++i)
          atom.begin()[done + i] = static_cast<int>((span.first + i) % atoms);
      }
      const int* members = members_.begin() + starts_[span.owner->index];
      for (std::size_t k = 0; k < rows_of(span.owner->index); ++k) {
        next_row = std::fill_n(next_row, span.count, members[k]);
        if (size == n) continue;
        std::iota(next_point, next_point + span.count, static_cast<int>(done + 1));
        next_point += span.count;
      }
      done += span.count;
    }
    const Rcpp::List answer = evaluate_(nodes, atom, point, row, static_cast<double>(finished_));
    combine_rows(spans, REAL(answer[0]), answer[1]);
  }

  // `failed` has the integrals, counted from 1, at whose points the integrand has raised an error.
  void combine_rows(const std::vector<Span>& spans, const double* values,
                    const Rcpp::IntegerVector& failed) {
    for (const Span& span : spans) {
      Active& own = *span.owner;
      double* to = &own.values[span.first];
      const std::size_t rows = rows_of(own.index);
      std::copy_n(values, span.count, to);
      values += span.count;
      for (std::size_t k = 1; k < rows; ++k, values += span.count) {
        for (std::size_t i = 0; i < span.count; ++i) {
          to[i] = goal_.in_logs ? to[i] + values[i] : to[i] * values[i];
        }
      }
      results_(own.index, 2) += static_cast<double>(span.count * rows);
      own.is_dropped =
          own.is_dropped || std::binary_search(failed.begin(), failed.end(), own.index + 1);
    }
  }

  // Replaces the values at the points by those at the nodes. Returns false if a sum was cut too
  // soon.
  bool sum_atoms(Values& values) const {
    const std::size_t atoms = atoms_.size();
    double most = goal_.nothing();
    double most_at_edge = goal_.nothing();
    for (std::size_t node = 0; node < values.size() / atoms; ++node) {
      double* terms = &values[node * atoms];
      double top = goal_.nothing();
      for (std::size_t k = 0; k < atoms; ++k) {
        terms[k] = goal_.in_logs ? terms[k] + atoms_[k] : terms[k] * atoms_[k];
        const double height = goal_.in_logs ? terms[k] : std::abs(terms[k]);
        top = std::max(top, height);
        if (is_edge_[k] != 0) most_at_edge = std::max(most_at_edge, height);
      }
      most = std::max(most, top);
      const double shift = std::isfinite(top) ? top : 0;
      double sum = 0;
      for (std::size_t k = 0; k < atoms; ++k)
        sum += goal_.in_logs ? std::exp(terms[k] - shift) : terms[k];
      values[node] = goal_.in_logs ? std::log(sum) + shift : sum;
    }
    values.resize(values.size() / atoms);
    if (most == goal_.nothing())
      return goal_.d > 0 || std::count(is_edge_.begin(), is_edge_.end(), 1) == 0;
    return most_at_edge < (goal_.in_logs ? most + std::log(kEdgeShare) : most * kEdgeShare);
  }

  void advance(Active& own) {
    if (own.is_dropped || (atoms_.size() > 1 && !sum_atoms(own.values))) {
      return finish(own, Status::referred);
    }
    own.method->receive(own.values);
    const bool has_rule = goal_.d <= Ladder::kMostForProducts && !own.is_adaptive;
    if (own.method->points.empty() && own.method->status == Status::doubtful && has_rule) {
      start_adaptive_rule(own);
    }
    if (!own.method->points.empty()) return;
    if (own.method->status != Status::doubtful) return finish(own, own.method->status);
    // An optimiser's absurd parameters make every likelihood hard, so logarithms get no further
    // work.
    finish(own, goal_.in_logs ? Status::missed : Status::referred);
  }

  // Logarithms show where all the mass lies. Plain values can be 0 near mass that was not seen, so
  // the rule then gets the whole range.
  void start_adaptive_rule(Active& own) {
    Findings found = own.method->findings;
    if (goal_.d == 1 && !goal_.in_logs) {
      const double far = goal_.is_normal ? number(plan_, "usual_reach") : kInfinity;
      found.range = {std::min(found.range[0], std::max(lower_[own.index], -far)),
                     std::max(found.range[1], std::min(upper_[own.index], far))};
    }
    const auto cost = static_cast<double>(rows_of(own.index) * atoms_.size());
    const double budget =
        std::max(number(plan_, "rule_budget") / cost, number(plan_, "least_budget"));
    own.first = {own.method->estimate, own.method->error};
    own.method = std::make_unique<AdaptiveRule>(goal_, setting_, std::move(found), budget);
    own.is_adaptive = true;
  }

  void finish(Active& own, Status status) {
    const Method& method = *own.method;
    const bool is_first_better = status == Status::missed && !std::isnan(own.first.value) &&
                                 !(method.error <= own.first.error);
    results_(own.index, 0) = is_first_better ? own.first.value : method.estimate;
    results_(own.index, 1) = is_first_better ? own.first.error : method.error;
    results_(own.index, 3) = static_cast<double>(status);
    own.method.reset();
    ++finished_;
  }

  SEXP plan_;
  Rcpp::Function evaluate_;
  Goal goal_;
  quasimc::RuleSetting setting_;
  Ladder ladder_;
  Rcpp::NumericVector lower_;
  Rcpp::NumericVector upper_;
  Rcpp::NumericVector atoms_;  // their probabilities, or the logarithms of those
  Rcpp::LogicalVector is_edge_;
  Rcpp::IntegerVector members_;  // the rows of each integral in turn, and where each one's begin
  Rcpp::IntegerVector starts_;
  Rcpp::IntegerVector sizes_;
  std::size_t block_;
  Rcpp::NumericMatrix results_;
  std::vector<Active> active_;
  std::size_t finished_ = 0;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_batch(SEXP plan, SEXP evaluate) { return Batch(plan, evaluate).run(); }
