// A fluid in a plume: its entrainment, in still or moving surroundings, and its drag on a wall.
//
// The section normal to the axis has the area A = Q/(ρU), Q being the mass flux and U the speed.
// With the wind split into V∥ along the axis and V⊥ across it, fluid enters its edge at uₑ, where
//
//     uₑⁿ = (k |U − V∥|)ⁿ + (β V⊥)ⁿ
//
// The eddies of a moving ambient stir the plume with an acceleration of their own. Only the
// buoyancy in excess of that lifts it, so a plume has a top even where the air is neutral.
#pragma once

#include "physics/section.hpp"

namespace plumewave::column {

// A `Leaning` plume also carries its horizontal velocity and the position of its axis.
enum Lean { kEastward, kNorthward, kEast, kNorth, kLeanCarried };

template <class Kind, bool Leaning>
struct Entraining {
  static constexpr bool kLeaning = Leaning;
  static constexpr int kOwn = Kind::kCarried, kCarried = kOwn + (Leaning ? kLeanCarried : 0);
  // The ambient's value of each carried quantity, then the fluid's fields, then the stirring.
  static constexpr int kAmbient = kCarried + int(Kind::kFields) + Leaning;
  static_assert(kCarried <= kMostCarried && kAmbient <= kMostAmbient);

  template <class T>
  PLUMEWAVE_POINTWISE T horizontal_squared(const T* carried) {
    if constexpr (!Leaning) return 0.0;
    const T u = carried[kOwn + kEastward], v = carried[kOwn + kNorthward];
    return u * u + v * v;
  }

  template <class T>
  PLUMEWAVE_POINTWISE void derive(const Constants& k, T* ambient) {
    Kind::derive(k, ambient, ambient + kCarried, 0.5 * horizontal_squared(ambient));
  }

  // Of fluid that drifts with the ambient.
  template <class T>
  PLUMEWAVE_POINTWISE Mixture<T> adrift(const Constants& k, const T* carried, const T* ambient) {
    return lifted(k, carried, ambient, 0.5 * horizontal_squared(ambient));
  }

  template <class T>
  PLUMEWAVE_POINTWISE Mixture<T> lifted(const Constants& k, const T* carried, const T* ambient,
                                        T kinetic) {
    Mixture<T> fluid = Kind::mixture(k, carried, ambient, ambient + kCarried, kinetic);
    fluid.lift = k.up * fluid.buoyancy - (Leaning ? ambient[kAmbient - 1] : 0.0);
    return fluid;
  }

  template <class T>
  PLUMEWAVE_POINTWISE Mixture<T> mixture(const Constants& k, T w, const T* carried,
                                         const T* ambient) {
    return lifted(k, carried, ambient, 0.5 * (w * w + horizontal_squared(carried)));
  }

  // What fluid that is taken in carries. It joins the plume where its axis is.
  template <class T>
  PLUMEWAVE_POINTWISE T intake(int which, const T* carried, const T* ambient) {
    return which < kOwn + kEast ? ambient[which] : carried[which];
  }

