// The sieve of Eratosthenes.
#ifndef QUASIMC_POINTS_PRIMES_H
#define QUASIMC_POINTS_PRIMES_H

#include <cstddef>
#include <vector>

namespace quasimc {

inline std::vector<int> primes_up_to(std::size_t limit) {
  std::vector<bool> composite(limit + 1);
  std::vector<int> primes;
  for (std::size_t p = 2; p <= limit; ++p) {
    if (composite[p]) continue;
    primes.push_back(static_cast<int>(p));
    if (p > limit / p) continue;
    for (std::size_t multiple = p * p; multiple <= limit; multiple += p) composite[multiple] = true;
  }
  return primes;
}

}  // namespace quasimc

#endif
