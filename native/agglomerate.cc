// Greedy merging, in the very order of src/kernels/plain/agglomerate.ts, by the two costs of merge-by-cost.ts beside it.
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "heap.h"
#include "kernels.h"

namespace framesift {
namespace {

struct Key {
  double cost;
  int32_t edge;
  bool operator<(const Key& other) const { return cost < other.cost; }
};

struct Edge {
  /** NaN once it is gone. */
  double cost;
  /** In the heap. A cost that has risen keeps its old key until that comes up, which most never do. */
  double key;
  /** One end, and the exclusive or of both. */
  int32_t first, both;
};

/** Each node's edges, in one arena. */
class Lists {
 public:
  Lists(size_t size, const BorderList& borders) : spans_(size), edges_(2 * borders.count) {
    for (size_t e = 0; e < borders.count; e++) {
      for (const int32_t end : {borders.from[e], borders.to[e]}) spans_[end].count++;
    }
    for (size_t node = 0, first = 0; node < size; node++) {
      spans_[node].first = first;
      first += std::exchange(spans_[node].count, 0);
    }
    for (size_t e = 0; e < borders.count; e++) {
      for (const int32_t end : {borders.from[e], borders.to[e]}) edges_[spans_[end].first + spans_[end].count++] = e;
    }
  }

  const int32_t* begin(int32_t node) const { return edges_.data() + spans_[node].first; }
  const int32_t* end(int32_t node) const { return begin(node) + spans_[node].count; }

  /** In place where the list has room, and with room to double where it has not. */
  void set(int32_t node, const int32_t* edges, size_t count) {
    Span& span = spans_[node];
    if (count > std::max(span.count, span.room)) {
      span = {edges_.size(), 0, 2 * count};
      edges_.resize(edges_.size() + span.room);
    }
    span.count = count;
    std::copy_n(edges, count, edges_.data() + span.first);
  }

 private:
  struct Span {
    size_t first, count, room;
  };
  std::vector<Span> spans_;
  std::vector<int32_t> edges_;
};

template <typename Rule>
size_t agglomerate(size_t size, const BorderList& borders, Rule rule, const Stop& stop, const MergeList& out) {
  std::vector<Edge> edges(borders.count);
  std::vector<int32_t> edgeTo(size, -1), kept(borders.count + 1);
  Lists around(size, borders);
  Heap<Key> heap;
  const auto enqueue = [&](int32_t e) {
    if (edges[e].cost < edges[e].key) heap.push({edges[e].key = edges[e].cost, e});
  };
  const auto join = [&](int32_t into, int32_t from) {
    size_t count = 0;
    for (const int32_t* e = around.begin(into); e != around.end(into); e++) {
      kept[count] = *e;
      count += !std::isnan(edges[*e].cost);
    }
    for (size_t i = 0; i < count; i++) edgeTo[edges[kept[i]].both ^ into] = kept[i];
    const size_t marked = count;
    for (const int32_t* e = around.begin(from); e != around.end(from); e++) {
      if (std::isnan(edges[*e].cost)) continue;
      const int32_t other = edges[*e].both ^ from;
      if (edgeTo[other] >= 0) {
        rule.joinEdges(edgeTo[other], *e);
        edges[*e].cost = NAN;
      } else {
        edges[*e].both = other ^ into;
        kept[count++] = *e;
      }
    }
    for (size_t i = 0; i < marked; i++) edgeTo[edges[kept[i]].both ^ into] = -1;
    rule.joinNodes(into, from);
    around.set(into, kept.data(), count);
    // All the costs first: their roots and divisions then overlap.
    for (size_t i = 0; i < count; i++) {
      Edge& edge = edges[kept[i]];
      edge.first = into;
      edge.cost = rule.cost(into, edge.both ^ into, kept[i]);
    }
    for (size_t i = 0; i < count; i++) enqueue(kept[i]);
  };

  for (size_t e = 0; e < borders.count; e++) {
    edges[e] = {rule.cost(borders.from[e], borders.to[e], e), INFINITY, borders.from[e], borders.from[e] ^ borders.to[e]};
  }
  for (size_t e = 0; e < borders.count; e++) enqueue(e);
  size_t made = 0;
  while (!heap.empty()) {
    const Key key = heap.pop();
    Edge& edge = edges[key.edge];
    if (key.cost != edge.key) continue;
    edge.key = INFINITY;
    if (key.cost != edge.cost) {
      enqueue(key.edge);
      continue;
    }
    if (!(size - made > stop.groups || key.cost < stop.cost)) break;
    edge.cost = NAN;
    out.regions[2 * made] = edge.first;
    out.regions[2 * made + 1] = edge.both ^ edge.first;
    out.costs[made++] = key.cost;
    join(edge.first, edge.both ^ edge.first);
  }
  return made;
}

inline double square(double value) { return value * value; }

struct ByLooks {
  Cues cues;
  std::vector<double> areas, lengths, strengths;
  std::vector<float> means;

