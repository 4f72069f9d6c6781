// The full lambda-schedule (Robinson, Redding and Crisp 2002, Algorithm 4): always merge the pair
// with the least cost, ties to the lowest pair index. The queue gets only pairs that are each
// other's best; an entry that has gone out of date is dropped when it comes up.
//
// As printed, every merge prices all the pairs of the new region, which is quadratic once a region
// has thousands of neighbours: on a flat area, and on open sea. Such a region is a hub here. Its
// pairs sleep behind lower bounds on their costs, which hold while its mean stays near an anchor,
// and a pair wakes when the queue reaches its bound. The order of the merges is not changed.
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <vector>

#include "heap.h"
#include "kernels.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr int32_t kNone = -1;
constexpr double kNever = std::numeric_limits<double>::infinity();
/** A region with more waking pairs than this puts some to sleep. */
constexpr int32_t kMostAwake = 24;
/** A hub's bounds are tightened once pricing has cost this many times what tightening will. */
constexpr size_t kPatience = 4;
/** Keeps a bound below the cost, whatever the rounding of either. */
constexpr double kSlack = 1e-9;

/** Keeps a product from being fused with a sum, so that ties are ties on every CPU. */
inline double rounded(double product) {
#if defined(__SSE2__)
  asm("" : "+x"(product));
#else
  asm("" : "+m"(product));
#endif
  return product;
}

/** The bits of costs, which are never negative, order as the costs do. So this is one comparison, with no branch. */
inline bool precedes(double cost, int32_t pair, double otherCost, int32_t otherPair) {
  return load<uint64_t>(&cost) < load<uint64_t>(&otherCost) + (pair < otherPair);
}

/** By masks: which of the two is better can't be predicted. */
inline void keepBetter(double& bestCost, int32_t& best, double cost, int32_t pair) {
  const uint64_t better = -uint64_t(precedes(cost, pair, bestCost, best));
  store(&bestCost, (load<uint64_t>(&cost) & better) | (load<uint64_t>(&bestCost) & ~better));
  best = (pair & better) | (best & ~better);
}

struct Key {
  double cost;
  int32_t pair;
  /** In the queue: the hub whose lowest bound this is, or kNone for a pair's own cost. */
  int32_t hub;

  bool operator<(const Key& other) const { return precedes(cost, pair, other.cost, other.pair); }
};

constexpr Key kNoKey = {kNever, kNone, kNone};

using Queue = Heap<Key>;

enum class PairState : uint8_t { kAwake, kAsleep, kGone };

struct Pair {
  /** kNever unless it is awake and has been priced. */
  double cost;
  /** While it sleeps, `a` is the hub that holds it, and it is in the list of `b` alone. */
  int32_t a, b;
  float length;
  PairState state;

  void leave(PairState next) {
    state = next;
    cost = kNever;
  }

  bool sleepsWith(int32_t hub) const { return state == PairState::kAsleep && a == hub; }
  int32_t other(int32_t region) const { return a ^ b ^ region; }
};

struct alignas(64) Region {
  double area, firstSum, bestCost;
  /** Its pairs, in the arena. A hub's sleeping pairs are not among them, and some may be gone. */
  size_t list;
  int32_t count, capacity;
  int32_t best, label, hub;
  /** During a merge, its pair with the region that stays. */
  int32_t via;
};

struct Hub {
  int32_t region;
  std::vector<double> anchor;
  /** How far the mean may move from the anchor. */
  double leash = 0;
  Queue sleepers;
  int32_t mostAwake = kMostAwake;
  size_t work = 0;
};

class Merger {
 public:
  size_t run(const RegionGraph& graph, double lambda, size_t most, const MergeList& out) {
    start(graph, lambda);
    size_t made = 0;
    while (made < most && !queue_.empty()) {
      level_ = queue_.pop();
      if (level_.hub != kNone) {
        ring(hubs_[level_.hub]);
        continue;
      }
      const Pair& pair = pairs_[level_.pair];
      if (pair.cost != level_.cost) continue;
      const Region &a = regions_[pair.a], &b = regions_[pair.b];
      out.regions[2 * made] = std::min(a.label, b.label);
      out.regions[2 * made + 1] = std::max(a.label, b.label);
      out.costs[made++] = pair.cost;
      merge(level_.pair);
    }
    return made;
  }

