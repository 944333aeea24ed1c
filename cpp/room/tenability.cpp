#include "room/tenability.hpp"

namespace plumewave::room {
namespace {

constexpr double kHead = 0.01;  // of the room: the band that people breathe

// Smoke has come when it is this part of a band, whose weight tapers to nothing so far each way
// from its middle: between the layers of a warm room smoke lies in stripes, which a sharp edge
// would count by jumps. A sharp front comes just as it reaches the mark, and a thin wisp never.
constexpr double kSmoky = 0.1, kTaper = 0.075;

double smoke_near(const Stack& stack, double mark, bool rises) {
  const double lag = (rises ? -1 : 1) * (1 - std::sqrt(2 * kSmoky));  // of the middle, in tapers
  const double taper = std::min({kTaper, mark / (1 - lag), (1 - mark) / (1 + lag)});
  const auto weight_below = [&](std::size_t boundary) {
    const double x = clamp((stack.place_of(boundary) - mark) / taper - lag, -1, 1);
    return x * (1 - std::abs(x) / 2);
  };
  double sum = 0;
  for (std::size_t j = 0; j < stack.layers.size(); ++j) {
    const Layer& layer = stack.layers[j];
    if (layer.smoke > 0)
      sum += (weight_below(j + 1) - weight_below(j)) * layer.smoke / layer.volume;
  }
  return sum;
}

}  // namespace

void Tenability::watch(const Stack& stack, double time, double dt) {
  const double mark = plan_.mark, half = std::min({kHead / 2, mark, 1 - mark});
  const Layer now = stack.between(mark - half, mark + half);
  if (dt > 0) dose += dt * (air.tracer / air.mass() + now.tracer / now.mass()) / 2;
  air = now, foot = foot_of_smoke(stack, rises_);

  const std::array margins{kSmoky - smoke_near(stack, mark, rises_),
                           rises_ ? foot - mark : mark - foot, plan_.limits.warmth - air.warmth(),
                           plan_.limits.tracer - air.tracer / air.volume, plan_.limits.dose - dose};
  double* const times[] = {&smoky, &smoky, &hot, &dark, &toxic};
  for (std::size_t k = 0; k < margins.size(); ++k) {
    if (margins[k] > 0) continue;
    const double since = margins_[k] > 0 ? dt * margins[k] / (margins[k] - margins_[k]) : dt;
    *times[k] = std::fmin(*times[k], time - since);
  }
  margins_ = margins;
}

}  // namespace plumewave::room
