#include "column/leap.hpp"

#include <utility>

namespace plumewave::column {
namespace {

// Runs shorter than this many rise times are cheap, and are stepped throughout.
constexpr double kLongRun = 50;
constexpr double kRoughly = 1e-5, kExactly = 1e-14;  // how well a balance is found
constexpr double kSettled = 1e-6;                    // the distance from it of a plume that stands

}  // namespace

Leaper::Leaper(const Schedule& schedule, const Plume& plume, Cells& cells, Inlet& inlet,
               Ledger& ledger)
    : schedule_(schedule),
      plume_(plume),
      cells_(cells),
      inlet_(inlet),
      ledger_(ledger),
      now_(plume, cells),
      next_(now_) {}

void Leaper::begin(const Parcel& source, double time) {
  now_.find(plume_, cells_, inlet_.cross(source, time), found_to_ = kExactly);
  cells_.state = now_.state, found_at_ = time;
}

// Says whether the present source has a steady plume in the cells.
bool Leaper::find_now(double time, double tolerance) {
  cells_.set_time(time);
  const Parcel source = plume_.release(schedule_.source, schedule_.source.piece_at(time), time);
  const bool is_known = (plume_.varies() ? found_at_ == time : !std::isnan(found_at_)) &&
                        found_to_ == tolerance && (source == now_.inlet.source).min();
  if (!is_known) now_.find(plume_, cells_, inlet_.cross(source, time), found_to_ = tolerance);
  found_at_ = time;
  return now_.is_found && now_.inlet.passes;
}

// The greatest relative difference in the flux of mass or of a passive quantity, in the L1 norm.
double Leaper::distance(const Rows& one, const Rows& other) const {
  double greatest = 0;
  for (int slot = kMass; slot < plume_.rows(); slot = slot ? slot + 1 : plume_.slots()) {
    double gap = 0, size = 0;
    for (Index i = 0; i < cells_.count; ++i) {
      const auto flux = [&](const Rows& rows) {
        return rows[kMass][i] > 0 ? rows[slot][i] / rows[kMass][i] * rows[kMomentum][i] : 0;
      };
      const double a = flux(one), b = flux(other);
      gap += cells_.width(i) * abs(a - b), size += cells_.width(i) * max(abs(a), abs(b));
    }
    if (gap > greatest * size) greatest = gap / size;
  }
  return greatest;
}

// A bound on the relative rate of change of the source's flow, area, buoyancy and passive fluxes.
double Leaper::source_rate(std::size_t piece, double time) const {
  const Pieces& source = schedule_.source;
  double fastest = 0, swing = 0, size = 0;
  const auto see = [&](double change, double value) {
    if (change > 0) fastest = max(fastest, change / abs(value));
  };
  for (int channel = 0; channel < plume_.channels(); ++channel) {
    const int k = channel - kFirstCarried;
    const double change = source.swing(piece, channel), value = source.value(piece, channel, time);
    if (k < 0 || k >= plume_.own) {
      see(change, value);
    } else {
      swing += plume_.weights[k] * change, size += plume_.weights[k] * abs(value);
    }
  }
  see(swing, size);
  return fastest / (source.end(piece) - source.start(piece));
}

// The plume's buoyancy is of the size of W²/H. A wind counts beside the greater of W and itself.
double Leaper::ambient_rate() const {
  const Index end = std::min(now_.exit + 1, cells_.count);
  const double speed = cells_.faces[end] / now_.rise_time;
  double buoyancy = room_drift, wind = 0, strength = speed;
  for (int k = 0; k < plume_.carried; ++k) {
    if (k < plume_.own) {
      buoyancy += plume_.weights[k] * cells_.drift(k, end);
    } else {
      wind += cells_.drift(k, end), strength += abs(cells_.ambient[k][end / 2]);
    }
  }
  return buoyancy * now_.rise_time / speed + wind / strength;
}

// As far as the source is continuous and slow, and has changed by no more than the tolerance.
Leaper::Stretch Leaper::slow_stretch(double time, double stop) const {
  const Pieces& source = schedule_.source;
  const double tolerance = schedule_.leap_tolerance, drift = ambient_rate();
  Stretch stretch{time, source.piece_at(time)};
  double allowance = tolerance;
  for (std::size_t piece = stretch.piece; stretch.end < stop; ++piece) {
    const double from = stretch.end, rate = source_rate(piece, from);
    if (!((rate + drift) * now_.rise_time <= tolerance)) break;
    for (std::size_t k = 0; k < source.channels() && from > time; ++k) {
      const double before = source.value(piece - 1, k, from);
      if (abs(source.value(piece, k, from) - before) > 1e-6 * abs(before)) return stretch;
    }
    stretch = {std::min({source.end(piece), stop, from + allowance / rate}), piece};
    allowance -= rate * (stretch.end - from);
    if (stretch.end < source.end(piece) || allowance <= 0) break;
  }
  return stretch;
}

// Three-point Gauss quadrature is exact for the source's polynomials.
Parcel Leaper::released(double from, double to) {
  const Pieces& source = schedule_.source;
  Parcel sum = plume_.nothing();
  for (std::size_t piece = source.piece_at(from); from < to; from = source.end(piece++)) {
    const double half = (min(to, source.end(piece)) - from) / 2, offset = half * std::sqrt(0.6);
    const auto at = [&](double shift) {
      return plume_.release(source, piece, from + half + shift);
    };
    sum += (half / 9) * (5.0 * (at(-offset) + at(offset)) + 8.0 * at(0));
  }
  return sum;
}

// Goes from `now_` to `last`, unless that would store more than passes through. Each plume acts for
// half the time, in its own ambient, and what they come to store is withheld from what leaves.
bool Leaper::cross(double from, double to, const Balance& last) {
  const double half = (to - from) / 2;
  const Parcel stored = cells_.content(last.state) - cells_.content(cells_.state);
  for (const int slot : {kMass, plume_.slots()}) {
    if (abs(stored[slot]) > half * (now_.inlet.source[slot] + now_.gained[slot])) return false;
  }
  for (const bool is_late : {false, true}) {
    const Balance& balance = is_late ? last : now_;
    cells_.set_time(is_late ? to : from);
    const Parcel source = is_late ? released(from + half, to) : released(from, from + half);
    ledger_.release(source);
    ledger_.gain(balance.gaining, cells_.count, half);
    ledger_.shed(source + half * balance.gained, balance.exit);
    if (is_late) ledger_.shed(-stored, balance.exit);
    ledger_.settle(true);
  }
  cells_.state = last.state;
  return true;
}

double Leaper::stand(double time, double stop) {
  const std::size_t piece = schedule_.source.piece_at(time);
  if (plume_.varies() || !schedule_.source.is_constant(piece) || !find_now(time, kExactly))
    return time;
  stop = min(stop, schedule_.source.end(piece));
  return distance(cells_.state, now_.state) <= kSettled && cross(time, stop, now_) ? stop : time;
}

double Leaper::leap(double time, double stop, double present_rise_time) {
  const double tolerance = schedule_.leap_tolerance;
  if (!(tolerance > 0) || time < max(next_try, kLongRun / 2 * present_rise_time)) return time;
  const bool has_plume = find_now(time, kRoughly);
  const double rise_time = now_.rise_time;
  next_try = max(time + rise_time / 2, min(kLongRun * rise_time, 2 * time));
  if (!has_plume || time < kLongRun * rise_time || distance(cells_.state, now_.state) > tolerance) {
    return time;
  }
  for (;;) {
    cells_.set_time(time);
    const Stretch stretch = slow_stretch(time, min(stop, time + max(longest, rise_time)));
    const double duration = stretch.end - time;
    if (!(duration > 0)) return time;
    cells_.set_time(stretch.end);
    const Parcel source = plume_.release(schedule_.source, stretch.piece, stretch.end);
    const bool is_same = !plume_.varies() && (source == now_.inlet.source).min();
    if (!is_same) next_.find(plume_, cells_, inlet_.cross(source, stretch.end), kRoughly);
    const Balance& last = is_same ? now_ : next_;
    const double change = last.is_found ? distance(now_.state, last.state) : 1;
    if (change <= 2 * tolerance * min(duration / rise_time + 0.01, 1)) {
      if (!cross(time, stretch.end, last)) return time;
      longest = duration * tolerance / change;
      if (!is_same) std::swap(now_, next_);
      next_try = 0;
      return found_at_ = stretch.end;
    }
    longest = duration * clamp(tolerance / change, 0.1, 0.5);
    if (duration <= 1.01 * rise_time) return time;
  }
}

}  // namespace plumewave::column
