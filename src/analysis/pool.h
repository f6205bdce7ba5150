// The values of all replicates, for quantiles in bounded memory. Only those within some windows are
// kept one by one. For a gap between windows, only each replicate's count and mean are kept, which
// is enough for ranks and expected shortfall. Tied values are stored once, with a count.
#ifndef QUASIMC_ANALYSIS_POOL_H
#define QUASIMC_ANALYSIS_POOL_H

#include <algorithm>
#include <tuple>
#include <vector>

namespace quasimc {

struct Pooled {
  double value;
  double replicate;  // from 1
  double count;

  bool operator<(const Pooled& other) const {
    return std::tie(value, replicate, count) < std::tie(other.value, other.replicate, other.count);
  }
};

using Pool = std::vector<Pooled>;

// A mean that is taken about its first value, so that a large offset costs no digits.
struct Heap {
  double first = 0;
  double sum = 0;
  double count = 0;

  void add(double value, double times) {
    if (count == 0) first = value;
    sum += (value - first) * times;
    count += times;
  }

  void empty_into(Pool& pool, double replicate) {
    if (count > 0) pool.push_back({first + sum / count, replicate, count});
    *this = {};
  }
};

// The sorted ends of closed windows, two for each. Place 4 i is the gap before window i, and the
// next three places are its lower end, its interior and its upper end.
struct Windows {
  std::vector<double> ends;

  [[nodiscard]] std::size_t places() const { return 2 * ends.size() + 1; }

  [[nodiscard]] std::size_t place_of(double value) const {
    std::size_t i = 0;
    if (ends.size() > 16) {
      i = std::lower_bound(ends.begin(), ends.end(), value) - ends.begin();
    } else {
      for (const double end : ends) i += end < value;
    }
    return 2 * i + (i < ends.size() && ends[i] == value);
  }
};

// Adds the values of one segment of a replicate.
inline void add_to_pool(const double* values, std::size_t n, double replicate,
                        const Windows& windows, Pool& pool) {
  std::vector<Heap> heaps(windows.places());
  for (std::size_t i = 0; i < n; ++i) {
    const std::size_t place = windows.place_of(values[i]);
    if (place % 4 == 2) {
      pool.push_back({values[i], replicate, 1});
    } else {
      heaps[place].add(values[i], 1);
    }
  }
  for (Heap& heap : heaps) heap.empty_into(pool, replicate);
}

// Sorted, with ties and gaps merged. The order of the records does not change the result.
inline Pool merged_pool(Pool records, const Windows& windows, std::size_t replicates) {
  if (!std::is_sorted(records.begin(), records.end())) std::sort(records.begin(), records.end());
  Pool pool;
  std::vector<Heap> heaps(replicates);
  for (auto next = records.begin(); next != records.end();) {
    const std::size_t place = windows.place_of(next->value);
    if (place % 4 != 0) {
      const bool tied = !pool.empty() && pool.back().value == next->value &&
                        pool.back().replicate == next->replicate;
      if (tied) {
        pool.back().count += next->count;
      } else {
        pool.push_back(*next);
      }
      ++next;
      continue;
    }
    for (; next != records.end() && windows.place_of(next->value) == place; ++next) {
      heaps[static_cast<std::size_t>(next->replicate) - 1].add(next->value, next->count);
    }
    const auto before = static_cast<std::ptrdiff_t>(pool.size());
    for (std::size_t r = 0; r < replicates; ++r) {
      heaps[r].empty_into(pool, static_cast<double>(r + 1));
    }
    std::sort(pool.begin() + before, pool.end());
  }
  return pool;
}

// A summary of one replicate's values at or above a threshold.
struct Beyond {
  double from = 0;    // the count at that value or above
  double above = 0;   // the count above it
  double excess = 0;  // the sum of the excesses over it
};

inline std::vector<Beyond> beyond(const Pool& sorted, double value, std::size_t replicates) {
  std::vector<Beyond> found(replicates);
  for (auto record = sorted.rbegin(); record != sorted.rend() && record->value >= value; ++record) {
    Beyond& own = found[static_cast<std::size_t>(record->replicate) - 1];
    own.from += record->count;
    if (record->value == value) continue;
    own.above += record->count;
    own.excess += record->count * (record->value - value);
  }
  return found;
}

}  // namespace quasimc

#endif
