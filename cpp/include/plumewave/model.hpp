// The model's constants and wave speeds.
//
// The kernel knows no units. It solves for a, q and g: the plume's area, volume flux and buoyancy
// per unit height, each divided by its value in one steady pure plume. With l the distance from
// that plume's origin and x = l^(4/3),
//
//     a_t + (4/3) q_x         = (5/3x) (q/√a − q)
//     q_t + (4/3) (S q²/a)_x  = (4S/3x) (g − q²/a)
//     g_t + (4/3) (φ g q/a)_x = −γ q + β a
//
// Every (1, u, u²) is a steady pure plume when γ = β = 0, and (1, 0, 0) is still fluid.
#pragma once

#include <algorithm>
#include <cmath>

namespace plumewave {

struct Shape {
  double momentum;  // S
  double buoyancy;  // φ
};

// Three numbers that travel together: a state (a, q, g), or its fluxes.
template <class T>
struct Triple {
  T a, q, g;
};

struct WaveSpeeds {
  double slow, contact, fast;
};

// The eigenvalues of the flux Jacobian in fluid rising at `velocity`.
inline WaveSpeeds wave_speeds(Shape shape, double velocity) {
  const double s = shape.momentum;
  const double spread = std::sqrt(s * (s - 1));
  return {(s - spread) * velocity, shape.buoyancy * velocity, (s + spread) * velocity};
}

// The extreme values of dx/dt where q/a = 1. φ need not lie between the outer waves.
inline double fastest_wave(Shape shape) {
  const WaveSpeeds speeds = wave_speeds(shape, 4.0 / 3);
  return std::max(speeds.fast, speeds.contact);
}

inline double slowest_wave(Shape shape) {
  const WaveSpeeds speeds = wave_speeds(shape, 4.0 / 3);
  return std::min(speeds.slow, speeds.contact);
}

}  // namespace plumewave