 private:
  void start(const RegionGraph& graph, double lambda) {
    bands_ = graph.bands;
    lambda_ = std::min(lambda, std::numeric_limits<double>::max());
    queue_.clear();
    hubs_.clear();
    sums_.assign(graph.sums, graph.sums + (bands_ > 1 ? graph.count * bands_ : 0));
    resizeOnHugePages(regions_, graph.count);
    for (size_t i = 0; i < graph.count; i++) {
      regions_[i] = {graph.areas[i], graph.sums[i * bands_], kNever, 0, 0, 0, kNone, int32_t(i), kNone, kNone};
    }
    for (size_t i = 0; i < 2 * graph.pairs; i++) regions_[graph.ends[i]].capacity++;
    used_ = 0;
    for (Region& region : regions_) {
      region.list = used_;
      used_ += region.capacity;
    }
    resizeOnHugePages(arena_, std::max(arena_.size(), 3 * used_));
    resizeOnHugePages(pairs_, graph.pairs);
    for (int32_t i = 0; i < int32_t(graph.pairs); i++) {
      Pair& pair = pairs_[i] = {0, graph.ends[2 * i], graph.ends[2 * i + 1], graph.lengths[i], PairState::kAwake};
      pair.cost = costOf(pair);
      for (const int32_t end : {pair.a, pair.b}) {
        arena_[regions_[end].list + regions_[end].count++] = i;
        offer(regions_[end], i);
      }
    }
    for (size_t i = 0; i < graph.pairs; i++) enqueueIfMutual(i);
  }

  double sumOf(int32_t region, size_t band) const {
    return band == 0 ? regions_[region].firstSum : sums_[region * bands_ + band];
  }

  /** Eq. 6, over sums: whole-number images then round once, in the division. */
  double costOf(const Pair& pair) const {
    const double areaA = regions_[pair.a].area, areaB = regions_[pair.b].area;
    const auto squaredGap = [&](double sumA, double sumB) {
      const double gap = rounded(areaB * sumA) - rounded(areaA * sumB);
      return rounded(gap * gap);
    };
    double squares = squaredGap(regions_[pair.a].firstSum, regions_[pair.b].firstSum);
    for (size_t band = 1; band < bands_; band++) squares += squaredGap(sumOf(pair.a, band), sumOf(pair.b, band));
    return squares / (areaA * areaB * (areaA + areaB) * pair.length);
  }

  void append(Region& region, int32_t pair) {
    if (region.count == region.capacity) {
      region.capacity = 2 * region.capacity + 4;
      if (used_ + region.capacity > arena_.size()) arena_.resize(2 * (used_ + region.capacity));
      std::copy_n(arena_.data() + region.list, region.count, arena_.data() + used_);
      region.list = used_;
      used_ += region.capacity;
    }
    arena_[region.list + region.count++] = pair;
  }

  void offer(Region& region, int32_t pair) {
    keepBetter(region.bestCost, region.best, pairs_[pair].cost, pair);
  }

  void enqueueIfMutual(int32_t index) {
    if (index == kNone) return;
    const Pair& pair = pairs_[index];
    if (regions_[pair.a].best == index && regions_[pair.b].best == index && pair.cost <= lambda_) {
      queue_.push({pair.cost, index, kNone});
    }
  }

  void findBest(Region& region) {
    int32_t* list = arena_.data() + region.list;
    Key best = kNoKey;
    int32_t kept = 0;
    for (int32_t i = 0, count = region.count; i < count; i++) {
      const int32_t index = list[i];
      const Pair& pair = pairs_[index];
      list[kept] = index;
      kept += pair.state != PairState::kGone;
      keepBetter(best.cost, best.pair, pair.cost, index);
    }
    region.count = kept;
    region.bestCost = best.cost;
    region.best = best.pair;
  }

  void renewBest(Region& region) {
    findBest(region);
    enqueueIfMutual(region.best);
  }

  size_t degreeOf(const Region& region) const {
    return region.count + (region.hub == kNone ? 0 : hubs_[region.hub].sleepers.keys().size());
  }

  /** The live pair of `kept` with `neighbour`. Only a hub's sleeping pairs have not been marked. */
  int32_t pairBetween(int32_t kept, int32_t neighbour) const {
    const Region& region = regions_[neighbour];
    if (region.via != kNone || regions_[kept].hub == kNone) return region.via;
    for (int32_t i = 0; i < region.count; i++) {
      const int32_t index = arena_[region.list + i];
      if (pairs_[index].sleepsWith(kept)) return index;
    }
    return kNone;
  }

