// The fluxes and source terms of the equations in model.hpp, point by point.
#pragma once

#include "step/pack.hpp"

namespace plumewave::PLUMEWAVE_ISA {

struct Equations {
  Pack momentum, buoyancy;  // 4S/3 and 4φ/3
  Pack fastest;

  explicit Equations(const Step& step)
      : momentum(4.0 / 3 * step.shape.momentum),
        buoyancy(4.0 / 3 * step.shape.buoyancy),
        fastest(step.fastest) {}

  // (4/3) (q, S q u, φ g u), with u = q/a.
  Packs flux(Packs state, Pack u) const {
    return {4.0 / 3 * state.q, momentum * (state.q * u), buoyancy * (state.g * u)};
  }

  // Entrainment less that of the reference plume: x a_t = (5/3) (q/√a − q).
  Pack entrainment(Packs state, Pack inverse_radius) const {
    return 5.0 / 3 * (state.q * inverse_radius - state.q);
  }

  // The buoyancy force less the part that the reference plume spends: x q_t = (4S/3) (g − q u).
  Pack force(Packs state, Pack u) const { return momentum * (state.g - state.q * u); }

  // The state that has these fluxes; still fluid if they carry nothing.
  Packs state_of(Packs f) const {
    const Pack q = 0.75 * f.a, u = f.q / (momentum * q);
    return select(min(f.a, f.q) > 0.0, Packs{q / u, q, f.g / (buoyancy * u)}, Packs{1.0, 0.0, 0.0});
  }
};

}  // namespace plumewave::PLUMEWAVE_ISA
