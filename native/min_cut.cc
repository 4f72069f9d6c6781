// Minimum cuts by push and relabel (Goldberg and Tarjan 1988). Each group is a problem of its own, and each starts
// from the flow that the last call left. Cut Pursuit's authors use Boykov and Kolmogorov's trees, which spend a long
// path on each pixel of a flat region; pushing adds the pixels' flows up on the way.
#include <algorithm>
#include <vector>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"

namespace framesift {
namespace {

constexpr int32_t kFar = INT32_MAX;
constexpr size_t kNodesPerTask = 4096;

/** An arc out of its group leads back to its own node, and has no room. */
struct Arc {
  int32_t head, sister;
  double room;
};

struct Node {
  /** Flow that it has to pass on. Below 0, flow that it can take. */
  double excess;
  /** At most its steps to a node that can take flow. */
  int32_t depth;
};

class Preflow {
 public:
  Preflow(const int32_t* starts, Node* nodes, Arc* arcs, const int32_t* members, size_t count)
      : starts_(starts), nodes_(nodes), arcs_(arcs), members_(members), count_(count) {}

  /** Afterwards the nodes of the cut's set are those whose depth is not kFar. */
  void solve() {
    for (size_t n = 0; n < count_; n++) pushToNeighbours(members_[n]);
    while (search(true)) {
      sweep();
      // Depths go stale as arcs fill, and are measured again after about as much work as that takes.
      const size_t most = waiting_.size() + count_;
      for (size_t n = 0; n < waiting_.size() && n < most; n++) discharge(waiting_[n]);
    }
    search(false);
  }

 private:
  void push(Node& from, Arc& arc, double amount) {
    arc.room -= amount;
    arcs_[arc.sister].room += amount;
    from.excess -= amount;
    nodes_[arc.head].excess += amount;
  }

  /** Most paths in a noisy picture have one arc. */
  void pushToNeighbours(int32_t at) {
    Node& node = nodes_[at];
    for (int32_t i = starts_[at], end = starts_[at + 1]; i < end && node.excess > 0; i++) {
      const double amount = std::min({node.excess, -nodes_[arcs_[i].head].excess, arcs_[i].room});
      if (amount > 0) push(node, arcs_[i], amount);
    }
  }

  /** Breadth first, back from the nodes that can take flow, or else on from those with excess. Says if it meets an excess. */
  bool search(bool back) {
    order_.clear();
    for (size_t n = 0; n < count_; n++) {
      Node& node = nodes_[members_[n]];
      node.depth = (back ? node.excess < 0 : node.excess > 0) ? 0 : kFar;
      if (node.depth == 0) order_.push_back(members_[n]);
    }
    bool met = false;
    for (size_t n = 0; n < order_.size(); n++) {
      const int32_t at = order_[n], depth = nodes_[at].depth + 1;
      met |= nodes_[at].excess > 0;
      for (int32_t i = starts_[at], end = starts_[at + 1]; i < end; i++) {
        Node& other = nodes_[arcs_[i].head];
        if (other.depth != kFar || arcs_[back ? arcs_[i].sister : i].room <= 0) continue;
        other.depth = depth;
        order_.push_back(arcs_[i].head);
      }
    }
    return met;
  }

  /** Pushes to shallower nodes. If an excess is left, returns the least depth that it still has room to. */
  template <bool kQueues>
  int32_t pushDown(int32_t at) {
    Node& node = nodes_[at];
    int32_t least = kFar;
    for (int32_t i = starts_[at], end = starts_[at + 1]; i < end && node.excess > 0; i++) {
      if (arcs_[i].room <= 0) continue;
      const Node& other = nodes_[arcs_[i].head];
      if (other.depth >= node.depth) {
        least = std::min(least, other.depth);
        continue;
      }
      const bool idle = other.excess <= 0;
      push(node, arcs_[i], std::min(node.excess, arcs_[i].room));
      if (kQueues && idle && other.excess > 0) waiting_.push_back(arcs_[i].head);
    }
    return least;
  }