  /** Gives the pairs of `gone` to `kept`. Of two with the same neighbour, the lower label's takes both lengths. */
  void joinLists(int32_t kept, int32_t gone) {
    Region &stays = regions_[kept], &goes = regions_[gone];
    for (int32_t i = 0; i < stays.count; i++) {
      const int32_t index = arena_[stays.list + i];
      if (pairs_[index].state != PairState::kGone) regions_[pairs_[index].other(kept)].via = index;
    }
    for (int32_t i = 0; i < goes.count; i++) {
      const int32_t index = arena_[goes.list + i];
      Pair& pair = pairs_[index];
      if (pair.state == PairState::kGone) continue;
      const int32_t neighbour = pair.other(gone);
      if (neighbour == kept) {
        pair.leave(PairState::kGone);
        continue;
      }
      const int32_t twin = pairBetween(kept, neighbour);
      if (twin != kNone && stays.label < goes.label) {
        pairs_[twin].length += pair.length;
        pair.leave(PairState::kGone);
        if (regions_[neighbour].via == kNone) wake(stays, twin);
        continue;
      }
      if (twin != kNone) {
        pair.length += pairs_[twin].length;
        pairs_[twin].leave(PairState::kGone);
      }
      pair.a = neighbour;
      pair.b = kept;
      append(stays, index);
    }
  }

  /** Prices the waking pairs of a region that has changed, and tells its neighbours. */
  void reprice(int32_t id) {
    Region& region = regions_[id];
    region.best = kNone;
    for (int32_t i = 0; i < region.count; i++) {
      const int32_t index = arena_[region.list + i];
      Pair& pair = pairs_[index];
      if (pair.state == PairState::kGone) continue;
      Region& neighbour = regions_[pair.other(id)];
      neighbour.via = kNone;
      if (pair.state == PairState::kAsleep) append(neighbour, index);
      pair.state = PairState::kAwake;
      pair.cost = costOf(pair);
      const int32_t before = neighbour.best;
      offer(neighbour, index);
      const bool worse = before == index ? pair.cost > neighbour.bestCost : neighbour.best != index;
      if (worse && before != kNone && (before == index || pairs_[before].state == PairState::kGone)) {
        renewBest(neighbour);
      }
    }
    renewBest(region);
  }

  void merge(int32_t index) {
    Pair& pair = pairs_[index];
    const auto rank = [&](int32_t id) { return std::pair(regions_[id].hub != kNone, degreeOf(regions_[id])); };
    const int32_t kept = rank(pair.a) >= rank(pair.b) ? pair.a : pair.b, gone = pair.other(kept);
    Region &stays = regions_[kept], &goes = regions_[gone];
    pair.leave(PairState::kGone);
    if (goes.hub != kNone) wakeAll(hubs_[goes.hub]);
    joinLists(kept, gone);
    stays.area += goes.area;
    stays.firstSum += goes.firstSum;
    for (size_t band = 1; band < bands_; band++) sums_[kept * bands_ + band] += sums_[gone * bands_ + band];
    stays.label = std::min(stays.label, goes.label);
    if (stays.hub != kNone) checkLeash(hubs_[stays.hub]);
    reprice(kept);
    settle(kept);
  }

  double distanceFromAnchor(const Hub& hub, int32_t region) const {
    double squares = 0;
    for (size_t band = 0; band < bands_; band++) {
      const double gap = sumOf(region, band) / regions_[region].area - hub.anchor[band];
      squares += gap * gap;
    }
    return std::sqrt(squares);
  }

  /** The hub's area can only grow, which raises the cost; a change of the neighbour wakes the pair. */
  double boundOf(const Hub& hub, const Pair& pair) const {
    const int32_t neighbour = pair.other(hub.region);
    double size = 0;
    for (const double mean : hub.anchor) size += std::abs(mean);
    const double gap = std::max(0.0, distanceFromAnchor(hub, neighbour) * (1 - kSlack) - hub.leash - kSlack * size);
    const double own = regions_[hub.region].area, other = regions_[neighbour].area;
    return gap * gap * own * other / ((own + other) * pair.length);
  }

  /** Puts a sleeper back in its hub's list. It still has to be priced. */
  void wake(Region& hub, int32_t index) {
    pairs_[index].state = PairState::kAwake;
    append(hub, index);
  }

  void wakeAll(Hub& hub) {
    for (const Key& key : hub.sleepers.keys()) {
      if (pairs_[key.pair].sleepsWith(hub.region)) wake(regions_[hub.region], key.pair);
    }
    hub.sleepers.clear();
  }

