// One time step, taken tile by tile. A tile goes through all its Runge–Kutta stages while it is in
// the first-level cache, so the cost of a cell does not depend on how many there are. For that it
// also advances a halo, which its neighbours' cells would otherwise have to supply.
#pragma once

#include "step/boundaries.hpp"
#include "step/equations.hpp"
#include "step/survey.hpp"

namespace plumewave::PLUMEWAVE_ISA {

// `Real` adds the ambient, the top and the budget; without it the frame may move.
template <class Scheme, bool Real>
class Tile {
 public:
  static StepReport advance(const Step& step) {
    Tile tile(step);
    const Index span = step.upper - step.lower, tiles = (span + kLongest - 1) / kLongest;
    const Index length = round_up((span + tiles - 1) / tiles);
    for (Index begin = step.lower; begin < step.upper; begin += length) {
      tile.run(begin, lesser(begin + length, step.upper));
    }
    const auto sum = [](Pack x, Pack y) { return x + y; };
    return {tile.surveyor_.result(), reduce(tile.volume_source_, sum),
            reduce(tile.buoyancy_source_, sum)};
  }

 private:
  using Method = typename Scheme::Method;

  static constexpr Index kLongest = 512;
  static constexpr Index kHaloBelow = round_up(Scheme::kReachBelow * Method::kStages);
  static constexpr Index kHaloAbove = round_up(Scheme::kReachAbove * Method::kStages);
  static constexpr Index kMargin = 2 * kBlock;
  static constexpr Index kCapacity = kLongest + kHaloBelow + kHaloAbove + 2 * kMargin;

  // Fluid this much slower than the cell below it is the numerical foot of a front. It passes
  // nothing on, so that the fluid ahead stays exactly still.
  static constexpr double kFoot = 1e-6;

  struct Buffer {
    alignas(64) double a[kCapacity], q[kCapacity], g[kCapacity];
    Triple<double*> view() { return {a + kMargin, q + kMargin, g + kMargin}; }
  };

  explicit Tile(const Step& step) : step_(step) {}

  static Index lesser(Index i, Index j) { return i < j ? i : j; }
  static Index greater(Index i, Index j) { return i > j ? i : j; }

  // Advances the cells [begin, end). In what follows, i counts from `origin_`.
  void run(Index begin, Index end) {
    origin_ = greater(begin - kHaloBelow, step_.lower);
    begin_ = begin - origin_;
    end_ = end - origin_;
    const Index size = lesser(end + kHaloAbove, step_.upper) - origin_;
    for (Index i = -kBlock; i < size + kBlock; i += kLanes) {
      store(working_.view(), i, load(step_.before, origin_ + i));
    }
    // The first vector of faces reads this far down, though only its last lane is used.
    for (Index i = -kMargin; i < -kBlock; i += kLanes) store(carried_.view(), i, {1.0, 0.0, 0.0});

    for (int stage = 0; stage < Method::kStages; ++stage) {
      // Each stage needs less of the halo than the one before.
      const Index later = Method::kStages - 1 - stage;
      const Index lower = greater(0, begin_ - round_up(later * Scheme::kReachBelow));
      const Index upper = lesser(size, end_ + round_up(later * Scheme::kReachAbove));
      if (!Real && step_.shift) {
        apply_sources<true>(stage, lower, upper);
      } else {
        apply_sources<false>(stage, lower, upper);
      }
      apply_fluxes(stage, lower, upper);
      if (stage == Method::kBlendAfter) blend(lower, upper);
    }
    finish();
  }

  Pack frame_speed() const { return step_.shift / (step_.dt * step_.cells.inverse_width[0]); }

  // Records what the scheme reconstructs, then adds the source terms to the working state.
  template <bool Moving>
  void apply_sources(int stage, Index lower, Index upper) {
    const Equations equations(step_);
    const Cells cells = step_.cells;
    const Index origin = origin_, begin = begin_, end = end_;
    const Triple<double*> working = working_.view(), carried = carried_.view();
    const Pack dt = Method::kEuler * step_.dt, speed = Moving ? frame_speed() : 0.0;
    const Pack risen = speed * (Method::kTimes[stage] * step_.dt);
    const auto carry = [&](Index i, Packs y, Pack u) {
      const Packs flux = Moving ? equations.flux(y, u) - speed * y : equations.flux(y, u);
      store(carried, i, Scheme::kCarriesFlux ? flux : y);
      if (Scheme::kCarriesFlux) store(velocity_ + kMargin + i, u);
    };

    for (Index k = 0; k < kBlock; k += kLanes) {
      const Packs below = load(working, lower - kBlock + k), above = load(working, upper + k);
      const Pack r_below = inverse_sqrt(below.a), r_above = inverse_sqrt(above.a);
      carry(lower - kBlock + k, below, below.q * (r_below * r_below));
      carry(upper + k, above, above.q * (r_above * r_above));
    }
    Pack volume = 0.0, buoyancy = 0.0;
    for (Index i = lower; i < upper; i += kLanes) {
      const Index cell = origin + i;
      const Packs y = load(working, i);
      const Pack inverse_radius = inverse_sqrt(y.a), u = y.q * (inverse_radius * inverse_radius);
      carry(i, y, u);
      const Pack dt_over_x =
          dt * (Moving ? reciprocal(load(cells.x + cell) + risen) : load(cells.inverse_x + cell));
      const Pack entrained = dt_over_x * equations.entrainment(y, inverse_radius);
      store(working.a + i, y.a + entrained);
      store(working.q + i, y.q + dt_over_x * equations.force(y, u));
      if constexpr (Real) {
        const Pack gained = dt * (load(cells.beta + cell) * y.a - load(cells.gamma + cell) * y.q);
        store(working.g + i, y.g + gained);
        if (i >= begin && i < end) {
          volume = volume + load(cells.volume + cell) * entrained;
          buoyancy = buoyancy + load(cells.width + cell) * gained;
        }
      }
    }
    const Pack weight = Method::kWeights[stage] / Method::kEuler;
    volume_source_ = volume_source_ + weight * volume;
    buoyancy_source_ = buoyancy_source_ + weight * buoyancy;
  }

