// A JavaScript argument, read with its type, length and range checked.
#pragma once

#include <node_api.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace framesift {

class Value {
 public:
  Value(napi_env env, napi_value value, const char* name) : env_(env), value_(value), path_{name} {}

  Value operator[](const char* key) const {
    napi_valuetype type;
    napi_value field;
    check(napi_typeof(env_, value_, &type) == napi_ok && type == napi_object, "must be an object");
    check(napi_get_named_property(env_, value_, key, &field) == napi_ok, "could not be read");
    Value inner = *this;
    inner.value_ = field;
    inner.path_[std::min(depth_, kDeepest - 1)] = key;
    inner.depth_ = std::min(depth_ + 1, kDeepest);
    return inner;
  }

  double number(double least, double most) const {
    double number;
    check(napi_get_value_double(env_, value_, &number) == napi_ok, "must be a number");
    check(number >= least && number <= most, "is out of range");
    return number;
  }

  /** The default limit keeps the product of any two sizes far from overflow. */
  size_t whole(size_t least, size_t most = size_t{1} << 28) const {
    const double value = number(least, most);
    check(value == std::floor(value), "must be a whole number");
    return value;
  }

  bool flag() const {
    bool flag;
    check(napi_get_value_bool(env_, value_, &flag) == napi_ok, "must be true or false");
    return flag;
  }

  /** A typed array of exactly `length` elements. */
  template <typename T>
  T* array(size_t length) const {
    const auto [data, actual] = anyArray<T>();
    if (actual != length) fail("has " + std::to_string(actual) + " elements, not " + std::to_string(length));
    return data;
  }

  /** A typed array, and its length. */
  template <typename T>
  std::pair<T*, size_t> anyArray() const {
    napi_typedarray_type type;
    size_t length;
    void* data;
    const napi_status status = napi_get_typedarray_info(env_, value_, &type, &length, &data, nullptr, nullptr);
    check(status == napi_ok && type == typeOf<T>(), "is not a typed array of the right kind");
    return {static_cast<T*>(data), length};
  }

  void check(bool holds, const char* problem) const {
    if (!holds) fail(problem);
  }

 private:
  [[noreturn]] void fail(const std::string& problem) const {
    std::string name = path_[0];
    for (size_t i = 1; i < depth_; i++) name = name + "." + path_[i];
    throw std::range_error(name + " " + problem);
  }

  template <typename T>
  static constexpr napi_typedarray_type typeOf() {
    if (std::is_same_v<T, uint8_t>) return napi_uint8_array;
    if (std::is_same_v<T, uint16_t>) return napi_uint16_array;
    if (std::is_same_v<T, int32_t>) return napi_int32_array;
    return std::is_same_v<T, float> ? napi_float32_array : napi_float64_array;
  }

  napi_env env_;
  napi_value value_;
  /** Its name is put together only for an error. */
  static constexpr size_t kDeepest = 4;
  const char* path_[kDeepest];
  size_t depth_ = 1;
};

}  // namespace framesift
