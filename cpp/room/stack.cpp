#include "room/stack.hpp"

#include <algorithm>

namespace plumewave::room {

Stack::Stack(const std::vector<double>& given) {
  for (std::size_t k = 0; k + 1 < given.size(); k += 2) layers.push_back({given[k], given[k + 1]});
  overturn();
  place();
}

double Stack::volume() const { return total().volume; }

Layer Stack::total() const {
  Layer sum;
  for (const Layer& layer : layers) sum += layer;
  return sum;
}

void Stack::make_way(const std::vector<double>& edges, const std::vector<double>& filled) {
  edges_.assign(1, 0), free_.assign(1, 0);
  for (std::size_t k = 0; k < edges.size(); ++k) {
    const double free = (edges[k] - filled[k]) / (1 - filled.back());
    if (!(free > free_.back() && edges[k] > edges_.back() && max(free, edges[k]) < 1)) continue;
    edges_.push_back(edges[k]), free_.push_back(free);
  }
  edges_.push_back(1), free_.push_back(1);
}

double Stack::free_below(double place) const {
  const std::size_t k = interval_of(edges_, place);
  return free_[k] + (place - edges_[k]) / (edges_[k + 1] - edges_[k]) * (free_[k + 1] - free_[k]);
}

void Stack::place() {
  places_.assign(layers.size() + 1, 0);
  for (std::size_t j = 0; j < layers.size(); ++j) places_[j + 1] = places_[j] + layers[j].volume;
  const double whole = places_.back();
  std::size_t k = 0;
  for (double& place : places_) {
    const double free = place / whole;
    while (k + 2 < free_.size() && free > free_[k + 1]) ++k;
    const double share = (free - free_[k]) / (free_[k + 1] - free_[k]);
    place = min(edges_[k] + share * (edges_[k + 1] - edges_[k]), edges_[k + 1]);
  }
  places_.back() = 1;
}

void Stack::gather(const std::vector<double>& edges, std::vector<Layer>& bands) const {
  bands.assign(edges.size() - 1, {});
  overlaps(edges, [&](std::size_t j, std::size_t band, double share) {
    bands[band] += share * layers[j];
  });
  for (std::size_t band = 0; band < bands.size(); ++band) {
    if (!(bands[band].volume > 0)) bands[band] = 1e-30 * at(edges[band]);  // thinner than rounding
  }
}

Layer Stack::between(double low, double high) const {
  Layer sum;
  for (std::size_t j = index_at(low); j < layers.size() && places_[j] < high; ++j) {
    const double shared = min(places_[j + 1], high) - max(places_[j], low);
    if (shared > 0) sum += (shared / (places_[j + 1] - places_[j])) * layers[j];
  }
  return sum.volume > 0 ? sum : 1e-30 * at(low);
}

void Stack::insert(const Layer& fluid, bool rises) {
  const double own = fluid.lightness();
  const auto lies_below = [&](const Layer& layer) {
    return alike(own, layer.lightness()) ? rises : layer.lightness() < own;
  };
  layers.insert(std::partition_point(layers.begin(), layers.end(), lies_below), fluid);
}

Layer Stack::withdraw(double place, double wanted) {
  const double whole = volume();
  double skipped = clamp(free_below(place) * whole - wanted / 2, 0, whole - wanted);
  Layer taken;
  for (Layer& layer : layers) {
    const double part = min(layer.volume - skipped, wanted);
    skipped = max(skipped - layer.volume, 0);
    if (!(part > 0)) continue;
    taken += layer.give(part / layer.volume);
    wanted -= part;
  }
  return taken;
}

void Stack::overturn() {
  const auto mixes = [](const Layer& lower, const Layer& upper) {
    const double below = lower.deficit * upper.volume, above = upper.deficit * lower.volume;
    if (!alike(below, above)) return below > above;
    return alike(lower.smoke * upper.volume, upper.smoke * lower.volume) &&
           alike(lower.tracer * upper.volume, upper.tracer * lower.volume);
  };
  // A layer that the plume has all but used up would otherwise dwindle until it underflowed.
  const double trace = 1e-30 * volume();
  std::size_t kept = 0;
  for (std::size_t j = 0; j < layers.size(); ++j) {
    if (!(layers[j].volume > trace)) continue;
    layers[kept++] = layers[j];
    for (; kept > 1 && mixes(layers[kept - 2], layers[kept - 1]); --kept) {
      layers[kept - 2] += layers[kept - 1];
    }
  }
  layers.resize(kept);
}

// A merger costs the variance that it destroys, of lightness over its range and of smoke. A layer
// joins the neighbour that costs less, so a sliver of smoke does not taint the clear air beneath
// it.
void Stack::prune(std::size_t most) {
  while (layers.size() > most) {
    const double range = layers.back().lightness() - layers.front().lightness();
    costs_.resize(layers.size() - 1);
    for (std::size_t j = 0; j < costs_.size(); ++j) {
      const Layer &a = layers[j], &b = layers[j + 1];
      const double step = range > 0 ? (b.lightness() - a.lightness()) / range : 0;
      const double smoke = b.smoke / b.volume - a.smoke / a.volume;
      costs_[j] = a.volume * b.volume / (a.volume + b.volume) * (step * step + smoke * smoke);
    }
    ranked_ = costs_;
    const auto dearest = ranked_.begin() + std::ptrdiff_t(ranked_.size() / 4);
    std::nth_element(ranked_.begin(), dearest, ranked_.end());
    std::size_t kept = 0;
    for (std::size_t j = 0; j < layers.size(); ++j, ++kept) {
      layers[kept] = layers[j];
      const double rival = j + 1 < costs_.size() ? min(costs_[j + 1], *dearest) : *dearest;
      if (j < costs_.size() && !(costs_[j] > rival)) layers[kept] += layers[++j];
    }
    layers.resize(kept);
  }
}

}  // namespace plumewave::room
