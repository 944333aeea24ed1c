// Every wave moves upward, so the flux at a face is that of the fluid below it, and no Riemann
// solver is needed. The point values of the fluxes are reconstructed to seventh order, within the
// monotonicity-preserving bounds of Suresh & Huynh (1997). The bounds have no scale of their own,
// and smooth flow passes a cheap first test.
//
// They apply to the slow and fast waves, not to the fluxes of a and q. Those two waves are nearly
// parallel for S near 1, and limiting the fluxes separately couples them into an oscillation that
// sustains itself. Buoyancy does not act on them except as a source, so it is limited as it is.
#pragma once

#include "step/equations.hpp"
#include "step/runge_kutta.hpp"

namespace plumewave::PLUMEWAVE_ISA {

class Upwind {
 public:
  using Method = TenStages;
  static constexpr Index kReachBelow = 4, kReachAbove = 3;  // of one stage, in cells

  explicit Upwind(const Step& step) : slow_(step.waves.slow), fast_(step.waves.fast) {}

  // What is reconstructed, and the flux of a value of it.
  static constexpr bool kCarriesFlux = true;
  static const double* motion(Triple<double*> carried) { return carried.a; }
  Packs flux_of(Packs flux) const { return flux; }

  // The flux through the upper faces of the cells from i, where the velocity is `u`.
  PLUMEWAVE_INLINE Packs face(Triple<double*> carried, const double* u, Index i) const {
    const double *a = carried.a + i, *q = carried.q + i, *g = carried.g + i;
    const Packs centre = load(carried, i);
    Stencil volume = stencil(a), momentum = stencil(q), buoyancy = stencil(g);

    // A wave of speed c W changes the fluxes in the ratio (1, c u): taking that much of the first
    // from the second leaves the other wave alone.
    const Pack slow = slow_ * load(u + i), fast = fast_ * load(u + i), slack = kSlack * centre.q;
    const Stencil fast_wave = momentum.less(slow, volume), slow_wave = momentum.less(fast, volume);
    if (any(max(fast_wave.excess(), slow_wave.excess()) > slack * slack)) {
      const Outer of_volume = outer(a), of_momentum = outer(q);
      const Pack fast_cut = cut(fast_wave, of_momentum.less(slow, of_volume), slack);
      const Pack slow_cut = cut(slow_wave, of_momentum.less(fast, of_volume), slack);
      const Pack volume_cut = (fast_cut - slow_cut) * reciprocal(fast - slow);
      volume.rise = volume.rise - volume_cut;
      momentum.rise = momentum.rise - (fast_cut + slow * volume_cut);
    }
    Pack buoyancy_flux = centre.g + buoyancy.rise;
    const Pack buoyancy_slack = kSlack * abs(centre.g);
    if (any(buoyancy.excess() > buoyancy_slack * buoyancy_slack)) {
      buoyancy_flux = buoyancy_flux - cut(buoyancy, outer(g), buoyancy_slack);
    }
    const Pack least = min(centre.g, min(load(g - 1), load(g + 1)));
    buoyancy_flux = select(Pack(0.0) > least, buoyancy_flux, positive(buoyancy_flux, centre.g));
    return {positive(centre.a + volume.rise, centre.a),
            positive(centre.q + momentum.rise, centre.q), buoyancy_flux};
  }

 private:
  // α: a face may lie this many upwind differences from its cell.
  static constexpr double kAlpha = 2;
  // Ripples below this fraction of a flux are left to the linear scheme, which damps them. A
  // limiter would amplify their rounding errors.
  static constexpr double kSlack = 1e-9;

  // Differences from a cell to its face, from the cell below, and to the cell above.
  struct Stencil {
    Pack rise, below, above;

    Stencil less(Pack factor, Stencil other) const {
      return {rise - factor * other.rise, below - factor * other.below,
              above - factor * other.above};
    }
    // At least the square of how far `rise` lies outside [0, minmod(above, α below)].
    Pack excess() const { return max(rise * (rise - above), rise * (rise - kAlpha * below)); }
  };

  // The next differences outward.
  struct Outer {
    Pack below, above;

    Outer less(Pack factor, Outer other) const {
      return {below - factor * other.below, above - factor * other.above};
    }
  };

  static PLUMEWAVE_INLINE Stencil stencil(const double* f) {
    const Pack centre = load(f), below = centre - load(f - 1), above = load(f + 1) - centre;
    const Pack lower = 12.0 / 420 * centre - 3.0 / 420 * load(f - 3) + 25.0 / 420 * load(f - 2);
    const Pack upper = 4.0 / 420 * load(f + 3) - 38.0 / 420 * load(f + 2) + 214.0 / 420 * above;
    return {lower + 101.0 / 420 * below + upper, below, above};
  }

  static PLUMEWAVE_INLINE Outer outer(const double* f) {
    return {load(f - 1) - load(f - 2), load(f + 2) - load(f + 1)};
  }

  // How far the rise overshoots bounds that let a smooth extremum through, which they judge by
  // the curvature around it.
  static PLUMEWAVE_INLINE Pack cut(Stencil s, Outer outer, Pack slack) {
    const Pack curvature = s.above - s.below, steepest = kAlpha * s.below;
    const Pack median = 0.5 * (s.above - face_curvature(curvature, outer.above - s.above));
    const Pack extrapolated =
        0.5 * s.below + 4.0 / 3 * face_curvature(curvature, s.below - outer.below);
    const Pack low = min(0.0, max(min(s.above, median), min(steepest, extrapolated)));
    const Pack high = max(0.0, min(max(s.above, median), max(steepest, extrapolated)));
    return s.rise - clamp(s.rise, low - slack, high + slack);
  }

  // minmod(4x − y, 4y − x, x, y)
  static PLUMEWAVE_INLINE Pack face_curvature(Pack x, Pack y) {
    const Pack low = min(x, y), high = max(x, y);
    return clamp(0.0, min(low, 4.0 * low - high), max(high, 4.0 * high - low));
  }

  // A flux that is not negative in a cell neither turns so at its face nor drains the cell.
  static PLUMEWAVE_INLINE Pack positive(Pack at_face, Pack centre) {
    return clamp(at_face, 0.0, (1 + kAlpha) * centre);
  }

  Pack slow_, fast_;
};

}  // namespace plumewave::PLUMEWAVE_ISA
