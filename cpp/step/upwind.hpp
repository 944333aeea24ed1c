// Every wave moves upward, so the flux at a face is that of the fluid below it, and no Riemann
// solver is needed. The point values of the fluxes are reconstructed to seventh order, within the
// monotonicity-preserving bounds of Suresh & Huynh (1997). The bounds have no scale of their own,
// and smooth flow passes a cheap first test.
//
// They apply to the slow and fast waves, not to the fluxes of a and q. Those two waves are nearly
// parallel for S near 1, and limiting the fluxes separately couples them into an oscillation that
// sustains itself. Buoyancy does not act on them except as a source, so it is limited as it is.
//
// In a real plume each cell's flux is first carried to its two faces by its own source terms, and
// the jumps left between cells are what is reconstructed. A steady plume has none, whatever the
// ambient, so the limiter has nothing to act on and the plume settles to rounding. That makes the
// source terms second-order; the paper's problem, whose steady states are uniform, does without.
#pragma once

#include "step/equations.hpp"
#include "step/runge_kutta.hpp"

namespace plumewave::PLUMEWAVE_ISA {

// `Up` is −1 in a frame that outruns every wave. Above and below then trade places.
template <bool Balanced, Index Up = 1>
class Upwind {
 public:
  using Method = TenStages;
  static constexpr Index kUp = Up;
  static constexpr Index kReachBelow = Up > 0 ? 4 : 3,
                         kReachAbove = 7 - kReachBelow;  // of one stage, in cells

  // What the scheme keeps of each cell between the two passes of a stage.
  template <class Buffer>
  struct Carried {
    Buffer upper, lower;  // the flux at the cell's faces; `lower` only if balanced
    typename Buffer::Row u;

    // `gain` is the source term times the cell's width.
    PLUMEWAVE_INLINE void record(Index i, Packs, Pack velocity, Packs flux, Packs gain) {
      store(upper.view(), i, Balanced ? flux + 0.5 * gain : flux);
      if constexpr (Balanced) store(lower.view(), i, flux - 0.5 * gain);
      store(u.view() + i, velocity);
    }
    Triple<double*> at_upper() { return upper.view(); }
    Triple<double*> at_lower() { return Balanced ? lower.view() : upper.view(); }
    static Packs at_inlet(Packs flux, Packs) { return flux; }
  };

  explicit Upwind(const Step& step)
      : slow_(step.waves.slow), fast_(step.waves.fast), shape_(step.shape.momentum) {}

  // A measure of the flow in the cells from i, zero in still fluid.
  template <class Cells>
  static PLUMEWAVE_INLINE Pack motion(Cells& cells, Index i) {
    return middle(cells.at_upper().a + i, cells.at_lower().a + i);
  }

  template <class Cells>
  void prepare(Cells&, Index, Index) const {}

  // The flux through the upper faces of the cells from i.
  template <class Cells>
  PLUMEWAVE_INLINE Packs face(Cells& cells, Index i) const {
    const Triple<double*> upper = cells.at_upper(), lower = cells.at_lower();
    const Stencil volume = stencil(upper.a + i, lower.a + i);
    const Stencil momentum = stencil(upper.q + i, lower.q + i);
    Pack volume_flux = load(upper.a + i) + volume.rise;
    Pack momentum_flux = load(upper.q + i) + momentum.rise;

    // A wave of speed c W changes the fluxes in the ratio (1, c u): taking that much of the first
    // from the second leaves the other wave alone.
    const Pack u = load(cells.u.view() + i), slow = slow_ * u, fast = fast_ * u;
    const Pack own_volume = motion(cells, i);
    const Pack own_momentum = Balanced ? shape_ * u * own_volume : load(upper.q + i);
    const Pack slack = kSlack * own_momentum;
    const Stencil fast_wave = momentum.less(slow, volume), slow_wave = momentum.less(fast, volume);
    if (any(max(fast_wave.excess(), slow_wave.excess()) > slack * slack)) {
      const Pack fast_cut = cut(fast_wave, slack);
      const Pack volume_cut = (fast_cut - cut(slow_wave, slack)) * reciprocal(fast - slow);
      volume_flux = volume_flux - volume_cut;
      momentum_flux = momentum_flux - (fast_cut + slow * volume_cut);
    }
    return {positive(volume_flux, own_volume), positive(momentum_flux, own_momentum),
            buoyancy_face(upper.g + i, lower.g + i)};
  }

