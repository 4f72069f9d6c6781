// Lends spare cores to one kernel call. Kernels cut their work so that the result does not
// depend on which thread, or how many, ran the tasks.
#pragma once

#include <cstddef>
#include <functional>

namespace framesift {

/** Sets how many threads, itself included, the calling thread's kernels may use. */
void setThreads(size_t threads);
size_t threads();

/** Runs task(0) to task(count - 1), and returns when all are done. */
void parallelFor(size_t count, const std::function<void(size_t)>& task);

/** Cuts [0, count) into ranges of `size`, and runs task(begin, end) on each. */
void parallelRanges(size_t count, size_t size, const std::function<void(size_t, size_t)>& task);

}  // namespace framesift
