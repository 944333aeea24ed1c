// The whole flux G through each face, swept upward from the source: see column/transport.cpp.
//
// Mass and momentum go first, since they say where fluid stops. What they carry is swept as it is
// used.
#pragma once

#include "column/faces.hpp"
#include "step/scan.hpp"

namespace plumewave::PLUMEWAVE_ISA {

// A slot's, for a vector of cells.
struct Flux {
  Pack arriving, passed;
  Pack dropped;        // what leaves where the momentum ends, and is not passed on
  Pack gain, surplus;  // the second is G − f at the centre

  PLUMEWAVE_INLINE Flux(const Step& step, Cursor<Pack> at, int slot, Pack in, Pack on, Pack out)
      : arriving(in), passed(on), dropped(out) {
    const Pack lower = at.get(step.lower, slot), upper = at.get(step.upper, slot);
    gain = upper - lower, surplus = 0.5 * ((arriving - lower) + (passed + dropped - upper));
  }
};

// Passes slots through a vector of cells whose flux of momentum is known.
template <class Face>
struct Carrier {
  const Step& step;
  const Cursor<Pack> at;
  const int rows;
  const Rises<Face> rises{step, at};
  const Pack through = at.get(step.local, kThrough), pushed = at.get(step.passed, kMomentum);
  const bool stops = any(kTiny * kTiny > pushed);
  const Scan scan{stops ? select(pushed > 0.0, through, 0.0) : through};

  PLUMEWAVE_INLINE Flux flux(int slot) const {
    return flux(slot, rises.carried(slot, slot >= rows - step.passives));
  }

  PLUMEWAVE_INLINE Flux flux(int slot, Pack rise) const {
    const Pack own = at.get(step.upper, slot) - through * at.get(step.lower, slot) + rise;
    const Pack below = step.passed[slot * at.stride + at.i - 1];
    const Pack passed = scan(stops ? select(pushed > 0.0, own, 0.0) : own, below);
    const Pack arriving = preceding(below, passed);
    at.put(step.passed, slot, passed);
    const Pack dropped = stops ? select(pushed > 0.0, 0.0, own + through * arriving) : 0.0;
    return {step, at, slot, arriving, passed, dropped};
  }
};

// Leaves G of mass and of momentum in `passed`.
template <class Face>
void sweep(const Step step, int rows, const double* inflow) {
  for (int slot = 0; slot < rows; ++slot) {
    step.passed[slot * step.stride - 1] = step.upper[slot * step.stride - 1] = inflow[slot];
  }
  Pack lift = 0.0;  // its flux, which says whether the fluid that arrives is buoyant
  for (Cursor<Pack> at{0, step.stride}; at.i < step.count; at.i += kLanes) {
    const Pack through = at.get(step.local, kThrough);
    const Scan scan(through);
    const Pack lifting = at.get(step.local, kOwnFlow) * at.get(step.local, kOwnLift);
    const Pack lift_below = lane(lift, kLanes - 1);
    lift = scan((1.0 - through) * lifting, lift_below);
    const auto is_fed_heavy = 0.0 > preceding(lift_below, lift);
    at.put(step.local, kEngulfing, select(is_fed_heavy, 0.0, at.get(step.local, kEngulfing)));

    // Where the momentum flux would turn negative it starts again from zero, lane by lane.
    const Rises<Face> rises{step, at};
    const Pack own = at.get(step.upper, kMomentum) - through * at.get(step.lower, kMomentum);
    const Pack driving = at.get(step.local, kOpen) * (own + rises.momentum());
    const Pack pushing = step.passed[kMomentum * at.stride + at.i - 1];
    Pack pushed = scan(driving, pushing);
    const bool stops = any(kTiny * kTiny > pushed);
    for (Index lane = 0; stops && lane < kLanes; ++lane) {
      pushed = max(driving + through * preceding(pushing, pushed), 0.0);
    }
    at.put(step.passed, kMomentum, pushed);

    const Carrier<Face> carrier{step, at, rows, rises, through, pushed, stops};
    at.put(step.local, kMassDropped, carrier.flux(kMass, rises.mass()).dropped);
  }
}

PLUMEWAVE_INLINE Flux mass_flux(const Step& step, Cursor<Pack> at) {
  const Pack arriving = at.get(step.passed - 1, kMass), passed = at.get(step.passed, kMass);
  return {step, at, kMass, arriving, passed, at.get(step.local, kMassDropped)};
}

PLUMEWAVE_INLINE Flux momentum_flux(const Step& step, Cursor<Pack> at) {
  const Pack arriving = at.get(step.passed - 1, kMomentum);
  return {step, at, kMomentum, arriving, at.get(step.passed, kMomentum), 0.0};
}

}  // namespace plumewave::PLUMEWAVE_ISA
