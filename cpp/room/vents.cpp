#include "room/vents.hpp"

#include "column/amount.hpp"
#include "room/inflow.hpp"

namespace plumewave::room {

Vents::Vents(const Plan& plan, const Stack& initial, bool plume_rises, double round_coefficient)
    : plan_(plan), plume_rises_(plume_rises) {
  const auto add = [&](double place, double share = 1) -> Passage& {
    const double coefficient = round_coefficient * std::cbrt(share * share);
    return passages_.emplace_back(Passage{place, {1, initial.at(place).lightness()}, coefficient});
  };
  find_pressures(initial);
  for (const Opening& opening : plan.openings) {
    Passage& passage = add(plan.levels[opening.level], opening.share);
    passage.outside_pressure = pressures_[opening.level];
    passage.inward = conductance(opening, passage.outside);
  }
  if (plan.openings.empty()) add(plume_rises ? 0 : 1);
  for (const double place : plan.fans) add(place);
}

double Vents::conductance(const Opening& opening, const Layer& fluid) const {
  return opening.area * std::sqrt(plan_.is_air ? 2 * fluid.volume / fluid.mass() : 2);
}

void Vents::find_pressures(const Stack& stack) {
  stack.gather(plan_.levels, bands_);
  pressures_.assign(plan_.levels.size(), 0);
  for (std::size_t k = 0; k < bands_.size(); ++k) {
    const double rise = plan_.heights[k + 1] - plan_.heights[k];
    pressures_[k + 1] = pressures_[k] + bands_[k].lightness() * rise;
  }
}

void Vents::feel(const Stack& stack) {
  if (plan_.openings.empty()) return;
  find_pressures(stack);
  const double range = stack.layers.back().lightness() - stack.layers.front().lightness();
  const double noise = 1e-9 * range * plan_.heights.back();
  for (std::size_t k = 0; k < plan_.openings.size(); ++k) {
    Passage& passage = passages_[k];
    passage.pressure = pressures_[plan_.openings[k].level] - passage.outside_pressure;
    // The square root would make a wind of the rounding in a room at rest.
    if (std::abs(passage.pressure) < noise) passage.pressure = 0;
    passage.outward = conductance(plan_.openings[k], stack.at(passage.place));
  }
}

void Vents::share_among_openings(double surplus, double dt) {
  const std::size_t count = plan_.openings.size();
  natural_flow = 0;
  if (count < 2) {
    passages_[0].leaving = surplus;
    return;
  }
  const auto imbalance = [&](double p) {
    double sum = -surplus;
    for (std::size_t k = 0; k < count; ++k) {
      Passage& passage = passages_[k];
      const double drop = p + passage.pressure;
      sum += passage.leaving =
          dt * (drop > 0 ? passage.outward : -passage.inward) * std::sqrt(std::abs(drop));
    }
    return sum;
  };
  double reach = 0, width = 0;
  for (std::size_t k = 0; k < count; ++k) {
    reach = max(reach, std::abs(passages_[k].pressure));
    width += dt * min(passages_[k].inward, passages_[k].outward);
  }
  reach = 2 * (reach + (surplus / width) * (surplus / width));
  const double low = imbalance(-reach), high = imbalance(reach);
  const double miss =
      imbalance(low < high ? column::root(imbalance, -reach, reach, low, high, 1e-13 * reach) : 0);
  // What the root misses goes through the opening whose flow is least certain.
  std::size_t loosest = 0;
  const auto looseness = [&](std::size_t k) {
    return passages_[k].outward * passages_[k].outward / (std::abs(passages_[k].leaving) + 1e-100);
  };
  for (std::size_t k = 1; k < count; ++k) loosest = looseness(k) > looseness(loosest) ? k : loosest;
  passages_[loosest].leaving -= miss;
  for (std::size_t k = 0; k < count; ++k) natural_flow += max(passages_[k].leaving, 0) / dt;
  natural_flow -= max(surplus, 0) / dt;
}

Layer Vents::exchange(Stack& stack, double volume, double from, double to) {
  const double dt = to - from, offset = dt / 2 * std::sqrt(0.6), middle = from + dt / 2;
  const std::size_t piece = plan_.flows.piece_at(from);
  double surplus = stack.volume() - volume;
  for (std::size_t k = 0; k < plan_.fans.size(); ++k) {
    // Three-point Gauss quadrature is exact for the flows' polynomials.
    const auto at = [&](double shift) { return plan_.flows.value(piece, k, middle + shift); };
    surplus -= passages_[passages_.size() - plan_.fans.size() + k].leaving =
        dt / 18 * (5 * (at(-offset) + at(offset)) + 8 * at(0));
  }
  share_among_openings(surplus, dt);

  Layer vented;
  arrivals_.clear();
  for (const Passage& passage : passages_) {
    if (!(passage.leaving < 0)) continue;
    if (arrivals_.empty()) stack.place();
    const Layer fresh = -passage.leaving * passage.outside;
    arrivals_.push_back(
        entrained_on_its_way(plan_, stack, fresh, passage.place, passage.coefficient, dt));
    natural_flow += (arrivals_.back().volume - fresh.volume) / dt;
    vented += -1 * fresh;
  }
  if (!arrivals_.empty()) stack.overturn();
  for (const Layer& fluid : arrivals_) stack.insert(fluid, !plume_rises_);
  for (const Passage& passage : passages_) {
    if (passage.leaving > 0) vented += stack.withdraw(passage.place, passage.leaving);
  }
  return vented;
}

double Vents::next_knot(double time) const {
  const double end = plan_.flows.end(plan_.flows.piece_at(time));
  return end > time ? end : column::kNever;
}

double Vents::fan_flow(double time) const {
  const std::size_t piece = plan_.flows.piece_at(time);
  double flow = 0;
  for (std::size_t k = 0; k < plan_.fans.size(); ++k) {
    flow += std::abs(plan_.flows.value(piece, k, time)) + plan_.flows.swing(piece, k);
  }
  return flow;
}

}  // namespace plumewave::room