  // Fills the ghost cells below the grid, and returns the flux through its first face.
  Packs admit_inflow(int stage) {
    const Triple<double> given = step_.inflow[stage];
    Packs flux{given.a, given.q, given.g}, edge = flux;
    if (!Scheme::kCarriesFlux) {
      edge = Equations(step_).state_of(flux);
    } else if (step_.shift) {
      edge = flux = flux - frame_speed() * Equations(step_).state_of(flux);
    }
    const Triple<double*> carried = carried_.view();
    fill_below(carried.a, lane(edge.a, 0));
    fill_below(carried.q, lane(edge.q, 0));
    fill_below(carried.g, lane(edge.g, 0));
    return flux;
  }

  PLUMEWAVE_INLINE Packs face(Scheme& scheme, Triple<double*> carried, Index i,
                              const double* one_sided) {
    Packs flux = scheme.face(carried, velocity_ + kMargin, i);
    if constexpr (Real) {
      const auto near_top = load(one_sided + i) > 0.0;
      if (any(near_top)) {
        const Packs value = {from_below(carried.a + i), from_below(carried.q + i),
                             from_below(carried.g + i)};
        flux = select(near_top, scheme.flux_of(value), flux);
      }
    }
    const double* motion = Scheme::motion(carried) + i;
    return select(load(motion) > kFoot * load(motion - 1), flux, Packs{0.0, 0.0, 0.0});
  }

  void apply_fluxes(int stage, Index lower, Index upper) {
    const Cells cells = step_.cells;
    const Index origin = origin_, begin = begin_, end = end_;
    const Triple<double*> working = working_.view(), carried = carried_.view();
    const double* one_sided = Real ? cells.one_sided + origin : nullptr;
    const Pack dt = Method::kEuler * step_.dt, weight = Method::kWeights[stage] * step_.dt;

    if (const Index last = cells.count - 1 - origin; last < upper + kGhosts) {
      fill_above(carried.a + last);
      fill_above(carried.q + last);
      fill_above(carried.g + last);
    }
    Scheme scheme(step_);
    const bool at_source = origin + lower == 0;
    const Packs inflow = at_source ? admit_inflow(stage) : Packs{0.0, 0.0, 0.0};
    Packs below = face(scheme, carried, lower - kLanes, one_sided);
    if (at_source) below = inflow;
    if constexpr (Real) {
      if (origin + begin == step_.lower) tally(stage, origin - kLanes, weight * below);
      below = load(cells.open + origin + lower - kLanes) * below;
    }

    for (Index i = lower; i < upper; i += kLanes) {
      const Packs leaving = face(scheme, carried, i, one_sided);
      Packs onward = leaving;
      if constexpr (Real) {
        if (i >= begin && i < end) tally(stage, origin + i, weight * leaving);
        onward = load(cells.open + origin + i) * leaving;
      }
      const Pack courant = dt * load(cells.inverse_width + origin + i);
      const Packs y = load(working, i) - courant * (leaving - preceding(below, onward));
      store(working, i, {y.a, max(0.0, y.q), y.g});  // fluid that has stopped does not sink
      below = onward;
    }
  }

  PLUMEWAVE_INLINE void tally(int stage, Index cell, Packs passed) const {
    double *volume = step_.volume_passed + cell, *buoyancy = step_.buoyancy_passed + cell;
    store(volume, stage ? load(volume) + passed.a : passed.a);
    store(buoyancy, stage ? load(buoyancy) + passed.g : passed.g);
  }

  void blend(Index lower, Index upper) {
    const Triple<const double*> before = step_.before;
    const Index origin = origin_;
    for (Index i = lower; i < upper; i += kLanes) {
      const Packs u = load(before, origin + i);
      const Packs increment = Method::kKept * (load(working_.view(), i) - u);
      store(working_.view(), i, u + increment);
      if constexpr (Method::kBlended != 0) store(blended_.view(), i, increment);
    }
  }

  void finish() {
    const Triple<const double*> before = step_.before;
    const Triple<double*> after = step_.after;
    const double* inverse_width = step_.cells.inverse_width;
    const Index origin = origin_, end = end_, shift = step_.shift;
    Surveyor surveyor = surveyor_;
    for (Index i = begin_; i < end; i += kLanes) {
      const Packs u = load(before, origin + i);
      Packs increment = Method::kLast * (load(working_.view(), i) - u);
      if constexpr (Method::kBlended != 0) {
        increment = increment + Method::kBlended * load(blended_.view(), i);
      }
      Packs y = u + increment;
      // Buoyancy decays geometrically ahead of a contact, and subnormal numbers are slow.
      y.g = select(1e-40 * (y.q * y.q) > abs(y.g), 0.0, y.g);
      store(after, origin + i + shift, y);
      surveyor.see(y, load(inverse_width + origin + i));
    }
    surveyor_ = surveyor;
  }

  Buffer working_, carried_, blended_;
  alignas(64) double velocity_[kCapacity];
  Surveyor surveyor_;
  Pack volume_source_ = 0.0, buoyancy_source_ = 0.0;
  const Step& step_;
  Index origin_ = 0, begin_ = 0, end_ = 0;
};

}  // namespace plumewave::PLUMEWAVE_ISA
