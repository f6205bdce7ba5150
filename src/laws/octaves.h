// A smooth quantile function as polynomials in the tail probability min(u, 1 - u), four to each
// halving of it. The bits of that probability are the index of its piece, so there is no search.
#ifndef QUASIMC_LAWS_OCTAVES_H
#define QUASIMC_LAWS_OCTAVES_H

#include "laws/elementary.h"
#include "laws/quantile.h"

namespace quasimc {

class OctaveQuantile final : public Quantile {
 public:
  static constexpr std::size_t kPieces = std::size_t{52} * 4;  // on each side, down to 2^-53
  using Piece = std::array<double, 12>;                        // on [-1, 1], highest power first

  // `pieces` has the lower side, then the upper; `ends` has the quantiles of 0 and 1.
  OctaveQuantile(const double* pieces, const double* ends) : pieces_(pieces), ends_(ends) {}

  // Gives NaN where the table has no piece.
  void apply(double* x, std::size_t n) const override {
    constexpr std::uint64_t kWithin = (std::uint64_t{1} << 50) - 1;
    const std::uint64_t top = to_bits(0.5) - 1;
    vectorised([=] {
      for (std::size_t i = 0; i < n; ++i) {
        const auto side = static_cast<std::size_t>(x[i] > 0.5);
        const std::uint64_t bits = std::min({to_bits(x[i]), to_bits(1 - x[i]), top});
        const std::size_t index = (top - bits) >> 50;
        if (index >= kPieces) {
          x[i] = bits == 0 ? ends_[side] : std::numeric_limits<double>::quiet_NaN();
          continue;
        }
        Piece piece;
        std::memcpy(piece.data(), pieces_ + (side * kPieces + index) * piece.size(), sizeof piece);
        x[i] = horner(piece, to_double(bits & kWithin) * 0x1p-49 - 1);
      }
    });
  }

 private:
  const double* pieces_;
  const double* ends_;
};

}  // namespace quasimc

#endif
