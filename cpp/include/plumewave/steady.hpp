// The steady plume in a layered ambient, by marching its ODE upward.
//
// In the fluxes Q = l^(5/3) q, M = l^(4/3) q²/a and F = g q/a the steady equations are
//
//     Q' = (5/3) √M,    (M²)' = (8/3) Q F,    F' = −n Q,    n = γ / (φ x).
//
// M² passes through zero at the top with a finite slope, which M does not.
#pragma once

#include <cstddef>
#include <limits>
#include <stdexcept>

#include "plumewave/model.hpp"

namespace plumewave {

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();  // no such level

struct Fluxes {
  double volume, momentum, buoyancy;  // Q, M, F
};

struct FluxOverflow : std::overflow_error {
  FluxOverflow() : overflow_error("the steady plume's fluxes leave the floating-point range") {}
};

// n is constant between successive `bounds`, which are values of l. The last layer has no end.
struct Layers {
  const double* bounds;  // count of them: the lower bound of each layer
  const double* n;
  std::size_t count;
};

struct Climb {
  Fluxes end;          // at `height`
  double height;       // the last level asked for, or the top if that comes first
  bool stalled;        // whether it is the top
  double neutral;      // the last l where F turned negative, if it stayed so; otherwise NaN
  double rise_time;    // ∫ dl / W from the start to `height`
  std::size_t passed;  // how many of the levels lie below the top
};

// Carries `start` from l = `from` through the increasing `levels`, writing the fluxes at each one
// passed to `profile` unless that is null. No flux changes by more than the fraction `stride` in
// a step, and the relative error is about stride⁴/100.
Climb climb(Fluxes start, double from, Layers layers, const double* levels, std::size_t count,
            Fluxes* profile, double stride);

// Enough for a plume that feeds or caps the solver's own, whose error is larger.
constexpr double kCoarseStride = 0.2;

inline Climb climb_to(Fluxes start, double from, Layers layers, double level) {
  return climb(start, from, layers, &level, 1, nullptr, kCoarseStride);
}

// The l down to which the fluid at a plume's top sinks if it mixes no further. NaN if the plume
// has no top, or there is no such level above `from`.
double intrusion_level(const Climb& plume, Layers layers, double from);

// The state (a, q, g) that carries `fluxes` at l; still fluid if they carry nothing.
Triple<double> state_of(Fluxes fluxes, double l);
Fluxes fluxes_of(Triple<double> state, double l);

}  // namespace plumewave