  // `inverse_flow` is 1/Q, or |W|/Q if the plume does not lean. An outline that would entrain
  // faster than `fastest` is shortened.
  template <class T>
  PLUMEWAVE_POINTWISE Rates<T> rates(const Constants& k, const Mixture<T>& fluid, T w,
                                     T inverse_flow, const T* carried, const T* ambient,
                                     T fastest) {
    Rates<T> r;
    r.mixture = fluid, r.velocity = w, r.speed = abs(w), r.melt = 0.0;
    r.acceleration = fluid.lift;
    // These slips are in a unit of 1/U if it leans, so that they need not wait for that.
    T along = r.speed, across = 0.0, unit = 1.0, along_row = 0.0;
    if constexpr (Leaning) {
      const T u = carried[kOwn + kEastward], v = carried[kOwn + kNorthward];
      const T x = ambient[kOwn + kEastward], y = ambient[kOwn + kNorthward], turn = x * v - y * u;
      const T squared = w * w + horizontal_squared(carried);
      along = abs(squared - (x * u + y * v));
      across = sqrt((x * x + y * y) * (w * w) + turn * turn);
      r.speed = sqrt(squared), unit = 1.0 / max(r.speed, T(1e-150));
      r.sine = w * unit;
      along_row = (k.section.eastward * u + k.section.northward * v) * unit;
    } else {
      r.sine = select(w > 0.0, T(1.0), T(-1.0));
    }
    const Outline<T> outline = outline_of(
        k.section, fluid.density * (Leaning ? r.speed * inverse_flow : inverse_flow), along_row);
    r.flatness = outline.flatness, r.radius = outline.radius, r.wetted = outline.wall;
    T inflow = coefficient(k, r.acceleration * r.sine, unit * along, outline.edge) * along;
    // In a flame the mass flow is in proportion to height (NFPA 92), for which k goes as √g′. Hot
    // gas above it entrains as the root of its density (Ricou & Spalding).
    if (k.flame_buoyancy > 0) {
      const T heat = max(fluid.lift * (1 / k.flame_buoyancy), T(0.0));
      inflow = inflow * sqrt(max(heat, 1.0 / (1.0 + heat)) / fluid.lightness);
    }
    if constexpr (Leaning) inflow = combined(inflow, k.wind_entrainment * across, k.wind_exponent);
    r.growth = (fluid.lightness * unit * outline.edge) * inflow;
    if (any_positive(r.growth - fastest)) {
      const T share = fastest / max(max(r.growth, fastest), T(1e-300));
      r.growth = share * r.growth, r.wetted = share * r.wetted;
    }
    for (int i = 0; i < kCarried; ++i) r.gain[i] = r.growth * intake(i, carried, ambient);
    if (k.drag > 0) {
      r.acceleration = r.acceleration - k.drag * r.wetted * (r.speed * w);
      Kind::exchange(k, carried, ambient, ambient + kCarried, r);
    }
    if constexpr (Leaning) {
      r.gain[kOwn + kEast] = r.gain[kOwn + kEast] + carried[kOwn + kEastward];
      r.gain[kOwn + kNorth] = r.gain[kOwn + kNorth] + carried[kOwn + kNorthward];
    }
    return r;
  }

  // Of the steady plume that has these fluxes.
  template <class T>
  PLUMEWAVE_POINTWISE Rates<T> of_fluxes(const Constants& k, const T* flux, const T* ambient) {
    const T inverse = 1.0 / flux[kMass], w = flux[kMomentum] * inverse * (1 / k.shape.momentum);
    const double skew = 1 / k.shape.buoyancy - 1;
    T carried[kCarried];
    for (int i = 0; i < kCarried; ++i) {
      carried[i] = flux[kFirstCarried + i] * inverse;
      if (i < kOwn) carried[i] = carried[i] + skew * (carried[i] - ambient[i]);
    }
    return rates(k, mixture(k, w, carried, ambient), w, Leaning ? inverse : abs(w) * inverse,
                 carried, ambient, T(1e300));
  }

  // k goes from a jet's to a plume's as the Richardson number reaches that of a pure plume.
  template <class T>
  PLUMEWAVE_POINTWISE T coefficient(const Constants& k, T pull, T slip, T edge) {
    if (k.jet_entrainment == k.entrainment) return k.entrainment;
    const T pure = 0.8 * k.entrainment * k.shape.momentum * edge * (slip * slip);
    const T share = clamp(pull, T(0.0), pure) / max(pure, T(1e-300));
    return k.jet_entrainment + (k.entrainment - k.jet_entrainment) * share;
  }

  // (xⁿ + yⁿ)^(1/n)
  template <class T>
  PLUMEWAVE_POINTWISE T combined(T x, T y, double n) {
    if (n == 1) return x + y;
    const T larger = max(x, y), ratio = min(x, y) / max(larger, T(1e-300));
    if (n == 1.5) return larger * two_thirds_power(ratio * sqrt(ratio));
    return larger * pow(1.0 + pow(ratio, n), 1 / n);
  }

  // (1 + x)^(2/3) for 0 ≤ x ≤ 1, to 1e-13, by Newton's method for the inverse cube root.
  template <class T>
  PLUMEWAVE_POINTWISE T two_thirds_power(T x) {
    const T third = (1.0 + x) * (1.0 / 3);
    T root = (1.0 - 0.3264 * x) + (x * x) * (0.1724 - 0.0525 * x);
    for (int i = 0; i < 2; ++i) root = 4.0 / 3 * root - (third * (root * root)) * (root * root);
    return (1.0 + x) * root;
  }
};

}  // namespace plumewave::column