  // The same from the cell alone.
  template <class Cells>
  PLUMEWAVE_INLINE Packs face_from_below(Cells& cells, Index i) const {
    const Packs flux = load(cells.at_upper(), i);
    const Pack own_volume = motion(cells, i), u = load(cells.u.view() + i);
    return {positive(flux.a, own_volume), positive(flux.q, shape_ * u * own_volume), flux.g};
  }

 private:
  // α: a face may lie this many upwind differences from its cell.
  static constexpr double kAlpha = 2;
  // Ripples below this fraction of a flux are left to the linear scheme, which damps them. A
  // limiter would amplify their rounding errors.
  static constexpr double kSlack = 1e-11;

  // The rise from a cell to its face, and the four nearest jumps between cells.
  struct Stencil {
    Pack rise, far_below, below, above, far_above;

    PLUMEWAVE_INLINE Stencil less(Pack c, const Stencil& s) const {
      return {rise - c * s.rise, far_below - c * s.far_below, below - c * s.below,
              above - c * s.above, far_above - c * s.far_above};
    }
    // At least the square of how far `rise` lies outside [0, minmod(above, α below)].
    Pack excess() const { return max(rise * (rise - above), rise * (rise - kAlpha * below)); }
  };

  static PLUMEWAVE_INLINE Pack middle(const double* upper, const double* lower) {
    return Balanced ? 0.5 * (load(upper) + load(lower)) : load(upper);
  }

  static PLUMEWAVE_INLINE Stencil stencil(const double* upper, const double* lower) {
    const auto jump = [&](Index k) { return load(lower + Up * (k + 1)) - load(upper + Up * k); };
    const Pack far_below = jump(-2), below = jump(-1), above = jump(0), far_above = jump(1);
    const Pack behind = 3.0 / 420 * jump(-3) - 22.0 / 420 * far_below + 79.0 / 420 * below;
    const Pack rise = behind + 180.0 / 420 * above - 34.0 / 420 * far_above + 4.0 / 420 * jump(2);
    return {rise, far_below, below, above, far_above};
  }

  static PLUMEWAVE_INLINE Pack buoyancy_face(const double* upper, const double* lower) {
    const Stencil s = stencil(upper, lower);
    const Pack own = middle(upper, lower), slack = kSlack * abs(own);
    Pack flux = load(upper) + s.rise;
    if (any(s.excess() > slack * slack)) flux = flux - cut(s, slack);
    // Only a real plume turns heavy.
    if constexpr (!Balanced) return positive(flux, own);
    const Pack least = min(min(load(upper), load(lower)), min(load(upper - 1), load(lower + 1)));
    return select(Pack(0.0) > least, flux, positive(flux, own));
  }

  // How far the rise overshoots bounds that let a smooth extremum through, which they judge by
  // the curvature around it.
  static PLUMEWAVE_INLINE Pack cut(const Stencil& s, Pack slack) {
    const Pack curvature = s.above - s.below, steepest = kAlpha * s.below;
    const Pack median = 0.5 * (s.above - face_curvature(curvature, s.far_above - s.above));
    const Pack extrapolated =
        0.5 * s.below + 4.0 / 3 * face_curvature(curvature, s.below - s.far_below);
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
  static PLUMEWAVE_INLINE Pack positive(Pack at_face, Pack own) {
    return max(min(at_face, (1 + kAlpha) * own), 0.0);
  }

  Pack slow_, fast_, shape_;
};

}  // namespace plumewave::PLUMEWAVE_ISA
