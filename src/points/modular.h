// Exact arithmetic modulo m <= 2^53, for congruential generators and Korobov lattices.
#ifndef QUASIMC_POINTS_MODULAR_H
#define QUASIMC_POINTS_MODULAR_H

#include <cstdint>

namespace quasimc {

// a b mod m, for a, b < m. The quotient in doubles is off by a few at most, so the remainder that
// goes with it fits in 64 bits although the product does not.
inline std::uint64_t multiply_modulo(std::uint64_t a, std::uint64_t b, std::uint64_t m) {
  const auto quotient = static_cast<std::uint64_t>(static_cast<double>(a) * static_cast<double>(b) /
                                                   static_cast<double>(m));
  const auto modulus = static_cast<std::int64_t>(m);
  const std::int64_t rest = static_cast<std::int64_t>(a * b - quotient * m) % modulus;
  return rest < 0 ? rest + modulus : rest;
}

}  // namespace quasimc

#endif
