// What every call from JavaScript shares. The calls are the only code that trusts nothing.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "kernels.h"
#include "value.h"

namespace framesift {

constexpr double kLargest = 1e30;

struct Arguments {
  static constexpr size_t kMost = 5;
  napi_env env;
  napi_value values[kMost];
  Value at(size_t index, const char* name) const { return {env, values[index], name}; }
};

inline Matrix readMatrix(const Value& value) {
  const size_t rows = value["rows"].whole(0);
  const size_t columns = value["columns"].whole(1);
  return {value["values"].array<float>(rows * columns), rows, columns};
}

inline Writing readWriting(const Value& value) { return {float(value["scale"].number(-kLargest, kLargest)), value["adds"].flag()}; }

inline bool allBelow(const int32_t* indices, size_t count, size_t limit) {
  uint32_t most = 0;
  for (size_t i = 0; i < count; i++) most = std::max<uint32_t>(most, indices[i]);
  return count == 0 || most < limit;
}

/** The `starts` and `targets` of a square sparse matrix, or of a graph. */
inline std::pair<const int32_t*, const int32_t*> readRows(const Value& value, size_t size) {
  const int32_t* starts = value["starts"].array<int32_t>(size + 1);
  value.check(starts[0] == 0 && std::is_sorted(starts, starts + size + 1), "has rows out of order");
  const int32_t* targets = value["targets"].array<int32_t>(starts[size]);
  value.check(allBelow(targets, starts[size], size), "names a row that does not exist");
  return {starts, targets};
}

inline SparseMatrix readSparse(const Value& value, size_t size) {
  const auto [starts, targets] = readRows(value, size);
  return {starts, targets, value["values"].array<float>(starts[size])};
}

template <double (*kCall)(const Arguments&)>
napi_value guarded(napi_env env, napi_callback_info info) {
  Arguments args = {env, {}};
  size_t count = Arguments::kMost;
  napi_value result = nullptr;
  napi_get_cb_info(env, info, &count, args.values, nullptr, nullptr);
  try {
    napi_create_double(env, kCall(args), &result);
  } catch (const std::exception& error) {
    napi_throw_range_error(env, nullptr, error.what());
  }
  return result;
}

using Calls = std::vector<std::pair<const char*, napi_callback>>;

Calls encodingCalls();
Calls learningCalls();
Calls segmentationCalls();
Calls graphCalls();
Calls watchingCalls();

}  // namespace framesift
