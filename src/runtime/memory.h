// Large buffers. R does not ask for huge pages, and first touching small ones costs many times
// more than computing the points that go in them.
#ifndef QUASIMC_RUNTIME_MEMORY_H
#define QUASIMC_RUNTIME_MEMORY_H

#include <cstddef>
#include <cstdint>

#include "runtime/threads.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace quasimc {

// Call on a buffer that nothing has written to yet.
inline void prefer_huge_pages([[maybe_unused]] void* buffer, [[maybe_unused]] std::size_t bytes) {
#if defined(__linux__) && defined(MADV_HUGEPAGE)
  constexpr std::size_t kHugePage = std::size_t{1} << 21;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(buffer) % kHugePage;
  if (bytes >= lead + kHugePage) {
    madvise(static_cast<char*>(buffer) + lead, (bytes - lead) / kHugePage * kHugePage,
            MADV_HUGEPAGE);
  }
#endif
}

// Takes a new buffer of n numbers from the system, in steps that can be interrupted.
inline void touch_pages(double* buffer, std::size_t n) {
  constexpr std::size_t kPage = 4096 / sizeof(double);
  parallel_runs(n, 1 << 20, [=](std::size_t first, std::size_t count) {
    for (std::size_t i = 0; i < count; i += kPage) buffer[first + i] = 0;
  });
}

}  // namespace quasimc

#endif
