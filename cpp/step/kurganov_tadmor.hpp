// The central scheme of Kurganov & Tadmor (2000), which the paper uses: the conserved variables
// are linear in each cell, with slopes from the generalised minmod limiter.
#pragma once

#include "step/equations.hpp"
#include "step/runge_kutta.hpp"

namespace plumewave::PLUMEWAVE_ISA {

class KurganovTadmor {
 public:
  using Method = ThreeStages;
  static constexpr Index kReachBelow = 2, kReachAbove = 2;  // of one stage, in cells

  explicit KurganovTadmor(const Step& step) : equations_(step), half_theta_(step.theta / 2) {}

  // What is reconstructed, and the flux of a value of it.
  static constexpr bool kCarriesFlux = false;
  static const double* motion(Triple<double*> carried) { return carried.q; }
  Packs flux_of(Packs state) const { return equations_.flux(state, state.q * reciprocal(state.a)); }

  // The flux through the upper faces of the cells from i. Calls must go upward vector by vector,
  // since each hands its last lane to the next; the first lane of the first call is meaningless.
  PLUMEWAVE_INLINE Packs face(Triple<double*> carried, const double*, Index i) {
    const Packs centre = load(carried, i + 1);
    const Packs rise = {half_slope(carried.a + i + 1), half_slope(carried.q + i + 1),
                        half_slope(carried.g + i + 1)};
    const Packs upper_edge = centre + rise;
    const Packs left = preceding(upper_edges_, upper_edge), right = centre - rise;
    upper_edges_ = upper_edge;

    const Pack inverse = reciprocal(left.a * right.a);
    const Pack u_left = left.q * right.a * inverse, u_right = right.q * left.a * inverse;
    const Pack half_speed = 0.5 * equations_.fastest * max(u_left, u_right);
    const Packs mean = {2.0 / 3 * (left.q + right.q),
                        0.5 * equations_.momentum * (left.q * u_left + right.q * u_right),
                        0.5 * equations_.buoyancy * (left.g * u_left + right.g * u_right)};
    return mean - half_speed * (right - left);
  }

 private:
  // Half of minmod(θ Δ₋, (Δ₋ + Δ₊)/2, θ Δ₊).
  PLUMEWAVE_INLINE Pack half_slope(const double* v) const {
    const Pack below = load(v) - load(v - 1), above = load(v + 1) - load(v);
    const Pack low = half_theta_ * min(below, above), high = half_theta_ * max(below, above);
    const Pack central = 0.25 * (below + above);
    return clamp(0.0, min(low, central), max(high, central));
  }

  Equations equations_;
  Pack half_theta_;
  Packs upper_edges_{1.0, 0.0, 0.0};
};

}  // namespace plumewave::PLUMEWAVE_ISA
