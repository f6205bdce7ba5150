// The finite field of a prime power q = p^k. An element is a polynomial of degree under k over the
// integers modulo p, written as the number with those digits.
#ifndef QUASIMC_POINTS_FIELD_H
#define QUASIMC_POINTS_FIELD_H

#include <cstdint>
#include <vector>

namespace quasimc {

// The prime of which q >= 2 is a power, or 0.
inline std::uint32_t prime_of(std::uint32_t q) {
  std::uint32_t p = 2;
  while (q % p != 0) p = p > q / p ? q : p + 1;
  while (q % p == 0) q /= p;
  return q == 1 ? p : 0;
}

class Field {
 public:
  // Tries each value for x^k in turn, until the powers of x run through all that is not 0.
  explicit Field(std::uint32_t q) : p_(prime_of(q)), q_(q) {
    for (std::uint32_t top = 1; powers_.size() != q - 1; ++top) {
      if (top % p_ == 0) continue;
      powers_.clear();
      std::uint32_t power = 1;
      do {
        powers_.push_back(power);
        power = sum(power % (q / p_) * p_, top, power / (q / p_));
      } while (power != 1);
    }
  }

  // a + times b, for a whole number `times`.
  [[nodiscard]] std::uint32_t sum(std::uint32_t a, std::uint32_t b, std::uint64_t times = 1) const {
    if (p_ == 2) return times == 0 ? a : a ^ b;
    std::uint32_t result = 0;
    for (std::uint64_t place = 1; place < q_; place *= p_, a /= p_, b /= p_) {
      result += static_cast<std::uint32_t>((a + times * b) % p_ * place);
    }
    return result;
  }

  // Each element times x^exponent.
  [[nodiscard]] std::vector<std::uint32_t> multiples(std::uint32_t exponent) const {
    std::vector<std::uint32_t> products(q_);
    for (std::size_t i = 0; i < powers_.size(); ++i)
      products[powers_[i]] = powers_[(i + exponent) % powers_.size()];
    return products;
  }

 private:
  std::uint32_t p_;
  std::uint32_t q_;
  std::vector<std::uint32_t> powers_;
};

}  // namespace quasimc

#endif
