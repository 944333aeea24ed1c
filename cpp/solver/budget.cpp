#include "solver/budget.hpp"

namespace plumewave {

Budget::Budget(const Problem& problem, const Column& column)
    : volume_passed(column.count, 0),
      buoyancy_passed(column.count, 0),
      problem_(problem),
      column_(column),
      detrained_(2 * std::size_t(column.count + 1)),
      tallies_(kTotals + detrained_.size()) {}

void Budget::add_step(const Step& step, const StepReport& report, const Stepper& stepper,
                      const Inlet& inlet, double repeats) {
  const auto repeated = [&](double volume, double buoyancy) {
    return Amount{repeats * volume, repeats * buoyancy};
  };
  const auto through = [&](Index face) {
    return repeated(column_.face_area[face] * volume_passed[face], buoyancy_passed[face]);
  };

  // Below the window the plume is steady: it gains there whatever it has more than it was given.
  Amount given = amount_of(inlet.released());
  if (!problem_.source.is_vent()) {
    given.buoyancy = 0;
    for (int stage = 0; stage < stepper.stages; ++stage) {
      given.buoyancy += stepper.stage_weights[stage] * step.dt * step.inflow[stage].g;
    }
  }
  given = repeated(given.volume, given.buoyancy);
  release(given);
  Amount arrived = through(step.lower - 1);
  if (!inlet.open) {
    const Amount stopped = amount_of(inlet.delivered());
    detrain(-1, repeated(stopped.volume, stopped.buoyancy));
    arrived.volume += repeats * stopped.volume;
    arrived.buoyancy += repeats * stopped.buoyancy;
  }
  gain({arrived.volume - given.volume, arrived.buoyancy - given.buoyancy});

  // The scaled source term leaves out the entrainment of the reference plume, which is the
  // widening of its cone between each face and the cell centres on either side.
  const Index last = std::min(step.upper, column_.count) - 1, first = step.lower;
  double widening = volume_passed[first - 1] * (column_.area[first] - column_.face_area[first - 1]);
  for (Index i = first; i <= last; ++i) {
    const bool onward = i < last && step.cells.open[i] != 0;
    widening += volume_passed[i] *
                ((onward ? column_.area[i + 1] : column_.face_area[i]) - column_.area[i]);
    if (step.cells.open[i] == 0) detrain(i, through(i));
  }
  gain(repeated(report.volume_source + widening, report.buoyancy_source));
  if (step.cells.open[last] != 0) escape(through(last));
}

void Budget::remove(State& state, Index cell, bool fed) {
  const double excess = column_.volume[cell] * (state.a[cell] - 1);
  const double volume = fed ? std::max(excess, 0.0) : excess + column_.volume[cell];
  detrain(cell, {volume, column_.width[cell] * state.g[cell]});
  gain({volume - excess, 0});
  state.make_still(cell, cell + 1);
}

void Budget::release(Amount amount) {
  totals_[kVolumeReleased] += amount.volume;
  totals_[kBuoyancyReleased] += amount.buoyancy;
}

void Budget::gain(Amount amount) {
  totals_[kVolumeEntrained] += amount.volume;
  // A uniform fluid gives no buoyancy: any remainder is an error, and must show as one.
  if (column_.stratified) totals_[kBuoyancyFromAmbient] += amount.buoyancy;
}

void Budget::escape(Amount amount) {
  totals_[kVolumeEscaped] += amount.volume;
  totals_[kBuoyancyEscaped] += amount.buoyancy;
}

void Budget::detrain(Index cell, Amount amount) {
  detrained_[std::size_t(cell + 1)] += amount.volume;
  detrained_[std::size_t(cell + 1 + column_.count + 1)] += amount.buoyancy;
}

Amount Budget::amount_of(Fluxes fluxes) const {
  return {4.0 / 3 * fluxes.volume, 4.0 / 3 * problem_.shape.buoyancy * fluxes.buoyancy};
}

Amount Budget::content(const State& state) const {
  Amount sum{0, 0};
  for (Index i = 0; i < column_.count; ++i) {
    sum.volume += column_.volume[i] * (state.a[i] - 1);
    sum.buoyancy += column_.width[i] * state.g[i];
  }
  return sum;
}

const double* Budget::tallies() {
  double* next = tallies_.data();
  for (const Sum& sum : totals_) *next++ = sum.value();
  for (const Sum& sum : detrained_) *next++ = sum.value();
  return tallies_.data();
}

}  // namespace plumewave
