// The speeds that set the next time step, and the check that a state is physical.
#pragma once

#include "paper/equations.hpp"

namespace plumewave::paper::PLUMEWAVE_ISA {

inline Survey survey(Triple<const double*> state, Index lower, Index upper) {
  Pack fastest = 0.0, slowest = 1e300, thinnest = 1.0, sum = 0.0;
  for (Index i = lower; i < upper; i += kLanes) {
    const Packs y = load(state, i);
    const Pack u = y.q * reciprocal(y.a);
    fastest = max(fastest, u);
    slowest = min(slowest, u);
    thinnest = min(thinnest, y.a);
    sum = sum + (y.a + y.q + y.g);
  }
  const bool finite = 0 * reduce(sum, [](Pack v, Pack w) { return v + w; }) == 0;
  return {greatest(fastest), least(slowest), finite && least(thinnest) > 0};
}

}  // namespace plumewave::paper::PLUMEWAVE_ISA
