// Working memory that a kernel keeps between calls, so that no frame pays for page faults.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace framesift {

constexpr size_t kCacheLine = 64;

/** A hint. A frame's arrays span thousands of small pages, more than the TLB holds. */
inline void preferHugePages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#if defined(MADV_HUGEPAGE)
  constexpr uintptr_t kHugePage = 2 << 20;
  const uintptr_t begin = (reinterpret_cast<uintptr_t>(memory) + kHugePage - 1) / kHugePage * kHugePage;
  const uintptr_t end = (reinterpret_cast<uintptr_t>(memory) + bytes) / kHugePage * kHugePage;
  if (begin < end) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_HUGEPAGE);
#endif
}

/** For a vector that is visited out of order. What it held may be lost. */
template <typename T>
void resizeOnHugePages(std::vector<T>& vector, size_t count) {
  if (count > vector.capacity()) {
    vector = std::vector<T>();
    vector.reserve(count + count / 4);
    preferHugePages(vector.data(), vector.capacity() * sizeof(T));
  }
  vector.resize(count);
}

/** Declare it `thread_local`. The memory is aligned to a cache line and is not cleared. */
template <typename T>
class Scratch {
 public:
  T* take(size_t count) {
    if (count > capacity_) {
      capacity_ = 0;
      memory_.reset(static_cast<T*>(::operator new(count * sizeof(T), kAlignment)));
      capacity_ = count;
    }
    return memory_.get();
  }

 private:
  static constexpr std::align_val_t kAlignment{kCacheLine};
  struct Free {
    void operator()(T* memory) const { ::operator delete(memory, kAlignment); }
  };
  std::unique_ptr<T, Free> memory_;
  size_t capacity_ = 0;
};

}  // namespace framesift
