#include "solver/leap.hpp"

namespace plumewave {
namespace {

// Runs shorter than this many rise times are cheap, and are stepped throughout.
constexpr double kLongRun = 50;

}  // namespace

Leaper::Leaper(const Problem& problem, Column& column, Gates& gates, Budget& budget)
    : problem_(problem), column_(column), gates_(gates), budget_(budget) {
  for (const double x : problem.centres) levels_.push_back(level_of(x));
  levels_.push_back(level_of(problem.faces.back()));
  profile_.resize(levels_.size());
}

double Leaper::unrest(const State& before, const State& after, Index extent, double dt) const {
  const auto rate = [&](const Field& old, const Field& now) {
    double change = 0, size = 0;
    for (Index i = 0; i < extent; ++i) {
      if (gates_.one_sided[i] != 0) continue;  // the last cells magnify any motion of the top
      change += column_.width[i] * std::abs(now[i] - old[i]);
      size += column_.width[i] * std::abs(now[i]);
    }
    return change > 0 ? change / (size * dt) : 0;
  };
  return std::max(rate(before.q, after.q), rate(before.g, after.g));
}

Climb Leaper::steady(Fluxes source, bool with_profile) {
  const double from = problem_.ambient->source_level;
  if (!with_profile) return climb_to(source, from, column_.layers(), levels_.back());
  return climb(source, from, column_.layers(), levels_.data(), levels_.size(), profile_.data(),
               kCoarseStride);
}

Index Leaper::last_cell(const Climb& plume) const {
  if (!plume.stalled) return column_.count - 1;
  const Index below_top =
      std::lower_bound(levels_.begin(), levels_.end(), plume.height) - levels_.begin();
  return std::max<Index>(below_top - 2 - gates_.cells_ahead(below_top - 1), -1);
}

// The fluxes at the gate through which stepping would shed the plume, a little below its top.
Fluxes Leaper::outflow(const Climb& plume, Fluxes source) const {
  if (!plume.stalled) return plume.end;
  const double gate = level_of(column_.face[last_cell(plume)]);
  return climb_to(source, problem_.ambient->source_level, column_.layers(), gate).end;
}

// β changes g/a, whose size is that of u², and u is (3/4) dx/dt.
double Leaper::ambient_rate(const Climb& plume) const {
  double most = 0;
  for (Index i = 0; i <= last_cell(plume); ++i) most = std::max(most, std::abs(column_.beta[i]));
  if (most == 0) return 0;
  const double rise = std::pow(plume.height, 4.0 / 3) - problem_.faces[0];
  return most / std::pow(0.75 * rise / plume.rise_time, 2);
}

Leaper::Stretch Leaper::slow_stretch(double time, double stop, const Climb& plume) const {
  const SourceTable& source = problem_.source;
  const double tolerance = problem_.leap_tolerance, drift = ambient_rate(plume);
  std::size_t piece = source.piece_at(time);
  Stretch stretch{time, source.at(piece, time), {}};
  for (double allowance = tolerance; stretch.end < stop; ++piece) {
    const double from = stretch.end, rate = source.rate_of_change(piece, from) + drift;
    if (!(rate * plume.rise_time <= tolerance)) break;
    if (!alike(stretch.source, source.at(piece, from), 1e-6)) break;
    stretch.end = std::min({source.end(piece), stop, from + allowance / rate});
    stretch.source = source.at(piece, stretch.end);
    const Fluxes released = source.released(piece, from, stretch.end);
    stretch.released.volume += released.volume;
    stretch.released.buoyancy += released.buoyancy;
    allowance -= rate * (stretch.end - from);
    if (stretch.end < source.end(piece) || allowance <= 0) break;
  }
  return stretch;
}

// Makes `state` the plume in `profile_`, cut off at its first closed gate.
void Leaper::adopt(State& state, const Climb& plume) {
  const Index filled = std::min(Index(plume.passed), column_.count);
  for (Index i = 0; i < filled; ++i) {
    state.set(i, state_of(profile_[std::size_t(i)], levels_[std::size_t(i)]));
  }
  state.make_still(filled, column_.count);
  gates_.update(state, 0, filled);
  state.make_still(gates_.lowest_closed + 1, filled);
}

double Leaper::leap(State& state, double time, double stop, double unrest, Memory& memory) {
  const Fluxes source = problem_.source.at(problem_.source.piece_at(time), time);
  const Climb first = steady(source, false);
  const double rise_time = first.rise_time;
  memory.leaping = false;
  memory.next_leap = time + rise_time / 2;
  const bool quasi_steady =
      rise_time > 0 && time >= kLongRun * rise_time &&
      unrest * rise_time <= problem_.leap_tolerance && alike(source, memory.source, 1e-6) &&
      state.extent(column_.count) <= last_cell(first) + 4 * gates_.cells_ahead(last_cell(first));
  if (!quasi_steady) return time;
  const Stretch stretch = slow_stretch(time, stop, first);
  if (stretch.end <= time) return time;

  column_.set_time(stretch.end);
  const Climb last = steady(stretch.source, true);
  const Amount held = budget_.content(state);
  adopt(state, last);
  const Amount holds = budget_.content(state);

  // The gains from the ambient follow the trapezium rule. What the plume has come to store is
  // withheld from what leaves it, half at each end of the leap.
  const double half = (stretch.end - time) / 2;
  const Amount released = budget_.amount_of(stretch.released);
  budget_.release(released);
  const auto account = [&](const Climb& plume, Fluxes given) {
    const Fluxes end = outflow(plume, given);
    const Amount gained = budget_.amount_of(
        {half * (end.volume - given.volume), 0, half * (end.buoyancy - given.buoyancy)});
    Amount left = {gained.volume + (released.volume - holds.volume + held.volume) / 2,
                   gained.buoyancy + (released.buoyancy - holds.buoyancy + held.buoyancy) / 2};
    // A short leap may add a whole cell to the plume, which then has engulfed that fluid.
    const double engulfed = std::max(-left.volume, 0.0);
    left.volume += engulfed;
    budget_.gain({gained.volume + engulfed, gained.buoyancy});
    plume.stalled ? budget_.detrain(last_cell(plume), left) : budget_.escape(left);
  };
  account(first, source);
  account(last, stretch.source);
  budget_.leap(stretch.end - time);

  memory.leaping = true;
  memory.speed = 0;
  memory.source = stretch.source;
  return stretch.end;
}

}  // namespace plumewave
