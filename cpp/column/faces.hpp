// The limited rise of a flux from a cell to its upper face, for cells that are too wide to resolve
// the axial dispersion.
//
// Each cell's fluxes are first carried to its two faces by its own source terms, and only the jumps
// left between cells are reconstructed. A steady plume has none, whatever the ambient, so the
// limiter has nothing to act on and the plume settles to rounding.
#pragma once

#include "column/transport.hpp"
#include "step/cursor.hpp"

namespace plumewave::PLUMEWAVE_ISA {

using namespace column;

constexpr double kTiny = 1e-100;

inline double fastest_of(WaveSpeeds waves) {
  return waves.fast > waves.contact ? waves.fast : waves.contact;
}

// The jumps at a cell's lower and upper faces, and at the next one up.
struct Jumps {
  Pack below, above, beyond;

  PLUMEWAVE_INLINE static Jumps at(const double* lower, const double* upper) {
    return {load(lower) - load(upper - 1), load(lower + 1) - load(upper),
            load(lower + 2) - load(upper + 1)};
  }

  PLUMEWAVE_INLINE Jumps less(Pack ratio, const Jumps& j) const {
    return {below - ratio * j.below, above - ratio * j.above, beyond - ratio * j.beyond};
  }
};

// Each scheme gives the rise of one wave. `excess` is how far the fastest speed exceeds this
// wave's, as a fraction of it.

// Every wave moves upward, so a face has the flux of the fluid below it: to third order, within
// the bounds of Koren (1993).
struct UpwindFace {
  PLUMEWAVE_INLINE static Pack rise(const Jumps& j, double) {
    return limited(1.0 / 6 * j.below + 1.0 / 3 * j.above, j.below, j.above);
  }
};

// Kurganov & Tadmor (2000), with the generalised minmod limiter at θ = 2.
struct CentralFace {
  PLUMEWAVE_INLINE static Pack rise(const Jumps& j, double excess) {
    const Pack left = limited(0.25 * (j.below + j.above), j.below, j.above);
    const Pack right = limited(0.25 * (j.above + j.beyond), j.above, j.beyond);
    return left - 0.5 * excess * (j.above - left - right);
  }
};

// The limited rises of a vector of cells.
//
// They are limited wave by wave. The slow and fast waves are nearly parallel for S near 1, and
// limiting mass and momentum separately would couple them into a lasting oscillation. A carried
// quantity moves with the mass at the cell's own concentration, and only the rest of its jump is
// limited, so a uniform concentration stays uniform through a shock.
template <class Face>
struct Rises {
  const Step& step;
  const Cursor<Pack> at;
  const Pack share = at.get(step.local, kSharpening);
  const bool is_needed = any(share > 0.0);
  const Jumps mass_jumps = is_needed ? jumps(kMass) : Jumps{};

  // It comes first, and leaves the others what they need in `kSharpening` and `kMassRise`.
  PLUMEWAVE_INLINE Pack momentum() const {
    if (!is_needed) return 0.0;
    // A cell that is dwarfed by a neighbour cannot afford a part of the jump between them.
    const Pack flow = at.get(step.local, kOwnFlow), w = at.get(step.local, kOwnVelocity);
    const Pack contrast = 0.5 * max(abs(mass_jumps.below), abs(mass_jumps.above));
    const Pack used = share * flow * reciprocal(max(max(flow, contrast), kTiny * kTiny));

    // A wave of speed λ changes the two fluxes in the ratio 1 : λ, so taking that much of the first
    // from the second leaves the other wave alone.
    const WaveSpeeds waves = step.waves;
    const Pack slow = waves.slow * w, fast = waves.fast * w;
    const Jumps thrust = jumps(kMomentum);
    const Pack fast_rise = Face::rise(thrust.less(slow, mass_jumps), excess(waves.fast));
    const Pack slow_rise = Face::rise(thrust.less(fast, mass_jumps), excess(waves.slow));
    const Pack rise = (fast_rise - slow_rise) * reciprocal(fast - slow);
    at.put(step.local, kSharpening, used);
    at.put(step.local, kMassRise, affordable(kMass, used * rise));
    return affordable(kMomentum, used * (fast_rise + slow * rise));
  }

  PLUMEWAVE_INLINE Pack mass() const { return is_needed ? at.get(step.local, kMassRise) : 0.0; }

  PLUMEWAVE_INLINE Pack carried(int slot, bool is_passive) const {
    if (!is_needed) return 0.0;
    const Pack mean = at.get(step.state, slot) * at.get(step.local, kInverseMass);
    const Pack rest = Face::rise(jumps(slot).less(mean, mass_jumps), excess(step.waves.contact));
    const Pack rise = mean * mass() + share * rest;
    return is_passive ? affordable(slot, rise) : rise;
  }

  PLUMEWAVE_INLINE Jumps jumps(int slot) const {
    const Index first = slot * at.stride + at.i;
    return Jumps::at(step.lower + first, step.upper + first);
  }
  PLUMEWAVE_INLINE double excess(double speed) const { return fastest_of(step.waves) / speed - 1; }
  PLUMEWAVE_INLINE Pack affordable(int slot, Pack rise) const {
    return clamp(rise, -0.5 * max(at.get(step.upper, slot), 0.0),
                 0.5 * max(at.get(step.centre, slot), 0.0));
  }
};

}  // namespace plumewave::PLUMEWAVE_ISA
