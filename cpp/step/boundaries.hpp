// Values beyond the ends of the grid, and at faces that must not look upward.
#pragma once

#include "step/pack.hpp"

namespace plumewave::PLUMEWAVE_ISA {

constexpr Index kGhosts = 4;

// The line through `inner` and `edge`, continued as far again, but keeping a positive value so.
inline double mirrored(double edge, double inner) {
  const double ghost = 2 * edge - inner;
  return edge >= 0 && inner >= 0 && ghost < edge / 2 ? edge / 2 : ghost;
}

// Mirrors the first cells in the value at the first face.
inline void fill_below(double* first, double inflow) {
  for (Index k = 0; k < kGhosts; ++k) first[-1 - k] = mirrored(inflow, first[k]);
}

// Mirrors the last cells in the very last. Nothing enters from above, so this only keeps the
// outflow second-order.
inline void fill_above(double* last) {
  for (Index k = 1; k <= kGhosts; ++k) last[k] = mirrored(*last, last[-k]);
}

// The value at the upper face, to second order, from this cell and two below.
inline Pack from_below(const double* v) {
  const Pack centre = load(v), below = load(v - 1), most = 0.5 * abs(centre);
  return centre + clamp(0.5 * minmod(centre - below, below - load(v - 2)), 0.0 - most, most);
}

}  // namespace plumewave::PLUMEWAVE_ISA
