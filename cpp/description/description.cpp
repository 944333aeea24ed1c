#include "plumewave/description.hpp"

#include "description/heights.hpp"
#include "solver/budget.hpp"
#include "solver/check.hpp"

namespace plumewave {
namespace {

// Describes one snapshot after another.
class Describer {
 public:
  Describer(const Problem& problem, const Levels& levels, const Description& out, Index rows)
      : column_(problem),
        source_level_(problem.ambient->source_level),
        first_(problem.source.is_vent() ? 1 : 0),
        cells_(first_ + column_.count),
        rows_(rows),
        first_centre_(source_level_ + levels.centres[0]),
        finder_(levels, source_level_, problem.source.is_vent()),
        plume_(cells_),
        out_(out) {}

  void add(double time, Fluxes source, const Snapshots& snapshots) {
    read(time, source, snapshots);
    const Heights heights = finder_.find(plume_);
    measure(kTopHeight) = heights.top;
    measure(kNeutralHeight) = heights.neutral;
    measure(kIntrusionHeight) = heights.intrusion;
    write_fields(heights.last);
    write_contents(heights.last);
    const double* detrained = snapshots.detrained + 2 * (column_.count + 1) * row_;
    measure(kVolumeDetrained) = write_shed(kVolumeShed, detrained);
    measure(kBuoyancyDetrained) = write_shed(kBuoyancyShed, detrained + column_.count + 1);
    ++row_;
  }

  void finish() const { plume_.state.store(out_.last_state, cells_); }

 private:
  double& measure(Measure which) const { return out_.measures[Index(which) * rows_ + row_]; }

  void put(Profile which, Index i, double value) const {
    out_.profiles[(Index(which) * rows_ + row_) * cells_ + i] =
        value * out_.scales[Index(which) * cells_ + i];
  }

  void read(double time, Fluxes source, const Snapshots& snapshots) {
    const Index count = column_.count;
    column_.set_time(time);
    plume_.layers = column_.layers();
    plume_.source = source;
    plume_.state.load(snapshots.state + 3 * count * row_, count, first_);
    std::copy_n(snapshots.tops + count * row_, count, plume_.leaving.data() + first_);
    if (!first_) return;
    // The first cell holds the steady plume that carries the vent's fluid to the solver's cells.
    const Climb inlet = climb_to(source, source_level_, plume_.layers, first_centre_);
    plume_.state.set(0, state_of(inlet.stalled ? Fluxes{} : inlet.end, first_centre_));
  }

  void write_fields(Index last) const {
    for (Index i = 0; i < cells_; ++i) {
      const bool inside = i <= last && plume_.carries(i);
      const auto [a, q, g] = inside ? plume_.state.get(i) : Triple<double>{0, 0, 0};
      const double u = inside ? q / a : 0;
      put(kRadius, i, std::sqrt(a));
      put(kVelocity, i, u);
      put(kReducedGravity, i, inside ? g / a : 0);
      put(kVolumeFlux, i, q);
      put(kMomentumFlux, i, q * u);
      put(kBuoyancyFlux, i, g * u);
    }
  }

  void write_contents(Index last) const {
    Sum engulfed, excess, buoyancy;
    for (Index i = 0; i < column_.count; ++i) {
      const Index cell = first_ + i;
      if (cell <= last && plume_.carries(cell)) engulfed += column_.volume[i];
      excess += column_.volume[i] * (plume_.state.a[cell] - 1);
      buoyancy += column_.width[i] * plume_.state.g[cell];
    }
    measure(kVolumeEngulfed) = engulfed.value();
    measure(kVolumeStored) = engulfed.value() + excess.value();
    measure(kBuoyancyStored) = buoyancy.value();
  }

  // Returns the sum. A point source has no cell for what stops below the first face.
  double write_shed(Profile which, const double* shed) const {
    const double* in_cell = shed + 1 - first_;
    double sum = first_ ? shed[0] : shed[0] + shed[1];
    put(which, 0, sum);
    for (Index i = 1; i < cells_; ++i) {
      put(which, i, in_cell[i]);
      sum += in_cell[i];
    }
    return sum;
  }

  Column column_;
  const double source_level_;
  const Index first_, cells_, rows_;  // the first of the cells that is the solver's
  const double first_centre_;
  const HeightFinder finder_;
  Instant plume_;
  const Description& out_;
  Index row_ = 0;
};

}  // namespace

void describe(const Problem& problem, const Levels& levels, const std::vector<double>& times,
              const std::vector<Fluxes>& sources, const Snapshots& snapshots,
              const Description& description) {
  check(problem, times);
  const std::size_t cells = problem.centres.size() + problem.source.is_vent();
  require(problem.ambient.has_value(), "only a plume in an ambient can be described");
  require(levels.centres.size() == cells && levels.faces.size() == cells + 1 &&
              levels.stratification.size() == cells,
          "the levels do not fit the grid");
  require(sources.size() == times.size(), "each time needs the source's fluxes");
  Describer describer(problem, levels, description, Index(times.size()));
  for (std::size_t k = 0; k < times.size(); ++k) describer.add(times[k], sources[k], snapshots);
  describer.finish();
}

}  // namespace plumewave
