#include "column/near_field.hpp"

#include <optional>

#include "physics/entrainment.hpp"

namespace plumewave::column {
namespace {

constexpr double kRoundPeak = 1.7, kLinePeak = 1.25;  // the axis's concentration over the mean
constexpr double kWidestTop = 0.3;  // its radius, over the distance that it has come

// Where the edge meets the surface, if it does so below the top. Each stride is a part of the gap
// that is left, and the last is interpolated.
std::optional<Foothold> contact(const Plume& plume, Foothold below, const Ending& end,
                                double surface) {
  const auto gap_at = [&](double z, const Amount& flux) {
    const Rates<double> rates = plume.rates(flux, plume.ambient(z));
    return surface - z - overhang(rates.radius, rates.sine);
  };
  Climber climber(plume, below.flux, below.z, surface - below.z, kCoarse / 10);
  for (double gap = gap_at(climber.z, climber.flux); gap > 0;) {
    below.z = climber.z, below.flux = climber.flux;
    const double goal = min(below.z + min(gap / 4, 0.2 * below.z) + 2e-3 * surface, end.top);
    const bool goes_on = climber.rise(goal) && goal < end.top;
    const double next = gap_at(climber.z, climber.flux), part = next < 0 ? gap / (gap - next) : 1;
    below.z += part * (climber.z - below.z), below.flux += part * (climber.flux - below.flux);
    if (!goes_on && next > 0) return std::nullopt;
    gap = next;
  }
  return below;
}

}  // namespace

void add_near_field(const Plume& plume, const Ending& end, const Foothold& from, double surface,
                    Measures& found) {
  if (!(plume.setup.has_near_field && end.flux.mass() > 0 && end.tracer > 0)) return;
  Foothold last{end.top, end.tracer, end.flux};
  // A plume that sinks lands where its axis does, as one that falls from a top.
  const bool rises = plume.constants.up > 0;
  const bool may_touch = rises && plume.setup.leaning && found[kEdgeHeight] >= surface;
  const bool is_heavy = !(plume.lift(end.flux, plume.ambient(end.top)) > 0);
  bool is_at_top = false;
  if (const auto touched = may_touch ? contact(plume, from, end, surface) : std::nullopt) {
    last = *touched;
  } else if (rises && is_heavy && end.top < surface && !(found[kIntrusionHeight] > 0)) {
    last.flux[kMomentum] = 0;
    Climber climber(plume, last.flux, last.z, last.z + plume.setup.bed);
    climber.fall(-plume.setup.bed);
    last.z = climber.z, last.flux = climber.flux;
    is_at_top = last.z > 1e-9 - plume.setup.bed;  // it has stopped again, above the bed
  } else {
    is_at_top = true;
  }
  const Rates<double> rates = plume.rates(last.flux, plume.ambient(last.z));
  const double flow = last.flux.mass();
  found[kInitialDilution] = flow / last.tracer;
  const double peak = kRoundPeak + (kLinePeak - kRoundPeak) * rates.flatness;
  found[kMinimumDilution] = max(found[kInitialDilution] / peak, 1);
  found[kInitialHeight] = last.z;
  if (plume.setup.leaning) {
    found[kInitialEast] = last.flux.carried(plume.own + kEast) / flow;
    found[kInitialNorth] = last.flux.carried(plume.own + kNorth) / flow;
  }
  // The section is unbounded where a plume stops in still fluid.
  const double come = std::hypot(found[kInitialEast], found[kInitialNorth], end.top);
  found[kInitialRadius] = min(rates.radius, (is_at_top ? kWidestTop : 1) * come);
}

}  // namespace plumewave::column