  void dropAnchor(Hub& hub) {
    hub.anchor.resize(bands_);
    for (size_t band = 0; band < bands_; band++) hub.anchor[band] = sumOf(hub.region, band) / regions_[hub.region].area;
    hub.work = 0;
    hub.mostAwake = 0;
  }

  /** A longer leash if the mean broke it, and a shorter one if loose bounds keep too many pairs awake. */
  void checkLeash(Hub& hub) {
    const double drift = distanceFromAnchor(hub, hub.region);
    const Region& region = regions_[hub.region];
    hub.work += std::max(0, region.count - kMostAwake);
    if (drift <= hub.leash && hub.work <= kPatience * degreeOf(region)) return;
    hub.leash = drift > hub.leash ? 2 * drift : hub.leash / 2;
    dropAnchor(hub);
    renewBounds(hub);
  }

  void renewBounds(Hub& hub) {
    renewed_.clear();
    for (const Key& key : hub.sleepers.keys()) {
      Pair& pair = pairs_[key.pair];
      if (!pair.sleepsWith(hub.region)) continue;
      renewed_.push_back({boundOf(hub, pair), key.pair, key.hub});
      // Only for the moment: a pair that has slept twice has two keys, and needs one.
      pair.state = PairState::kAwake;
    }
    hub.sleepers.clear();
    for (const Key& key : renewed_) {
      pairs_[key.pair].state = PairState::kAsleep;
      hub.sleepers.push(key);
    }
    setAlarm(hub);
  }

  /** If a region has many waking pairs, puts to sleep those with smaller regions that can't come up yet. */
  void settle(int32_t id) {
    Region& region = regions_[id];
    if (region.count <= (region.hub == kNone ? kMostAwake : hubs_[region.hub].mostAwake)) return;
    if (region.hub == kNone) {
      region.hub = hubs_.size();
      hubs_.emplace_back().region = id;
      dropAnchor(hubs_.back());
    }
    Hub& hub = hubs_[region.hub];
    int32_t kept = 0;
    for (int32_t i = 0; i < region.count; i++) {
      const int32_t index = arena_[region.list + i];
      Pair& pair = pairs_[index];
      if (pair.state == PairState::kGone) continue;
      Region& neighbour = regions_[pair.other(id)];
      const Key bound = {boundOf(hub, pair), index, region.hub};
      if (pair.state == PairState::kAsleep || neighbour.area > region.area || !(level_ < bound)) {
        arena_[region.list + kept++] = index;
        continue;
      }
      pair.b = pair.other(id);
      pair.a = id;
      pair.leave(PairState::kAsleep);
      hub.sleepers.push(bound);
      if (neighbour.best == index) renewBest(neighbour);
    }
    region.count = kept;
    hub.mostAwake = std::max(kMostAwake, 2 * kept);
    renewBest(region);
    setAlarm(hub);
  }

  void setAlarm(const Hub& hub) {
    if (!hub.sleepers.empty() && hub.sleepers.least().cost <= lambda_) queue_.push(hub.sleepers.least());
  }

  /** The queue has reached a hub's lowest bound, unless the alarm is an old one. */
  void ring(Hub& hub) {
    if (hub.sleepers.empty() || level_ < hub.sleepers.least()) return;
    const int32_t index = hub.sleepers.pop().pair;
    setAlarm(hub);
    Pair& pair = pairs_[index];
    if (!pair.sleepsWith(hub.region)) return;
    wake(regions_[hub.region], index);
    pair.cost = costOf(pair);
    offer(regions_[pair.a], index);
    offer(regions_[pair.b], index);
    enqueueIfMutual(index);
  }

  size_t bands_, used_;
  double lambda_;
  /** The entry that last left the queue. */
  Key level_;
  Queue queue_;
  std::vector<Region> regions_;
  std::vector<Pair> pairs_;
  std::vector<double> sums_;
  std::vector<int32_t> arena_;
  std::vector<Hub> hubs_;
  std::vector<Key> renewed_;
};

}  // namespace

size_t mergeRegions(const RegionGraph& graph, double lambda, size_t most, const MergeList& out) {
  // Kept between calls, so that no strip pays for page faults. Behind a pointer, or each use of a member would look up the thread.
  thread_local const auto merger = std::make_unique<Merger>();
  return merger->run(graph, lambda, most, out);
}

}  // namespace framesift
