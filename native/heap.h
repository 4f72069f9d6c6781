// A binary heap, least key first. Equal keys leave in the order of src/kernels/plain/heap.ts.
#pragma once

#include <cstddef>
#include <vector>

namespace framesift {

template <typename Key>
class Heap {
 public:
  bool empty() const { return keys_.empty(); }
  const Key& least() const { return keys_[0]; }
  const std::vector<Key>& keys() const { return keys_; }
  void clear() { keys_.clear(); }

  void push(Key key) {
    size_t at = keys_.size();
    keys_.push_back(key);
    for (; at > 0 && key < keys_[(at - 1) / 2]; at = (at - 1) / 2) keys_[at] = keys_[(at - 1) / 2];
    keys_[at] = key;
  }

  /** The hole goes down to a leaf first, which takes no unpredictable branch. */
  Key pop() {
    const Key top = keys_[0], last = keys_.back();
    keys_.pop_back();
    if (keys_.empty()) return top;
    size_t at = 0;
    for (size_t child = 1; child + 1 < keys_.size(); child = 2 * at + 1) {
      child += keys_[child + 1] < keys_[child];
      keys_[at] = keys_[child];
      at = child;
    }
    if (2 * at + 2 == keys_.size()) {
      keys_[at] = keys_.back();
      at = keys_.size() - 1;
    }
    for (; at > 0 && !(keys_[(at - 1) / 2] < last); at = (at - 1) / 2) keys_[at] = keys_[(at - 1) / 2];
    keys_[at] = last;
    return top;
  }

 private:
  std::vector<Key> keys_;
};

}  // namespace framesift
