#include "parallel.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "simd.h"

namespace framesift {
namespace {

/** The lock is only ever held for a moment, which is not worth a sleep. */
void retake(std::unique_lock<std::mutex>& lock) {
  while (!lock.try_lock()) std::this_thread::yield();
}

/**
 * A core that has gone to sleep takes longer to wake than most gaps between a frame's kernels last. So a thread first waits
 * awake, and gives way to any other that has work, such as the decoder. That bills CPU time, so later seats do it for less long.
 */
template <typename Holds>
void waitFor(size_t seat, std::condition_variable& change, std::unique_lock<std::mutex>& lock, Holds holds) {
  constexpr std::chrono::microseconds kAwake{300};
  if (holds()) return;
  lock.unlock();
  const auto until = std::chrono::steady_clock::now() + kAwake / std::max<int>(1, seat);
  while (!holds() && std::chrono::steady_clock::now() < until) std::this_thread::yield();
  retake(lock);
  change.wait(lock, holds);
}

/** Each thread has the same share of the tasks in every call, so it mostly finds a frame's rows in its own cache. */
class Pool {
 public:
  ~Pool() {
    {
      std::lock_guard<std::mutex> lock(mutex_);
      closing_ = true;
    }
    work_.notify_all();
    for (std::thread& helper : helpers_) helper.join();
  }

  void run(size_t seats, size_t count, const std::function<void(size_t)>& task) {
    while (helpers_.size() + 1 < seats) helpers_.emplace_back([this, seat = helpers_.size() + 1] { help(seat); });
    std::unique_lock<std::mutex> lock(mutex_);
    task_ = &task;
    shares_.resize(seats);
    for (size_t seat = 0; seat < seats; seat++) shares_[seat] = {count * seat / seats, count * (seat + 1) / seats};
    unfinished_ = count;
    seats_ = seats;
    work_.notify_all();
    drain(0, lock);
    waitFor(0, done_, lock, [this] { return unfinished_ == 0; });
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  struct Share {
    size_t next, end;
    bool operator<(const Share& other) const { return end - next < other.end - other.next; }
  };

  void help(size_t seat) {
    std::unique_lock<std::mutex> lock(mutex_);
    for (;;) {
      waitFor(seat, work_, lock, [&] { return closing_ || seat < seats_; });
      if (closing_) return;
      drain(seat, lock);
    }
  }

  /** Does its own tasks, and then the last ones of whichever thread has the most left. */
  void drain(size_t seat, std::unique_lock<std::mutex>& lock) {
    for (;;) {
      Share &own = shares_[seat], &most = *std::max_element(shares_.begin(), shares_.end());
      if (most.next == most.end) break;
      const size_t index = own.next < own.end ? own.next++ : --most.end;
      std::exception_ptr failure;
      lock.unlock();
      try {
        (*task_)(index);
      } catch (...) {
        failure = std::current_exception();
      }
      retake(lock);
      if (failure) failure_ = failure;
      if (--unfinished_ == 0) done_.notify_one();
    }
    seats_ = 0;
  }

  std::mutex mutex_;
  std::condition_variable work_, done_;
  std::vector<std::thread> helpers_;
  const std::function<void(size_t)>* task_ = nullptr;
  std::vector<Share> shares_;
  std::exception_ptr failure_;
  /** These are written under the lock, but watched without it. No seat is open once all tasks are taken. */
  std::atomic<size_t> unfinished_{0}, seats_{0};
  std::atomic<bool> closing_{false};
};

thread_local size_t allowedThreads = 1;

}  // namespace

void setThreads(size_t threads) { allowedThreads = threads; }
size_t threads() { return allowedThreads; }

void parallelFor(size_t count, const std::function<void(size_t)>& task) {
  thread_local Pool pool;
  const size_t useful = std::min(allowedThreads, count);
  if (useful > 1) return pool.run(useful, count, task);
  for (size_t index = 0; index < count; index++) task(index);
}

void parallelRanges(size_t count, size_t size, const std::function<void(size_t, size_t)>& task) {
  if (count == 0) return;
  parallelFor(divideUp(count, size), [&](size_t i) { task(i * size, std::min(count, (i + 1) * size)); });
}

}  // namespace framesift
