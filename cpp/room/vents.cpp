#include "room/vents.hpp"

#include "column/amount.hpp"
#include "room/inflow.hpp"

namespace plumewave::room {
namespace {

constexpr double kCounterflow = 0.1;  // over √(g′ A^(5/2))
constexpr double kFlooding = 0.754;   // the net flow that stops it, over √(g′ D⁵)

}  // namespace

Vents::Vents(const Plan& plan, const Stack& initial, bool plume_rises, double round_coefficient)
    : plan_(plan), plume_rises_(plume_rises), round_coefficient_(round_coefficient) {
  const bool is_alike = plan.outside.empty();
  const auto add = [&](double place, double share = 1) -> Passage& {
    const double lightness = is_alike ? initial.at(place).lightness() : plan.outside[0];
    return passages_.emplace_back(Passage{place, {1, lightness}, share});
  };
  find_pressures(initial);
  for (const Opening& opening : plan.openings) {
    add(plan.levels[opening.level], opening.share).outside_pressure =
        is_alike ? pressures_[opening.level] : plan.outside[0] * plan.heights[opening.level];
  }
  add(plume_rises ? 0 : 1);
  for (std::size_t k = 0; k < plan.fans.size(); ++k) add(plan.fans[k]).speed = plan.jets[k];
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
    passage.inside = stack.at(passage.place);
  }
}

void Vents::open(std::size_t opening, double area) {
  Passage& passage = passages_[opening];
  passage.area = plan_.openings[opening].part * max(area, 0);
  const auto conductance = [&](const Layer& fluid) {
    return passage.area * std::sqrt(plan_.is_air ? 2 * fluid.volume / fluid.mass() : 2);
  };
  passage.inward = conductance(passage.outside), passage.outward = conductance(passage.inside);
}

void Vents::foresee(double time) {
  const std::size_t piece = plan_.flows.piece_at(time);
  for (std::size_t k = 0; k < plan_.openings.size(); ++k) {
    open(k, plan_.flows.value(piece, plan_.openings[k].channel, time));
  }
  const double lately = natural_flow;
  share_among_openings(0, 1);
  natural_flow = max(natural_flow, lately);
}

// Sets what leaves and enters by each opening, and by the leak.
void Vents::share_among_openings(double surplus, double dt) {
  const std::size_t count = plan_.openings.size();
  double reach = 0, width = 0;
  for (std::size_t k = 0; k < count; ++k) {
    reach = max(reach, std::abs(passages_[k].pressure));
    width += dt * min(passages_[k].inward, passages_[k].outward);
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
  double p = 0;
  if (width > 0 && count > 1) {
    reach = 2 * (reach + (surplus / width) * (surplus / width));
    const double low = imbalance(-reach), high = imbalance(reach);
    if (low < high) p = column::root(imbalance, -reach, reach, low, high, 1e-13 * reach);
  }
  // What the root misses goes through the opening whose flow is least certain, or else the leak.
  const double miss = imbalance(p);
  std::size_t loosest = count;
  double most = passages_[count].leaving = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const Passage& passage = passages_[k];
    const double own = passage.outward * passage.outward / (std::abs(passage.leaving) + 1e-100);
    if (own > most) most = own, loosest = k;
  }
  passages_[loosest].leaving -= miss;

  natural_flow = -max(surplus, 0) / dt;
  for (std::size_t k = 0; k <= count; ++k) {
    Passage& passage = passages_[k];
    const double net = passage.leaving, both = dt * counterflow(passage, net / dt);
    passage.leaving = max(net, 0) + both, passage.entering = max(-net, 0) + both;
    natural_flow += passage.leaving / dt;
  }
}

double Vents::counterflow(const Passage& passage, double net) const {
  const double up = passage.place >= 1 ? 1 : passage.place <= 0 ? -1 : 0;
  const double inside = passage.inside.lightness(), outside = passage.outside.lightness();
  if (!(up * (inside - outside) * passage.area > 0) || alike(inside, outside)) return 0;
  const double density = plan_.is_air ? 1 - (inside + outside) / (2 * kGravity) : 1;
  const double scale = up * (inside - outside) / density * std::pow(passage.area, 2.5);
  const double flooding = kFlooding * kFlooding * scale * std::pow(4 / kPi, 2.5);
  return kCounterflow * std::sqrt(scale) * max(1 - net * net / flooding, 0);
}

