// Fluid that the source no longer feeds: all of it once the source is off, and otherwise whatever
// lies above a closed gate or a gap.
//
// The ambient never changes in response to the plume, so an unstable layer would drive the least
// remnant into a plume that lasts for ever, and in a mixed layer a remnant would creep on at ever
// lower speed. So the ambient may take buoyancy from a remnant but gives it none, and, in a
// stratified ambient or above a fountain, a remnant that has lost nine tenths of the plume's speed
// has come to rest.
#pragma once

#include "solver/budget.hpp"

namespace plumewave {

class Remnants {
 public:
  Remnants(const Column& column, const Gates& gates)
      : gamma(column.count, 0), beta(column.count, 0), column_(column), gates_(gates) {}

  // Sets the ambient's terms for a step over the cells below `upper`.
  void prepare(const Inlet& inlet, Index upper) {
    first_ = inlet.open && inlet.speed > 0 ? gates_.unbroken : 0;
    std::copy_n(column_.gamma.data(), first_, gamma.data());
    for (Index i = first_; i < upper; ++i) gamma[i] = std::max(column_.gamma[i], 0.0);
    if (!column_.varies()) return;
    for (Index i = 0; i < upper; ++i) {
      beta[i] =
          gates_.is_plume[i] * (i < first_ ? column_.beta[i] : std::min(column_.beta[i], 0.0));
    }
  }

  // After the step, hands to the budget the cells of [lower, extent) that have stalled or come to
  // rest, and says whether there were any.
  bool sweep(State& state, Index lower, Index extent, const Inlet& inlet, Memory& memory,
             Budget& budget) const {
    memory.speed = std::max(gates_.extent > first_ ? memory.speed : 0, gates_.mean_speed);
    memory.has_top = memory.has_top || column_.stratified || gates_.lowest_closed < column_.count;
    const double rest = memory.has_top ? kRest * memory.speed : 0;
    const auto is_slow = [&](Index i) { return state.q[i] < rest * state.a[i]; };
    bool removed = false;
    for (Index i = extent - 1; i >= lower; --i) {
      // The foot of a moving front is slow too, but the cells just below it are not.
      const bool at_rest = i >= first_ && is_slow(i) && is_slow(i - 1) && is_slow(i - 2) &&
                           state.g[i] < rest * rest * state.a[i] && !state.is_still(i);
      if (state.g[i] >= 0 && !at_rest) continue;
      const Triple<double> below =
          i > 0 ? Triple<double>{state.a[i - 1], state.q[i - 1], 0} : inlet.state();
      const bool open = i > 0 ? gates_.open[i - 1] != 0 : inlet.open;
      const double support = open ? below.q * below.q / below.a : 0;
      const double momentum = state.q[i] * state.q[i] / state.a[i];
      // Heavy fluid can climb a further x (q²/a) / 2|g|. It has stalled if that is under half a
      // cell, and the momentum from below cannot bear its weight.
      const double weight = -state.g[i] * column_.width[i] * column_.inverse_x[i];
      if (!at_rest && weight <= std::max(support, momentum)) continue;
      budget.remove(state, i, support > momentum);
      removed = true;
    }
    return removed;
  }

  Field gamma, beta;  // as in `Cells`

 private:
  static constexpr double kRest = 0.1;

  const Column& column_;
  const Gates& gates_;
  Index first_ = 0;  // the lowest cell that is not fed
};

}  // namespace plumewave
