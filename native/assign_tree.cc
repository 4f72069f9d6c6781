// The tree-structured GMM. src/methods/assignment/tree.ts gives the rule.
#include <atomic>
#include <cmath>

#include "parallel.h"
#include "scoring.h"

namespace framesift {
namespace {

/** Lists the children of the active nodes, and says whether any had some. A leaf is its own child. */
bool expand(const Tree& tree, const std::vector<uint16_t>& active, Shortlist& list) {
  bool inner = false;
  list.count = 0;
  for (const uint16_t node : active) {
    if (node < tree.leaves) {
      list.components[list.count++] = node;
      continue;
    }
    inner = true;
    const int32_t* starts = tree.starts + (node - tree.leaves);
    for (int32_t i = starts[0]; i < starts[1]; i++) list.components[list.count++] = tree.children[i];
  }
  return inner;
}

/** Keeps the nodes whose posterior is above the threshold, and the best in any case. */
void prune(const Shortlist& list, float threshold, std::vector<uint16_t>& active) {
  Floats total = {};
  for (size_t i = 0; i < list.count; i += kLanes) total += exponential(load(&list.scores[i]) - list.best);
  const float least = list.best + std::min(0.0f, std::log(threshold * sumOf(total)));
  active.clear();
  for (size_t i = 0; i < list.count; i++) {
    if (list.scores[i] >= least) active.push_back(list.components[i]);
  }
}

}  // namespace

size_t assignTree(const Matrix& points, const Gaussians& nodes, const Tree& tree, const Posteriors& out) {
  constexpr size_t kPointsPerTask = 768;
  std::atomic<size_t> evaluated{0};
  parallelRanges(points.rows, kPointsPerTask, [&](size_t begin, size_t end) {
    Shortlist list(nodes.size());
    std::vector<uint16_t> active;
    size_t scored = 0;
    for (size_t point = begin; point < end; point++) {
      active.assign(1, nodes.size() - 1);
      while (expand(tree, active, list)) {
        list.score(points.row(point), nodes);
        scored += list.count;
        prune(list, tree.threshold, active);
      }
      list.score(points.row(point), nodes);
      list.writePosteriors(tree.cutoff, out, point);
    }
    evaluated += scored;
  });
  return evaluated;
}

}  // namespace framesift
