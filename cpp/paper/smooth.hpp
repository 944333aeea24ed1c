// The upwind scheme for a disturbance that has always been smooth, in the frame that outruns it.
//
// A jump can only be given at the start, come from the source, or form as a wave steepens. Until
// there is one the limiter has nothing to prevent, so the fluxes are differenced by the plain
// seventh-order formula. Nor need the stages preserve monotonicity, so six take the place of ten.
#pragma once

#include "paper/neighbours.hpp"
#include "paper/tile.hpp"

namespace plumewave::paper::PLUMEWAVE_ISA {

// Whether the greatest sixth difference is within twice the greatest first. That ratio is 2 for a
// wave five cells long, 4 to 7 for a captured shock, 6 for a kink and 10 for a jump. Nor may the
// values change by 2 % in a cell: such a wave can break within a few steps, or empty a cell.
inline bool is_smooth(const double* v, Index lower, Index upper) {
  Pack first = 0.0, sixth = 0.0, smallest = 1e300;
  for (Index i = lower; i < upper; i += kLanes) {
    const auto pair = [&](Index k) { return load(v + i - k) + load(v + i + k); };
    const Pack here = load(v + i);
    sixth = max(sixth, abs(pair(3) - 6.0 * pair(2) + 15.0 * pair(1) - 20.0 * here));
    first = max(first, abs(load(v + i + 1) - here));
    smallest = min(smallest, here);
  }
  const double steepest = greatest(first), floor = least(smallest), rounding = 1e-9 * floor;
  return steepest < 0.02 * floor && greatest(sixth) <= 2 * steepest + rounding;
}

inline bool is_smooth(Triple<const double*> state, Index lower, Index upper) {
  return is_smooth(state.a, lower, upper) && is_smooth(state.q, lower, upper) &&
         is_smooth(state.g, lower, upper);
}

class Smooth {
 public:
  static constexpr int kStages = 6;
  static constexpr Index kTile = kLongestTile;
  static constexpr Index kHaloBelow = round_up(3 * kStages), kHaloAbove = round_up(4 * kStages);

  explicit Smooth(const Step& step) : step_(step) {}

  void advance(Tile tile) {
    const Triple<const double*> before = from(step_.before, tile.origin);
    const Triple<double*> y = working_.view(), k = increments_.view(), f = fluxes_.view();
    double *const radii = radii_.view(), *const spans = spans_.view();
    const Equations equations(step_);
    const Pack shift = double(step_.shift), courant = 4.0 / 3 * step_.dt / step_.width;
    const Pack shape = step_.shape_factor * courant, dt = step_.dt, stride = kLanes * step_.width;
    // Downward through the frame, times Δt/Δx.
    const auto flux = [&](Packs s, Pack u) -> Packs {
      return {shift * s.a - courant * s.q, s.q * (shift - shape * u), s.g * (shift - courant * u)};
    };
    const auto begin_stage = [&](Index i, Packs s, Packs kept, Pack inverse_radius, Pack span) {
      store(f, i, flux(s, s.q * inverse_radius * inverse_radius));
      store(k, i, equations.plus_sources(kept, s, s.q * inverse_radius, span));
    };

    for (Index i = 0; i < kGhosts; i += kLanes) {
      const Packs under = load(before, -kLanes - i), over = load(before, tile.size + i);
      store(f, -kLanes - i, flux(under, under.q / under.a));
      store(f, tile.size + i, flux(over, over.q / over.a));
    }
    const double* inverse_x = step_.inverse_x + tile.origin;
    for (Index i = 0; i < tile.size; i += kLanes) {
      const Packs s = load(before, i);
      store(y, i, s);
      begin_stage(i, s, {0.0, 0.0, 0.0}, inverse_sqrt(s.a), dt * load(inverse_x + i));
    }
    // The divider works beside the other units, so each variable's transport hides one of the roots
    // and quotients that the next stage needs. None waits for the transport that hides it.
    for (int stage = 1; stage < kStages; ++stage) {
      const Pack taken = kTaken[stage - 1], kept = kKept[stage];
      Pack x = centres(step_, tile.origin, kTimes[stage]);
      transport(f.a, k.a, y.a, taken, tile.size,
                [&](Index i) { store(spans + i, dt / x), x = x + stride; });
      transport(f.q, k.q, y.q, taken, tile.size,
                [&](Index i) { store(radii + i, sqrt(load(y.a + i))); });
      transport(f.g, k.g, y.g, taken, tile.size,
                [&](Index i) { store(radii + i, reciprocal(load(radii + i))); });
      for (Index i = 0; i < tile.size; i += kLanes) {
        begin_stage(i, load(y, i), kept * load(k, i), load(radii + i), load(spans + i));
      }
    }
    const auto finish = [&](const double* flow, double* increment, double* v, double* after) {
      const Index first = tile.begin;
      transport(flow + first, increment + first, v + first, kTaken[kStages - 1], tile.end - first,
                [&](Index i) { store(after + first + i, load(v + first + i)); });
    };
    const Triple<double*> after = from(step_.after, tile.origin + step_.shift);
    finish(f.a, k.a, y.a, after.a), finish(f.q, k.q, y.q, after.q), finish(f.g, k.g, y.g, after.g);
  }

 private:
  static constexpr Index kGhosts = 4;
  // The fourth-order method of Berland, Bogey & Bailly (2006), in two registers. Each stage is
  // k ← kept k + Δt y′, then y ← y + taken k.
  static constexpr double kKept[] = {
      0, -0.737101392796, -1.634740794341, -0.744739003780, -1.469897351522, -2.813971388035};
  static constexpr double kTaken[] = {0.032918605146, 0.823256998200, 0.381530948900,
                                      0.200092213184, 1.718581042715, 0.27};
  static constexpr double kTimes[] = {
      0, 0.032918605146, 0.249351723343, 0.466911705055, 0.582030414044, 0.847252983783};

  // Adds the derivative of the flux f to k, ends the stage, and calls `then` after each vector.
  template <class Then>
  static PLUMEWAVE_INLINE void transport(const double* f, double* k, double* y, Pack taken,
                                         Index size, Then then) {
    Neighbours jump([f](Index i) { return load(f + i + 1) - load(f + i); });
    for (Index i = 0; i < size; i += kLanes) {
      jump.move_to(i);
      const Pack behind =
          load(k + i) + 4.0 / 420 * jump[-3] - 38.0 / 420 * jump[-2] + 214.0 / 420 * jump[-1];
      const Pack ahead = 319.0 / 420 * jump[0] - 101.0 / 420 * jump[1] + 25.0 / 420 * jump[2] -
                         3.0 / 420 * jump[3];
      const Pack increment = behind + ahead;
      store(k + i, increment);
      store(y + i, load(y + i) + taken * increment);
      then(i);
    }
  }

  const Step& step_;
  Rows working_, increments_, fluxes_;
  Row radii_, spans_;
};

}  // namespace plumewave::paper::PLUMEWAVE_ISA
