// Every wave moves upward, so the flux at a face is that of the fluid below it: no Riemann solver
// and no characteristic variables are needed. The point values of the fluxes are reconstructed to
// seventh order, within the monotonicity-preserving bounds of Suresh & Huynh (1997). The bounds
// take no division and have no scale of their own, and smooth flow passes a cheap first test.
#pragma once

#include "step/equations.hpp"
#include "step/runge_kutta.hpp"

namespace plumewave::PLUMEWAVE_ISA {

class Upwind {
 public:
  using Method = TenStages;
  static constexpr Index kReachBelow = 4, kReachAbove = 3;  // of one stage, in cells

  explicit Upwind(const Step&) {}

  // What is reconstructed, and the flux of a value of it.
  static constexpr bool kCarriesFlux = true;
  static const double* motion(Triple<double*> carried) { return carried.a; }
  Packs flux_of(Packs flux) const { return flux; }

  // The flux through the upper faces of the cells from i.
  PLUMEWAVE_INLINE Packs face(Triple<double*> carried, Index i) const {
    return {at_face(carried.a + i), at_face(carried.q + i), at_face(carried.g + i)};
  }

 private:
  // α: a face may lie this many upwind differences from its cell. A forward Euler stage is then
  // monotone up to a Courant number of 1/(1 + α).
  static constexpr double kAlpha = 2;

  static PLUMEWAVE_INLINE Pack at_face(const double* f) {
    const Pack centre = load(f), below = centre - load(f - 1), above = load(f + 1) - centre;
    const Pack outer = -3.0 / 420 * load(f - 3) + 25.0 / 420 * load(f - 2) + 12.0 / 420 * centre -
                       38.0 / 420 * load(f + 2) + 4.0 / 420 * load(f + 3);
    const Pack rise = outer + 101.0 / 420 * below + 214.0 / 420 * above;
    const Pack steepest = kAlpha * below;
    const Pack monotone =
        clamp(rise, min(0.0, max(above, steepest)), max(0.0, min(above, steepest)));
    if (!any(abs(rise - monotone) > 1e-15 * abs(centre))) return centre + monotone;
    return centre + near_extremum(f, rise, below, above);
  }

  // Wider bounds that let a smooth extremum through, judged by the curvature around it.
  static PLUMEWAVE_INLINE Pack near_extremum(const double* f, Pack rise, Pack below, Pack above) {
    const Pack curvature = above - below;
    const Pack curvature_below = below - (load(f - 1) - load(f - 2));
    const Pack curvature_above = (load(f + 2) - load(f + 1)) - above;
    const Pack median = 0.5 * (above - face_curvature(curvature, curvature_above));
    const Pack extrapolated = 0.5 * below + 4.0 / 3 * face_curvature(curvature, curvature_below);
    const Pack steepest = kAlpha * below;
    const Pack low = min(0.0, max(min(above, median), min(steepest, extrapolated)));
    const Pack high = max(0.0, min(max(above, median), max(steepest, extrapolated)));
    const Pack bounded = clamp(rise, low, high);
    // Where no flux is negative, none may come to be, and no cell may be drained.
    const Pack centre = load(f), least = min(centre, min(load(f - 1), load(f + 1)));
    return select(Pack(0.0) > least, bounded, clamp(bounded, 0.0 - centre, kAlpha * centre));
  }

  // minmod(4x − y, 4y − x, x, y)
  static PLUMEWAVE_INLINE Pack face_curvature(Pack x, Pack y) {
    const Pack low = min(x, y), high = max(x, y);
    return clamp(0.0, min(low, 4.0 * low - high), max(high, 4.0 * high - low));
  }
};

}  // namespace plumewave::PLUMEWAVE_ISA