  double cost(size_t a, size_t b, size_t edge) const {
    constexpr double kLightnessShare = 0.5, kMostMotion = 4;
    const auto gap = [&](size_t d) { return square(double{means[a * kFeatures + d]} - means[b * kFeatures + d]); };
    const double colour = kLightnessShare * gap(0) + gap(1) + gap(2), texture = gap(3) + gap(4);
    const double shown = std::min(std::sqrt(gap(5) + gap(6)), kMostMotion) * std::min(1.0, colour + texture);
    const double looks = cues.colour * std::sqrt(colour) + cues.texture * std::sqrt(texture) + cues.motion * shown;
    const double area = areas[a] * areas[b] / (areas[a] + areas[b]);
    const double size = cues.sizePower == 0.25 ? std::sqrt(std::sqrt(area)) : std::pow(area, cues.sizePower);
    return (looks + cues.boundary * strengths[edge] / lengths[edge]) * size;
  }

  void joinNodes(size_t into, size_t from) {
    areas[into] += areas[from];
    for (size_t d = 0; d < kFeatures; d++) {
      float& mean = means[into * kFeatures + d];
      mean += (double{means[from * kFeatures + d]} - mean) * areas[from] / areas[into];
    }
  }

  void joinEdges(size_t into, size_t from) {
    lengths[into] += lengths[from];
    strengths[into] += strengths[from];
  }
};

struct ByLinks {
  const int32_t* regions;
  std::vector<double> volumes, weights;

  double cost(size_t a, size_t b, size_t edge) const {
    constexpr double kAcrossRegions = 1e6;
    const double volume = volumes[a] * volumes[b] / (volumes[a] + volumes[b]);
    return (regions[a] == regions[b] ? 1 : kAcrossRegions) * (std::sqrt(volume * std::sqrt(volume)) / weights[edge]);
  }

  void joinNodes(size_t into, size_t from) { volumes[into] += volumes[from]; }
  void joinEdges(size_t into, size_t from) { weights[into] += weights[from]; }
};

template <typename T>
std::vector<T> copyOf(const T* values, size_t count) {
  return std::vector<T>(values, values + count);
}

}  // namespace

size_t mergeAlike(const Looks& looks, const BorderList& borders, const Cues& cues, const Stop& stop, const MergeList& out) {
  const size_t size = looks.means.rows;
  ByLooks rule = {cues, copyOf(looks.areas, size), copyOf(borders.weights, borders.count),
                  copyOf(looks.strengths, borders.count), copyOf(looks.means.values, size * kFeatures)};
  return agglomerate(size, borders, std::move(rule), stop, out);
}

size_t mergeSure(size_t size, const double* degrees, const int32_t* regions, const BorderList& borders, size_t budget,
                 const MergeList& out) {
  ByLinks rule = {regions, copyOf(degrees, size), copyOf(borders.weights, borders.count)};
  return agglomerate(size, borders, std::move(rule), {budget, -INFINITY}, out);
}

}  // namespace framesift
