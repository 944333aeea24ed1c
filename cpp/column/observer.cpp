#include "column/observer.hpp"

namespace plumewave::column {
namespace {

constexpr double kNarrowest = 0.6;      // of the cone, for a nose
constexpr double kLeastSurplus = 0.25;  // fluid that is not just arriving may be narrower by this
constexpr double kNose = 0.3;           // of the tracer's greatest flux in the head,
constexpr double kHead = 0.6;           // which reaches down to this part of the nose's height
constexpr double kFastestTop = 1.4;     // of W: about the fast wave's speed
constexpr double kCoast = 0.02;         // of its height
constexpr double kCoastTolerance = 1e-3;
constexpr double kGap = 0.02;  // of the tracer's greatest flux, both below a gap and above it

}  // namespace

Observer::Sample Observer::sample(const double* fluxes, Index i, double z) const {
  Sample found{z, local(kFedLift, i), at(fluxes, plume_.slots(), i), {}};
  for (int slot = 0; slot < plume_.slots(); ++slot) found.flux[slot] = at(fluxes, slot, i);
  return found;
}

// By how much a cell's radius exceeds the least that counts. What a nose has engulfed is left out,
// by taking no more than the radius that the arriving fluxes would sustain.
double Observer::fullness(Index i) const {
  const Constants& k = plume_.constants;
  double slope = k.entrainment, surplus = 1;
  if (flows(i)) {
    slope += overhang(k.wind_entrainment / 2, local(kFedSine, i));
    surplus = max(1 - local(kOwnFlow, i) / at(step_.centre, kMass, i), kLeastSurplus);
  }
  const double radius = min(local(kOwnRadius, i), local(kFedRadius, i));
  return radius - kNarrowest * surplus * slope * cells_.centre(i);
}

// Of a cell's own flow, that the whole flux bears out. The rest is cut off, and is leaving.
double Observer::fed_share(Index i) const {
  return flows(i) ? min(at(step_.centre, kMass, i) / local(kOwnFlow, i), 1) : 0;
}

Index Observer::highest_full(Index first, Index last) const {
  // Fluid that has stopped, with none behind it, is only waiting to leave.
  const auto moves = [&](Index i) { return rises(i) || (i > 0 && passes(i - 1)); };
  while (last >= first && !(flows(last) && moves(last) && fullness(last) > 0)) --last;
  return last;
}

// The last cell that the source's momentum reaches without crossing a gap between two pulses.
Index Observer::end_of_fed() const {
  double greatest = 0, least = kNever;
  Index i = 0, gap = -1;
  for (; i + 1 < step_.count && passes(i); ++i) {
    const double tracer = at(step_.passed, plume_.slots(), i);
    if (gap < 0 && tracer < kGap * (greatest = max(greatest, tracer))) gap = i;
    if (gap >= 0 && (least = min(least, max(tracer, 1e-6 * greatest))) < kGap * tracer) return gap;
  }
  return i;
}

// Between a buoyant sample and a heavy one. The plume's fluxes are smooth there even if the ambient
// is not, so they are interpolated and the ambient is taken as it is.
void Observer::find_neutral(const Sample& low, const Sample& high, Ending& end) const {
  const auto lift_at = [&](double part) {
    end.neutral = low.z + part * (high.z - low.z);
    end.neutral_flux = low.flux + part * (high.flux - low.flux);
    end.neutral_tracer = low.tracer + part * (high.tracer - low.tracer);
    const Rates<double> rates = plume_.rates(end.neutral_flux, plume_.ambient(end.neutral));
    return rates.mixture.lift;
  };
  // A sample's own lift is against its cell's mean, so the level may lie up to half a cell outside.
  for (const double margin : {0.0, 0.5}) {
    if (min(low.flux.mass(), high.flux.mass()) <=
        margin * abs(high.flux.mass() - low.flux.mass())) {
      break;
    }
    const double below = lift_at(-margin), above = lift_at(1 + margin);
    if (below > 0 && above <= 0) {
      lift_at(root(lift_at, -margin, 1 + margin, below, above, 1e-7));
      return;
    }
  }
  lift_at(low.lift / (low.lift - high.lift));
}

// The highest place, counted in cells, from which fluid could coast as far as `kCoast` says. The
// fed part's is at least its first face.
double Observer::coasting_from(Index first, Index last) const {
  const auto spare = [&](Index i) {
    const double w =
        max(fields_[kVelocity][i], local(kOpen, i) * fed_share(i) * local(kOwnVelocity, i));
    return plume_.shape.momentum * w * w / 2 + local(kFedLift, i) * kCoast * cells_.centre(i);
  };
  for (Index i = last; i > first; --i) {
    if (!(flows(i) && passes(i - 1) && spare(i) > 0)) continue;
    const double next = flows(i + 1) ? min(spare(i + 1), 0) : 0;
    return min(double(i) + 0.5 + spare(i) / (spare(i) - next), double(i + passes(i)) + 0.999);
  }
  return first == 0 && passes(0);
}

// The steady equations take the fluid on from the lower face of cell i, to where it stops or to
// `end.top`. At the upper face they take on this `share` of the flux that is there.
void Observer::coast(Index i, double share, Ending& end) const {
  // A flux that is falling off runs ahead of the fluid, which keeps its own speed for a while.
  const auto leaving = [&](Index cell) {
    Sample face = sample(step_.passed, cell, cells_.faces[cell + 1]);
    const double own = at(step_.upper, kMomentum, cell) / at(step_.upper, kMass, cell);
    face.flux[kMomentum] = max(own * face.flux.mass(), face.flux.momentum());
    return face;
  };
  Sample now = leaving(i - 1);
  const auto climb = [&](double goal) {
    Climber climber(plume_, now.flux, now.z, goal - now.z, kCoastTolerance);
    climber.watch();
    const bool arrives = climber.rise(goal);
    now.z = climber.z, now.flux = climber.flux, end.rise_time += climber.time;
    if (climber.was_buoyant) {
      end.was_buoyant = true, end.neutral = climber.neutral;
      end.neutral_flux = climber.neutral_flux, end.neutral_tracer = now.tracer;
    }
    return arrives;
  };
  const bool is_joined = passes(i) && cells_.faces[i + 1] < end.top;
  if (climb(is_joined ? cells_.faces[i + 1] : end.top) && is_joined) {
    const Sample there = leaving(i);
    now.flux += share * (there.flux - now.flux), now.tracer += share * (there.tracer - now.tracer);
    climb(end.top);
  }
  end.top = now.z, end.flux = now.flux, end.tracer = now.tracer;
}

double Observer::nose(Index first, Index last) const {
  const auto margin = [&](Index i) {
    double greatest = 0;
    for (Index j = i - 1;
         j >= first && (j == i - 1 || cells_.faces[j + 1] > kHead * cells_.centre(i)); --j) {
      greatest = max(greatest, at(step_.centre, plume_.slots(), j));
    }
    return at(step_.centre, plume_.slots(), i) - kNose * greatest;
  };
  Index i = std::min(last + passes(last), cells_.count - 1);
  double here = margin(i), above = i + 1 < cells_.count ? margin(i + 1) : 2 * here - margin(i - 1);
  for (; here < 0 && i > first; here = margin(--i)) above = here;
  return above < 0 && (passes(i) || here < 0)
             ? cells_.centre(i) + cells_.width(i) * max(here, 0) / (max(here, 0) - above)
             : kNever;
}

double Observer::moving_tracer(Index first, Index last) const {
  double held = 0;
  for (Index i = first; i <= last; ++i) {
    held += rises(i) * fed_share(i) * cells_.width(i) * own_tracer(step_.state, i);
  }
  return held;
}

// Of the part whose highest full cell is `last`.
Ending Observer::ending(Index first, Index last, double earlier_top, double ceiling) const {
  // Fluid that the top has left behind for good is no part of a later nose.
  while (last > first && cells_.faces[last] >= ceiling) --last;
  const double limit = min(max(nose(first, last), earlier_top), ceiling);
  while (last > first && cells_.faces[last] >= limit) --last;
  const Index count = cells_.count;
  const bool is_highest = last + 1 == count;
  const double here = fullness(last);
  const double next = is_highest ? 2 * here - fullness(last - 1) : fullness(last + 1);
  const double reach = next < 0 ? max(here, 0) / (max(here, 0) - next) : 1;
  const double spacing = (cells_.width(last) + cells_.width(last + !is_highest)) / 2;
  Ending end{min(cells_.centre(last) + reach * spacing, limit)};

  const bool leaves = is_highest && passes(last);
  const Sample highest = sample(leaves ? step_.passed : step_.centre, last, end.top);
  end.flux = highest.flux, end.tracer = highest.tracer;
  if (passes(last) && !is_highest && flows(last + 1) && !passes(last + 1)) ++last;
  const double place = coasting_from(first, last);
  if (place == 0 && first > 0) return {};
  if (place > 0 && (place < double(last + 1) || !passes(last))) {
    // The fluid may coast beyond the full cells, by more the further back it begins.
    const Index from = std::min(Index(place), last);
    const double share = min(place - double(from), 1);
    const double back = max(end.top - (cells_.faces[from] + share * cells_.width(from)), 0);
    end.top =
        min(limit, passes(last) ? end.top + 2 * back : (1 + 2 * kCoast) * cells_.faces[last + 1]);
    coast(from, share, end);
    last = from - 1;
  }

  // From the top down, as far as the last buoyant cell. The first has the fluxes of its upper face.
  Sample above{end.top, 0, end.tracer, end.flux};
  above.lift = plume_.rates(end.flux, plume_.ambient(end.top)).mixture.lift;
  end.was_buoyant = end.was_buoyant || above.lift > 0;
  // The momentum that counts is no more than the plume's own weight implies, so that a pulse far
  // below does not change the edge.
  double implied = at(step_.passed, kMomentum, passes(last) ? last : std::max<Index>(last - 1, 0));
  double most_implied = end.greatest_momentum = implied;
  double greatest_flow = end.greatest_flow = end.flux.mass();
  Index heavy = -1;
  for (Index i = last; i >= first; --i) {
    if (!passes(i) || !flows(i)) continue;
    implied -= at(step_.upper, kMomentum, i) - at(step_.lower, kMomentum, i);
    greatest_flow = max(greatest_flow, at(step_.centre, kMass, i));
    if (implied > most_implied) {
      most_implied = implied, end.greatest_flow = greatest_flow;
      end.greatest_momentum = min(implied, at(step_.passed, kMomentum, std::max<Index>(i - 1, 0)));
    }
    const double flow = at(step_.centre, kMass, i), momentum = at(step_.centre, kMomentum, i);
    end.rise_time += cells_.width(i) * plume_.shape.momentum * flow / momentum;
    if (end.was_buoyant) continue;
    if ((end.was_buoyant = local(kFedLift, i) > 0)) {
      if (heavy >= 0) above = sample(step_.centre, heavy, cells_.centre(heavy));
      find_neutral(sample(step_.centre, i, i ? cells_.centre(i) : cells_.faces[1]), above, end);
    }
    heavy = i;
  }
  end.first_momentum = end.greatest_momentum - (most_implied - implied);
  if (!std::isnan(end.neutral)) end.neutral = clamp(end.neutral, 0, end.top);
  return end;
}

// That of the fastest fluid under the top, which the top cannot outrun.
double Observer::fastest_rise(const Crossing& feed, double top) const {
  double fastest = 0;
  if (feed.passes && top < cells_.faces[2]) {
    fastest = max(plume_.velocity(plume_.active(feed.end)),
                  feed.centre.mass() > 0 ? plume_.velocity(feed.centre) : 0);
  }
  for (Index i = 0; i < step_.count && cells_.faces[i] <= top; ++i) {
    fastest = max(fastest, fields_[kVelocity][i]);
  }
  return kFastestTop * fastest;
}

// A face a little below the first cell whose edge reaches the surface, or else the source.
Foothold Observer::foothold(const Crossing& feed, double surface) const {
  Index i = 0;
  while (feed.passes && passes(i) && i + 1 < step_.count &&
         cells_.faces[i + 1] + overhang(local(kFedRadius, i), local(kFedSine, i)) < surface) {
    ++i;
  }
  if (i < 3) return {0, feed.source[plume_.slots()], plume_.active(feed.source)};
  const Sample face = sample(step_.passed, i - 2, cells_.faces[i - 1]);
  return {face.z, face.tracer, face.flux};
}

Measures Observer::measures(const Crossing& feed, const Measures& before, double elapsed,
                            double trace) const {
  const Parcel& source = feed.source;
  const bool enters = feed.passes;
  const double height = cells_.height();
  const bool is_on = !plume_.active(source).is_nothing();
  const auto steady_ending = [&] {
    Climber climber(plume_, plume_.active(source), 0, cells_.faces[1]);
    climber.watch();
    climber.rise(height);
    return ending_of(plume_, source, climber);
  };
  const Index joined = enters ? end_of_fed() : -1, highest = highest_full(0, step_.count - 1);
  const double ceiling =
      std::isinf(before[kTopHeight])
          ? height
          : min(before[kTopHeight] + elapsed * fastest_rise(feed, before[kTopHeight]), height);
  Ending fed;
  if (enters) {
    const Index last = highest <= joined ? highest : highest_full(0, joined);
    if (last >= 0) fed = ending(0, last, before[kFedTopHeight], ceiling);
    // A plume that has only begun has yet to fill the first cell.
    if (const double radius = min(local(kOwnRadius, 0), local(kFedRadius, 0)); last < 0) {
      fed.top = min(cells_.centre(0) * radius / (radius - fullness(0)), ceiling);
    }
    fed.first_momentum -= feed.end[kMomentum] - (source[kMass] > 0 ? source[kMomentum] : 0);
  } else if (is_on) {
    fed = steady_ending();
    fed.top = min(fed.top, cells_.faces[1]);
  }
  const bool has_remnant = highest > joined && moving_tracer(joined + 1, highest) > trace;
  const Ending remnant =
      has_remnant ? ending(joined + 1, highest, before[kTopHeight], ceiling) : Ending{};

  Measures found = measures_of(plume_, is_on ? fed : remnant, height, has_lid_);
  found[kFedTopHeight] = fed.top, found[kRiseTime] = fed.rise_time;
  found[kTopHeight] = found[kPeakTopHeight] = max(fed.top, remnant.top);
  if (is_on) {
    const double edge = min(edge_of(plume_, remnant), has_lid_ ? height : kNever);
    found[kEdgeHeight] = max(found[kEdgeHeight], edge);
  }
  // A jet that is heavy so far may yet turn buoyant.
  const bool is_heavy = is_on && found[kCollapsed] > 0;
  found[kCollapsed] = is_heavy && measures_of(plume_, enters ? steady_ending() : fed, height,
                                              false)[kCollapsed] > 0;
  if (is_on && plume_.setup.has_near_field) {
    const double surface = has_lid_ ? height : kNever;
    add_near_field(plume_, fed, foothold(feed, surface), surface, found);
  }
  add_profiles(found);
  return found;
}

void Observer::add_profiles(Measures& found) const {
  for (Index i = 0; i < step_.count; ++i) {
    found[kStoredMass] += cells_.width(i) * cells_.state[kMass][i];
    if (cells_.centre(i) > found[kTopHeight]) continue;
    if (passes(i) &&
        local(kOwnFlow, i) > 0.8 * at(step_.centre, kMass, i)) {  // and so not the tip of a nose
      found[kLeastTemperature] = min(found[kLeastTemperature], fields_[kTemperature][i]);
    }
    found[kTotalMelt] += cells_.width(i) * fields_[kMelting][i];
    if (fields_[kMeltRate][i] > found[kFastestMeltRate]) {
      found[kFastestMeltRate] = fields_[kMeltRate][i], found[kFastestMeltHeight] = cells_.centre(i);
    }
  }
}

double Observer::flow_at(double z) const {
  const Index i =
      std::upper_bound(cells_.faces + 1, cells_.faces + cells_.count, z) - (cells_.faces + 1);
  const double below = i ? at(step_.passed, kMass, i - 1) : 0, above = at(step_.passed, kMass, i);
  return z > 0 ? below + (above - below) * min((z - cells_.faces[i]) / cells_.width(i), 1) : 0;
}

std::vector<double> Observer::own_gravity() const {
  std::vector<double> found(std::size_t(cells_.count));
  const Index filled = cells_.filled();
  for (Index i = 0; i < filled; ++i) {
    if (!(cells_.state[kMass][i] > 0)) continue;
    const auto fluid = plume_.mixture(plume_.active(cells_.state.at(i)), cells_.around(i));
    found[std::size_t(i)] = fluid.buoyancy / fluid.lightness;
  }
  return found;
}

double Observer::stored_buoyancy() const {
  double sum = 0;
  for (Index i = 0; i < cells_.count; ++i) {
    const double mass = cells_.state[kMass][i];
    sum += cells_.width(i) * (plume_.is_linear()
                                  ? cells_.state[kFirstCarried][i] - mass * cells_.ambient[0][i]
                                  : plume_.constants.up * mass * local(kOwnLift, i));
  }
  return sum;
}

}  // namespace plumewave::column
