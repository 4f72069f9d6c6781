// Local search on the normalized cut. src/methods/partition/normalized-cut.ts gives the rule.
#include <algorithm>
#include <vector>

#include "kernels.h"

namespace framesift {
namespace {

constexpr double kLeastGain = 1e-9;

struct Region {
  double cut, volume;
  /** From the node that is being weighed. */
  double link;
  size_t size;
};

class Search {
 public:
  Search(const Graph& graph, int32_t* labels, size_t count)
      : graph_(graph), labels_(labels), regions_(count), outer_(graph.size), bordering_(graph.size) {
    for (size_t node = 0; node < graph.size; node++) {
      Region& own = regions_[labels[node]];
      double outer = 0, cut = own.cut;
      bool bordering = false;
      for (int32_t i = graph.starts[node]; i < graph.starts[node + 1]; i++) {
        const bool foreign = labels[graph.targets[i]] != labels[node];
        outer += graph.weights[i];
        cut += foreign * graph.weights[i];
        bordering |= foreign;
      }
      own = {cut, own.volume + graph.degrees[node], 0, own.size + 1};
      outer_[node] = outer;
      bordering_[node] = bordering;
    }
  }

  bool move(size_t node) {
    if (!bordering_[node]) return false;
    const int32_t *begin = graph_.targets + graph_.starts[node], *end = graph_.targets + graph_.starts[node + 1];
    const double degree = graph_.degrees[node];
    Region& own = regions_[labels_[node]];
    const double rest = own.volume - degree;
    if (own.size == 1 || rest <= 0) return false;
    others_.resize(std::max<size_t>(others_.size(), end - begin));
    size_t count = 0;
    for (const int32_t* target = begin; target != end; target++) {
      Region& region = regions_[labels_[*target]];
      others_[count] = &region;
      count += (&region != &own) & (region.link == 0);
      region.link += graph_.weights[target - graph_.targets];
    }
    const double cutLeft = own.cut - outer_[node] + 2 * own.link;
    const double leaving = cutLeft / rest - own.cut / own.volume;
    own.link = 0;
    Region* best = nullptr;
    double bestCut = 0, least = -kLeastGain;
    for (size_t i = 0; i < count; i++) {
      Region& other = *others_[i];
      const double cut = other.cut + outer_[node] - 2 * other.link;
      const double change = leaving + cut / (other.volume + degree) - other.cut / other.volume;
      if (other.link > 0 && change < least) {
        best = &other;
        bestCut = cut;
        least = change;
      }
      other.link = 0;
    }
    if (!best) return false;
    labels_[node] = best - regions_.data();
    own = {cutLeft, rest, 0, own.size - 1};
    *best = {bestCut, best->volume + degree, 0, best->size + 1};
    for (const int32_t* target = begin; target != end; target++) bordering_[*target] = true;
    return true;
  }

 private:
  const Graph graph_;
  int32_t* const labels_;
  std::vector<Region> regions_;
  /** Each node's degree without its loop. */
  std::vector<double> outer_;
  /** Whether it may have a neighbour in another region. */
  std::vector<uint8_t> bordering_;
  std::vector<Region*> others_;
};

}  // namespace

void moveNodes(const Graph& graph, int32_t* labels, size_t count, size_t passes) {
  Search search(graph, labels, count);
  bool moved = true;
  for (size_t pass = 0; moved && pass < passes; pass++) {
    moved = false;
    for (size_t node = graph.size; node-- > 0;) moved |= search.move(node);
  }
}

}  // namespace framesift