  /** Deepest first, so that each node passes on all that it got in one go. */
  void sweep() {
    waiting_.clear();
    for (size_t n = order_.size(); n-- > 0;) {
      pushDown<false>(order_[n]);
      if (nodes_[order_[n]].excess > 0) waiting_.push_back(order_[n]);
    }
  }

  void discharge(int32_t at) {
    Node& node = nodes_[at];
    while (node.excess > 0 && node.depth != kFar) {
      const size_t least = pushDown<true>(at);
      if (node.excess > 0) node.depth = least < count_ ? least + 1 : kFar;
    }
  }

  const int32_t* starts_;
  Node* nodes_;
  Arc* arcs_;
  const int32_t* members_;
  size_t count_;
  std::vector<int32_t> order_, waiting_;
};

/** The nodes in order of their groups, and where each group begins. */
struct Members {
  std::vector<int32_t> nodes, begins;

  Members(const Labels& groups, size_t size) : begins(groups.count + 2) {
    for (size_t at = 0; at < size; at++) {
      if (groups.values[at] >= 0) begins[groups.values[at] + 2]++;
    }
    for (size_t group = 2; group < begins.size(); group++) begins[group] += begins[group - 1];
    nodes.resize(begins.back());
    for (size_t at = 0; at < size; at++) {
      if (groups.values[at] >= 0) nodes[begins[groups.values[at] + 1]++] = at;
    }
  }
};

void loadNode(const Network& network, const CutProblem& problem, int32_t at, Node& node, Arc* arcs) {
  node.excess = -problem.costs[at];
  for (int32_t arc = network.starts[at]; arc < network.starts[at + 1]; arc++) {
    const int32_t head = network.targets[arc], sister = network.sisters[arc];
    if (problem.groups.values[head] != problem.groups.values[at]) {
      arcs[arc] = {at, arc, 0};
      continue;
    }
    const double capacity = problem.scale * network.weights[arc];
    // Both arcs take it from the same one, so that they agree whatever was given.
    const double given = arc < sister ? network.flows[arc] : -network.flows[sister];
    const double flow = std::max(-problem.scale * network.weights[sister], std::min(capacity, given));
    arcs[arc] = {head, sister, capacity - flow};
    node.excess -= flow;
  }
}

}  // namespace

void minCut(const Network& network, const CutProblem& problem, uint8_t* out) {
  thread_local Scratch<Node> nodeScratch;
  thread_local Scratch<Arc> arcScratch;
  Node* nodes = nodeScratch.take(network.size);
  Arc* arcs = arcScratch.take(network.starts[network.size]);
  const Members members(problem.groups, network.size);
  std::vector<size_t> firsts = {0};
  for (size_t group = 1; group <= problem.groups.count; group++) {
    const size_t waiting = members.begins[group] - members.begins[firsts.back()];
    if (waiting >= kNodesPerTask || group == problem.groups.count) firsts.push_back(group);
  }
  std::fill_n(out, network.size, 0);
  parallelFor(firsts.size() - 1, [&](size_t task) {
    const int32_t* own = members.nodes.data() + members.begins[firsts[task]];
    const size_t count = members.begins[firsts[task + 1]] - members.begins[firsts[task]];
    for (size_t n = 0; n < count; n++) loadNode(network, problem, own[n], nodes[own[n]], arcs);
    Preflow(network.starts, nodes, arcs, own, count).solve();
    for (size_t n = 0; n < count; n++) {
      const int32_t at = own[n];
      out[at] = nodes[at].depth != kFar;
      for (int32_t arc = network.starts[at]; arc < network.starts[at + 1]; arc++) {
        if (arcs[arc].head != at) network.flows[arc] = problem.scale * network.weights[arc] - arcs[arc].room;
      }
    }
  });
}

}  // namespace framesift
