// The one parallel loop. Tasks touch no R object; interrupts are polled between parallel regions.
#ifndef QUASIMC_RUNTIME_THREADS_H
#define QUASIMC_RUNTIME_THREADS_H

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>

#include "runtime/pool.h"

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
inline const pid_t loading_process = getpid();

inline bool forked() { return getpid() != loading_process; }
#endif

// Never freed: a forked child has a copy whose threads are gone, and whose lock may be held.
inline ThreadPool& pool() {
  static ThreadPool& only = *new ThreadPool;
  return only;
}

inline std::atomic<bool> in_parallel_region{false};

}  // namespace detail

// A forked child keeps to one thread: its siblings have the other cores.
inline int thread_count() { return detail::forked() ? 1 : requested_threads; }

// Call before this code is unloaded.
inline void stop_threads() {
  if (!detail::forked()) detail::pool().stop();
}

// Runs task(0), ..., task(n - 1) in any order. A task should take well under a second.
inline void parallel_for(std::size_t n, const std::function<void(std::size_t)>& task) {
  if (n == 1 || detail::in_parallel_region) {
    for (std::size_t i = 0; i < n; ++i) task(i);
    return;
  }
  using Clock = std::chrono::steady_clock;
  Clock::time_point pause;
  std::atomic<std::size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  const std::function<void()> work = [&] {
    try {
      for (std::size_t i = next++; i < n; i = next++) {
        task(i);
        if (failed || Clock::now() > pause) break;
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  while (next < n) {
    pause = Clock::now() + std::chrono::milliseconds(200);
    const std::size_t helpers = std::min<std::size_t>(thread_count(), n - next) - 1;
    if (helpers == 0) {
      work();
    } else {
      detail::in_parallel_region = true;
      detail::pool().share(helpers, work);
      detail::in_parallel_region = false;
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
