// The moving, expanding window: the cells that the next step must advance.
//
// It follows what the last step really changed rather than the linear wave speeds, so it holds for
// shocks and for unstable plumes. Cells below it are steady, and stay so until the source changes,
// because no wave moves down.
#pragma once

#include <cmath>

#include "paper/state.hpp"

namespace plumewave::paper {

struct Window {
  Index lower, upper;

  // No front crosses more than one cell in a stage, and no smooth wave more than three in a step.
  static constexpr Index kMargin = 2 * kBlock, kSmoothMargin = 4;
  // The relative change in a full step below which a cell has settled.
  static constexpr double kSettled = 1e-13;

  // The smallest window that holds the cells [first, last) with their margins.
  static Window around(Index first, Index last, Index margin, Index cells) {
    return {round_down(std::max<Index>(first - margin, 0)),
            round_up(std::min(last + margin, cells))};
  }

  // The cells among [lower, upper) that differ, from the first to the last.
  static Window changed(const State& before, const State& after, Index lower, Index upper,
                        double tolerance) {
    const auto differs = [&](Index i) {
      const double a = after.a[i], q = after.q[i], g = after.g[i];
      return std::abs(a - before.a[i]) > tolerance * a ||
             std::abs(q - before.q[i]) > tolerance * q ||
             std::abs(g - before.g[i]) * a > tolerance * (std::abs(g) * a + q * q);
    };
    while (lower < upper && !differs(lower)) ++lower;
    while (lower < upper && !differs(upper - 1)) --upper;
    return {lower, upper};
  }

  bool empty() const { return lower >= upper; }
};

}  // namespace plumewave::paper
