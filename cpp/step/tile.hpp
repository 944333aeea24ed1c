// One time step, taken tile by tile. A tile goes through all its Runge–Kutta stages while it is in
// the first-level cache, so the cost of a cell does not depend on how many there are. For that it
// also advances a halo, which its neighbours' cells would otherwise have to supply.
#pragma once

#include "step/boundaries.hpp"
#include "step/equations.hpp"
#include "step/survey.hpp"

namespace plumewave::PLUMEWAVE_ISA {

// `Real` adds the ambient, the top and the budget; without it the frame may be `Moving`.
template <class Scheme, bool Real, bool Moving>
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
  static constexpr Index kUp = Scheme::kUp;  // the direction in which waves cross the frame

  static constexpr Index kLongest = 512;
  static constexpr Index kHaloBelow = round_up(Scheme::kReachBelow * Method::kStages);
  static constexpr Index kHaloAbove = round_up(Scheme::kReachAbove * Method::kStages);
  static constexpr Index kMargin = 2 * kBlock;
  static constexpr Index kCapacity = kLongest + kHaloBelow + kHaloAbove + 2 * kMargin;

  // Fluid this much slower than the cell below it is the numerical foot of a front. It passes
  // nothing on, so that the fluid ahead stays exactly still.
  static constexpr double kFoot = 1e-6;

  struct Buffer {
    struct Row {
      alignas(64) double values[kCapacity];
      double* view() { return values + kMargin; }
    } a, q, g;
    Triple<double*> view() { return {a.view(), q.view(), g.view()}; }
  };
  using Carried = typename Scheme::template Carried<Buffer>;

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
    // The first and last vectors read this far, though only for lanes that are not used.
    for (Index i = -kMargin; i < -kBlock; i += kLanes) record_still(i);
    for (Index i = size + kBlock; i < size + kMargin; i += kLanes) record_still(i);

