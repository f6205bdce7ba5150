// The one parallel loop. Tasks touch no R object; interrupts are polled between parallel regions.
#ifndef QUASIMC_RUNTIME_THREADS_H
#define QUASIMC_RUNTIME_THREADS_H

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdio>
#include <exception>
#include <functional>

#ifndef _WIN32
#include <unistd.h>
#endif

namespace quasimc {

// Set on the main thread, between parallel regions.
inline int requested_threads = 1;

// Throws if the user has asked to stop. Defined by the bindings.
void poll_interrupt();

namespace detail {

#ifdef _WIN32
inline bool forked() { return false; }
#else
// Linux marks a process that has forked without exec, which finds a fork older than this library.
inline bool forked_before_loading() {
  unsigned flags = 0;
#ifdef __linux__
  if (std::FILE* stat = std::fopen("/proc/self/stat", "r")) {
    if (std::fscanf(stat, "%*d (%*[^)]) %*c %*d %*d %*d %*d %*d %u", &flags) != 1) flags = 0;
    std::fclose(stat);
  }
#endif
  constexpr unsigned kForkedWithoutExec = 0x40;
  return (flags & kForkedWithoutExec) != 0;
}

inline const pid_t unforked_process = forked_before_loading() ? -1 : getpid();

inline bool forked() { return getpid() != unforked_process; }
#endif

}  // namespace detail

// OpenMP hangs in a forked child whose parent has used threads, so a child keeps to one.
inline int thread_count() {
#ifdef _OPENMP
  return detail::forked() ? 1 : requested_threads;
#else
  return 1;
#endif
}

// Runs task(0), ..., task(n - 1) in any order. A task should take well under a second.
inline void parallel_for(std::size_t n, const std::function<void(std::size_t)>& task) {
  if (n == 1) return task(0);
  using Clock = std::chrono::steady_clock;
  [[maybe_unused]] const int threads = static_cast<int>(std::min<std::size_t>(thread_count(), n));
  std::atomic<std::size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  while (next < n) {
    const Clock::time_point pause = Clock::now() + std::chrono::milliseconds(200);
#ifdef _OPENMP
#pragma omp parallel num_threads(threads) if (threads > 1)
#endif
    try {
      for (std::size_t i = next++; i < n; i = next++) {
        task(i);
        if (Clock::now() > pause) break;
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    if (failed) std::rethrow_exception(failure);
    if (next < n) poll_interrupt();
  }
}

// Calls task(first, count) on runs of `grain` out of n, in parallel.
inline void parallel_runs(std::size_t n, std::size_t grain,
                          const std::function<void(std::size_t, std::size_t)>& task) {
  parallel_for((n + grain - 1) / grain,
               [&](std::size_t i) { task(i * grain, std::min(grain, n - i * grain)); });
}

}  // namespace quasimc

#endif
