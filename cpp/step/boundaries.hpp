// Ghost cells beyond the ends of the grid. A cell has a value at its upper face and one at its
// lower, which may be the same array; a mirror swaps the two.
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
inline void fill_below(double* upper, double* lower, double inflow) {
  for (Index k = 0; k < kGhosts; ++k) {
    upper[-1 - k] = mirrored(inflow, lower[k]);
    if (upper != lower) lower[-1 - k] = mirrored(inflow, upper[k]);
  }
}

// Mirrors the last cells in the very last, to which the pointers point. Nothing enters from
// above, so this only keeps the outflow second-order.
inline void fill_above(double* upper, double* lower) {
  const double edge = (*upper + *lower) / 2;
  for (Index k = 1; k <= kGhosts; ++k) {
    upper[k] = mirrored(edge, lower[-k]);
    if (upper != lower) lower[k] = mirrored(edge, upper[-k]);
  }
}

}  // namespace plumewave::PLUMEWAVE_ISA
