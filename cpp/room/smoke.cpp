#include "room/smoke.hpp"

namespace plumewave::room {
namespace {

constexpr double kWisp = 2e-3;  // of the room

// Linear between the points, and constant beyond them.
double interpolated(const std::vector<double>& xs, const std::vector<double>& ys, double x) {
  const std::size_t k = interval_of(xs, x);
  const double span = xs[k + 1] - xs[k];
  return ys[k] + (span > 0 ? clamp((x - xs[k]) / span, 0, 1) : 1) * (ys[k + 1] - ys[k]);
}

}  // namespace

double foot_of_smoke(const Stack& stack, bool rises) {
  double amount = 0, moment = 0;  // about the far end
  for (std::size_t j = 0; j < stack.layers.size(); ++j) {
    const Layer& layer = stack.layers[j];
    if (!(layer.smoke > 0)) continue;
    const double low = stack.place_of(j), high = stack.place_of(j + 1), middle = (low + high) / 2;
    const double own = (high - low) * layer.smoke / layer.volume;
    amount += own, moment += own * (rises ? 1 - middle : middle);
  }
  const double gap = amount * (moment - amount * amount / 2) / (amount * amount + kWisp * kWisp);
  return clamp(rises ? 1 - (amount + gap) : amount + gap, 0, 1);
}

double height_of(const Plan& plan, double place) {
  return interpolated(plan.levels, plan.heights, place);
}

double place_at(const Plan& plan, double height) {
  return interpolated(plan.heights, plan.levels, height);
}

}  // namespace plumewave::room
