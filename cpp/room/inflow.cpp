#include "room/inflow.hpp"

#include <utility>

#include "column/amount.hpp"
#include "room/smoke.hpp"

namespace plumewave::room {
namespace {

constexpr double kJetGrowth = 0.282;  // dq/dx over √M, for a momentum flux M (Ricou & Spalding)
constexpr double kPure = 1.433;       // a pure plume's q² B/M^(5/2), over C^(3/4)

}  // namespace

Layer entrained_by_its_jet(const Plan& plan, Stack& stack, Layer fluid, double place, double speed,
                           double coefficient, double dt) {
  const double first = fluid.volume / dt, momentum = first * speed, own = fluid.lightness();
  const double height = height_of(plan, place), breadth = std::sqrt(kPi * momentum);
  const double pure = kPure * std::pow(coefficient, 0.75) * std::pow(momentum, 2.5);
  std::vector<double> edges;
  double around = 0;  // the volume between them
  const auto heaviness = [&](double flow) {
    edges = {place_at(plan, height - flow / breadth), place_at(plan, height + flow / breadth)};
    double contrast = around = 0;
    stack.overlaps(edges, [&](std::size_t j, std::size_t, double share) {
      const Layer& layer = stack.layers[j];
      around += share * layer.volume;
      contrast += share * std::abs(layer.deficit - own * layer.volume);
    });
    return around > 0 ? flow * flow * first * contrast / around - pure : 0;
  };
  double flow = first + kJetGrowth * std::sqrt(momentum * plan.volume / plan.heights.back());
  const double low = heaviness(first), high = heaviness(flow);
  if (low >= 0) return fluid;
  if (high > 0) heaviness(flow = column::root(heaviness, first, flow, low, high, 1e-9 * flow));
  const double part = min((flow - first) * dt / around, 1);
  stack.overlaps(edges, [&](std::size_t j, std::size_t, double share) {
    fluid += stack.layers[j].give(part * share);
  });
  return fluid;
}

Layer entrained_on_its_way(const Plan& plan, Stack& stack, Layer fluid, double place,
                           double coefficient, double dt) {
  std::size_t j = stack.index_at(place);
  const bool rises =
      fluid.deficit * stack.layers[j].volume > stack.layers[j].deficit * fluid.volume;
  const double cubed = coefficient * coefficient * coefficient;
  double height = height_of(plan, place);
  // Below the floor, `j` wraps round.
  for (; j < stack.layers.size(); rises ? ++j : --j) {
    Layer& layer = stack.layers[j];
    const double next = height_of(plan, stack.place_of(j + rises));
    const double path = std::abs(next - std::exchange(height, next));
    if (!(layer.volume > 0)) continue;
    const double excess = fluid.lightness() - layer.lightness();
    if ((excess > 0) != rises || alike(fluid.lightness(), layer.lightness())) break;
    // The distance from the apex of the pure plume that has this flow and this buoyancy.
    const double flow = fluid.volume / dt;
    const double apex = std::pow(flow * flow / (std::abs(excess) * cubed), 0.2);
    const double wanted = fluid.volume * (std::pow(1 + path / apex, 5.0 / 3) - 1);
    fluid += layer.give(min(wanted / layer.volume, 1));
  }
  return fluid;
}

}  // namespace plumewave::room
