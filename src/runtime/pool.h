// Helper threads. The caller does the work itself, and helpers join in as they wake. So a call
// never waits for a thread that has not started, which on a busy machine can take milliseconds.
#ifndef QUASIMC_RUNTIME_POOL_H
#define QUASIMC_RUNTIME_POOL_H

#include <cfenv>
#include <condition_variable>
#include <csignal>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace quasimc {

// A thread that starts while this lives takes no signal: R's handlers belong on R's thread.
class SignalsBlocked {
#ifndef _WIN32
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before_);
  }
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_;
#endif
};

class ThreadPool {
 public:
  // Calls work() here, and on as many of `helpers` other threads as wake before it returns.
  // work() must not throw. Once any call of it has returned, no other starts.
  void share(std::size_t helpers, const std::function<void()>& work) {
    grow(helpers);
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      work_ = &work;
      places_ = helpers;
    }
    for (std::size_t i = 0; i < helpers; ++i) offered_.notify_one();
    work();
    std::unique_lock<std::mutex> lock(mutex_);
    places_ = 0;
    finished_.wait(lock, [this] { return working_ == 0; });
  }

  // Ends the threads. They start again when they are needed.
  void stop() {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      stopping_ = true;
    }
    offered_.notify_all();
    for (std::thread& thread : threads_) thread.join();
    threads_.clear();
    stopping_ = false;
  }

 private:
  void grow(std::size_t size) {
    if (threads_.size() >= size) return;
    [[maybe_unused]] const SignalsBlocked blocked;
    // On Windows a new thread would round long doubles to 53 bits.
    std::fenv_t rounding;
    std::fegetenv(&rounding);
    try {
      while (threads_.size() < size) threads_.emplace_back(&ThreadPool::serve, this, rounding);
    } catch (const std::exception&) {
      // The system has no more threads to give, and fewer do the same work.
    }
  }

  void serve(std::fenv_t rounding) {
    std::fesetenv(&rounding);
    std::unique_lock<std::mutex> lock(mutex_);
    while (true) {
      offered_.wait(lock, [this] { return stopping_ || places_ > 0; });
      if (stopping_) return;
      --places_;
      ++working_;
      const std::function<void()>& work = *work_;
      lock.unlock();
      work();
      lock.lock();
      places_ = 0;
      if (--working_ == 0) finished_.notify_one();
    }
  }

  std::vector<std::thread> threads_;
  std::mutex mutex_;  // protects the members below
  std::condition_variable offered_;
  std::condition_variable finished_;
  const std::function<void()>* work_ = nullptr;
  std::size_t places_ = 0;
  std::size_t working_ = 0;
  bool stopping_ = false;
};

}  // namespace quasimc

#endif