// The integral of a channel. Three-point Gauss quadrature is exact for its polynomials.
double Vents::passed(std::size_t channel, double from, double to) const {
  const double dt = to - from, offset = dt / 2 * std::sqrt(0.6), middle = from + dt / 2;
  const std::size_t piece = plan_.flows.piece_at(from);
  const auto at = [&](double shift) { return plan_.flows.value(piece, channel, middle + shift); };
  return dt / 18 * (5 * (at(-offset) + at(offset)) + 8 * at(0));
}

Layer Vents::exchange(Stack& stack, double volume, double from, double to) {
  const double dt = to - from;
  double surplus = stack.volume() - volume;
  for (std::size_t k = 0; k < plan_.fans.size(); ++k) {
    Passage& fan = passages_[plan_.openings.size() + 1 + k];
    const double net = passed(k, k < plan_.exhausts ? clamp(exhaust_start, from, to) : from, to);
    fan.leaving = max(net, 0), fan.entering = max(-net, 0);
    surplus -= net;
  }
  for (std::size_t k = 0; k < plan_.openings.size(); ++k) {
    open(k, passed(plan_.openings[k].channel, from, to) / dt);
  }
  share_among_openings(surplus, dt);
  Layer vented = -1 * let_in(stack, dt);
  return vented += let_out(stack, volume, dt);
}

Layer Vents::let_in(Stack& stack, double dt) {
  Layer all;
  arrivals_.clear();
  inlet_speed = 0;
  for (const Passage& passage : passages_) {
    if (!(passage.entering > 0)) continue;
    if (arrivals_.empty()) stack.place();
    const Layer fresh = passage.entering * passage.outside;
    const double coefficient = round_coefficient_ * std::cbrt(passage.share * passage.share);
    const Layer jet = passage.speed > 0 ? entrained_by_its_jet(plan_, stack, fresh, passage.place,
                                                               passage.speed, coefficient, dt)
                                        : fresh;
    arrivals_.push_back(entrained_on_its_way(plan_, stack, jet, passage.place, coefficient, dt));
    natural_flow += (arrivals_.back().volume - fresh.volume) / dt;
    if (passage.area > 0) inlet_speed = max(inlet_speed, fresh.volume / (dt * passage.area));
    all += fresh;
  }
  if (!arrivals_.empty()) stack.overturn();
  for (const Layer& fluid : arrivals_) stack.insert(fluid, !plume_rises_);
  return all;
}

// Outlets at one height draw together.
Layer Vents::let_out(Stack& stack, double volume, double dt) {
  stack.place();
  const double swell = stack.volume() / volume, foot = foot_of_smoke(stack, plume_rises_);
  plugholed = 0;
  Layer all;
  for (auto first = passages_.begin(); first != passages_.end(); ++first) {
    if (!(first->leaving > 0)) continue;
    double leaving = 0, suction = 0;
    for (auto other = first; other != passages_.end(); ++other) {
      if (other->place != first->place) continue;
      suction = max(suction, other->leaving / (other->share * dt));
      leaving += std::exchange(other->leaving, 0);
    }
    const Layer taken = outflow_.draw(stack, first->place, leaving, suction, swell);
    if ((first->place > foot) == plume_rises_) plugholed += (taken.volume - taken.smoke) / dt;
    all += taken;
  }
  return all;
}

double Vents::next_knot(double time) const {
  const double end = plan_.flows.end(plan_.flows.piece_at(time));
  return min(end > time ? end : column::kNever,
             exhaust_start > time ? exhaust_start : column::kNever);
}

double Vents::fan_flow(double time) const {
  const std::size_t piece = plan_.flows.piece_at(time);
  double flow = 0;
  for (std::size_t k = time < exhaust_start ? plan_.exhausts : 0; k < plan_.fans.size(); ++k) {
    flow += std::abs(plan_.flows.value(piece, k, time)) + plan_.flows.swing(piece, k);
  }
  return flow;
}

}  // namespace plumewave::room
