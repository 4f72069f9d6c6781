#include "parallel.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "simd.h"

namespace framesift {
namespace {

/** Helpers sleep between calls: spinning would bill CPU time to a machine that is shared. */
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

  void run(size_t helpers, size_t count, const std::function<void(size_t)>& task) {
    while (helpers_.size() < helpers) helpers_.emplace_back([this] { help(); });
    std::unique_lock<std::mutex> lock(mutex_);
    task_ = &task;
    next_ = 0;
    count_ = count;
    unfinished_ = count;
    seats_ = helpers;
    work_.notify_all();
    drain(lock);
    done_.wait(lock, [this] { return unfinished_ == 0; });
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  void help() {
    std::unique_lock<std::mutex> lock(mutex_);
    for (;;) {
      work_.wait(lock, [this] { return closing_ || (seats_ > 0 && next_ < count_); });
      if (closing_) return;
      seats_--;
      drain(lock);
    }
  }

  void drain(std::unique_lock<std::mutex>& lock) {
    while (next_ < count_) {
      const size_t index = next_++;
      std::exception_ptr failure;
      lock.unlock();
      try {
        (*task_)(index);
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      if (failure) failure_ = failure;
      if (--unfinished_ == 0) done_.notify_one();
    }
  }

  std::mutex mutex_;
  std::condition_variable work_, done_;
  std::vector<std::thread> helpers_;
  const std::function<void(size_t)>* task_ = nullptr;
  std::exception_ptr failure_;
  size_t next_ = 0, count_ = 0, unfinished_ = 0, seats_ = 0;
  bool closing_ = false;
};

thread_local size_t allowedThreads = 1;

}  // namespace

void setThreads(size_t threads) { allowedThreads = threads; }
size_t threads() { return allowedThreads; }

void parallelFor(size_t count, const std::function<void(size_t)>& task) {
  thread_local Pool pool;
  const size_t useful = std::min(allowedThreads, count);
  if (useful > 1) return pool.run(useful - 1, count, task);
  for (size_t index = 0; index < count; index++) task(index);
}

void parallelRanges(size_t count, size_t size, const std::function<void(size_t, size_t)>& task) {
  if (count == 0) return;
  parallelFor(divideUp(count, size), [&](size_t i) { task(i * size, std::min(count, (i + 1) * size)); });
}

}  // namespace framesift
