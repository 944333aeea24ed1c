// The moving frame of the upwind scheme, for the paper's problem.
//
// A wave's error grows with the number of cells that it crosses. In a frame just slower than the
// slowest wave, or just faster than the fastest, every wave still moves one way, but crosses fewer
// cells, and the step is longer. The faster frame is the better unless the speeds are far apart:
// the fast wave decays least and steepens most, and there it almost stands still.
//
// The frame rises a whole number of cells in each step, so that the state is back on the grid at
// its end with no interpolation.
#pragma once

#include <cmath>

#include "solver/field.hpp"

namespace plumewave {

struct Frame {
  double dt;
  Index shift;
  bool outruns;

  // The cells that a frame moves into or out of must all hold the same steady state.
  static constexpr Index kEdge = 3 * kBlock;

  static bool is_uniform(const State& state, Index first, Triple<double> steady) {
    const auto same = [](double v, double w) { return std::abs(v - w) <= 1e-10 * w; };
    for (Index i = first; i < first + kEdge; ++i) {
      if (!same(state.a[i], 1) || !same(state.q[i], steady.q) || !same(state.g[i], steady.g)) {
        return false;
      }
    }
    return true;
  }

  // `slow` and `fast` are the extreme wave speeds, in cells per unit time.
  static Frame choose(double slow, double fast, double cfl, double remaining, bool may_outrun) {
    const auto whole = [](double cells) { return std::floor(std::min(cells, double(kBlock))); };
    const double behind = 0.97 * slow, ahead = 1.002 * fast;
    // The faster frame covers the remaining time in whole cells: one last step in another frame
    // would do the fast wave as much harm as all the rest.
    const double journey = std::ceil(remaining * ahead - 0.002), speed = journey / remaining;
    if (may_outrun && fast <= speed && speed <= 1.1 * fast) {
      const double lead = whole(cfl * speed / (speed - slow)), shift = std::min(lead, journey);
      if (lead >= 3) return {remaining * (shift / journey), Index(shift), true};
    }
    const double lag = whole(std::min(cfl * behind / (fast - behind), remaining * behind));
    const double full = (cfl + lag) / fast;
    return {remaining <= full * (1 + 1e-9) ? remaining : full, Index(lag), false};
  }
};

}  // namespace plumewave