    for (int stage = 0; stage < Method::kStages; ++stage) {
      // Each stage needs less of the halo than the one before.
      const Index later = Method::kStages - 1 - stage;
      const Index lower = greater(0, begin_ - round_up(later * Scheme::kReachBelow));
      const Index upper = lesser(size, end_ + round_up(later * Scheme::kReachAbove));
      apply_sources(stage, lower, upper);
      apply_fluxes(stage, lower, upper);
      if (stage == Method::kBlendAfter) blend(lower, upper);
    }
    finish();
  }

  Pack frame_speed() const { return step_.shift / (step_.dt * step_.cells.inverse_width[0]); }

  // The flux through a face that rises at `speed`, in the direction of the waves.
  static Packs in_frame(Packs flux, Packs state, Pack speed) {
    return kUp > 0 ? flux - speed * state : speed * state - flux;
  }

  void record_still(Index i) { carried_.record(i, {1.0, 0.0, 0.0}, 0.0, {}, {}); }

  // Records what the scheme reconstructs, then adds the source terms to the working state.
  void apply_sources(int stage, Index lower, Index upper) {
    const Equations equations(step_);
    const Cells cells = step_.cells;
    const Index origin = origin_, begin = begin_, end = end_;
    const Triple<double*> working = working_.view();
    const Pack dt = Method::kEuler * step_.dt, speed = Moving ? frame_speed() : 0.0;
    const Pack risen = speed * (Method::kTimes[stage] * step_.dt);

    Pack volume = 0.0, buoyancy = 0.0;
    for (Index i = lower - kBlock; i < upper + kBlock; i += kLanes) {
      const Index cell = origin + i;
      const Packs y = load(working, i);
      const Pack inverse_radius = inverse_sqrt(y.a), u = y.q * (inverse_radius * inverse_radius);
      const Pack inverse_x =
          Moving ? 1.0 / (load(cells.x + cell) + risen) : load(cells.inverse_x + cell);
      const Packs rate = {inverse_x * equations.entrainment(y, inverse_radius),
                          inverse_x * equations.force(y, u),
                          Real ? 0.0 - load(cells.gamma + cell) * y.q : 0.0};
      const Packs flux = Moving ? in_frame(equations.flux(y, u), y, speed) : equations.flux(y, u);
      carried_.record(i, y, u, flux, Real ? load(cells.width + cell) * rate : rate);
      if (i < lower || i >= upper) continue;  // these cells only complete the stencils

      store(working.a + i, y.a + dt * rate.a);
      store(working.q + i, y.q + dt * rate.q);
      if constexpr (Real) {
        const Pack gained = rate.g + load(cells.beta + cell) * y.a;
        store(working.g + i, y.g + dt * gained);
        if (i >= begin && i < end) {
          volume = volume + load(cells.volume + cell) * rate.a;
          buoyancy = buoyancy + load(cells.width + cell) * gained;
        }
      }
    }
    const Pack weight = Method::kWeights[stage] * step_.dt;
    volume_source_ = volume_source_ + weight * volume;
    buoyancy_source_ = buoyancy_source_ + weight * buoyancy;
  }

  // Fills the ghost cells below the grid, and returns the flux through its first face.
  Packs admit_inflow(int stage) {
    const Triple<double> given = step_.inflow[stage];
    Packs flux{given.a, given.q, given.g};
    const Packs state = Equations(step_).state_of(flux);
    if (Moving) flux = in_frame(flux, state, frame_speed());
    const Packs edge = Carried::at_inlet(flux, state);
    const Triple<double*> upper = carried_.at_upper(), lower = carried_.at_lower();
    fill_below(upper.a, lower.a, lane(edge.a, 0));
    fill_below(upper.q, lower.q, lane(edge.q, 0));
    fill_below(upper.g, lower.g, lane(edge.g, 0));
    return flux;
  }

  void open_outflow(Index last) {
    const Triple<double*> upper = carried_.at_upper(), lower = carried_.at_lower();
    fill_above(upper.a + last, lower.a + last);
    fill_above(upper.q + last, lower.q + last);
    fill_above(upper.g + last, lower.g + last);
    if constexpr (kUp < 0) carried_.u.view()[last + 1] = carried_.u.view()[last];
  }

  PLUMEWAVE_INLINE Packs face(const Scheme& scheme, Index i, const double* one_sided) {
    Packs flux = scheme.face(carried_, i);
    if constexpr (Real) {
      const auto near_top = load(one_sided + i) > 0.0;
      if (any(near_top)) flux = select(near_top, scheme.face_from_below(carried_, i), flux);
    }
    const auto moving = Scheme::motion(carried_, i) > kFoot * Scheme::motion(carried_, i - kUp);
    return select(moving, flux, Packs{0.0, 0.0, 0.0});
  }

  // Three arrays that will soon be needed, for each early stage to fetch while it computes.
  Triple<const double*> upcoming(int stage) const {
    const Index next = lesser(origin_ + end_, greater(step_.upper - kCapacity, 0));
    if (stage == 0)
      return {step_.after.a + origin_, step_.after.q + origin_, step_.after.g + origin_};
    if (stage == 1) return {step_.before.a + next, step_.before.q + next, step_.before.g + next};
    const Cells& cells = step_.cells;
    return {(Moving ? cells.x : cells.inverse_x) + next, cells.inverse_width + next,
            cells.inverse_width + next};
  }

  void apply_fluxes(int stage, Index lower, Index upper) {
    const Cells cells = step_.cells;
    const Index origin = origin_, begin = begin_, end = end_;
    const Triple<double*> working = working_.view();
    const double* one_sided = Real ? cells.one_sided + origin : nullptr;
    const Pack dt = kUp * Method::kEuler * step_.dt, weight = Method::kWeights[stage] * step_.dt;

    if (const Index last = cells.count - 1 - origin; last < upper + kGhosts) open_outflow(last);
    const bool at_source = origin + lower == 0;
    const Packs inflow = at_source ? admit_inflow(stage) : Packs{0.0, 0.0, 0.0};
    const Triple<const double*> next = upcoming(stage);
    const Scheme scheme(step_);
    scheme.prepare(carried_, lower - kLanes, upper);
    // The flux through the upper face of a cell comes from that cell, or from the next one up.
    constexpr Index kDonor = kUp > 0 ? 0 : 1;
    Packs below = at_source && kUp > 0 ? inflow : face(scheme, lower - kLanes + kDonor, one_sided);
    if constexpr (Real) {
      if (origin + begin == step_.lower) tally(stage, origin - kLanes, weight * below);
      below = load(cells.open + origin + lower - kLanes) * below;
    }

    for (Index i = lower; i < upper; i += kLanes) {
      if (stage < 3) prefetch(next.a + i), prefetch(next.q + i), prefetch(next.g + i);
      const Packs leaving = face(scheme, i + kDonor, one_sided);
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

  Buffer working_, blended_;
  Carried carried_;
  Surveyor surveyor_;
  Pack volume_source_ = 0.0, buoyancy_source_ = 0.0;
  const Step& step_;
  Index origin_ = 0, begin_ = 0, end_ = 0;
};

}  // namespace plumewave::PLUMEWAVE_ISA
