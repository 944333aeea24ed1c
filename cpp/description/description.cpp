#include "plumewave/description.hpp"

#include "description/heights.hpp"
#include "solver/budget.hpp"
#include "solver/require.hpp"

namespace plumewave {
namespace {

class Describer {
 public:
  Describer(Levels levels, std::vector<Fluxes> sources, Description out)
      : levels_(std::move(levels)),
        sources_(std::move(sources)),
        out_(out),
        first_(levels_.has_vent() ? 1 : 0),
        cells_(Index(levels_.centres.size())),
        rows_(Index(sources_.size())),
        width_(cells_, 0),
        cone_(cells_, 0),
        finder_(levels_),
        plume_(cells_) {
    const double *faces = levels_.solver_faces.data(), *x = levels_.solver_centres.data();
    for (Index i = 0; first_ + i < cells_; ++i) {
      width_[first_ + i] = faces[i + 1] - faces[i];
      cone_[first_ + i] = std::pow(x[i], 1.25) * width_[first_ + i];
    }
  }

  void add(const Snapshot& snapshot) {
    require(row_ < rows_ && snapshot.totals && Index(snapshot.cells) == cells_ - first_,
            "the snapshot is not one of those to be described");
    read(snapshot);
    const Heights heights = finder_.find(plume_);
    measure(kTopHeight) = heights.top;
    measure(kNeutralHeight) = heights.neutral;
    measure(kIntrusionHeight) = heights.intrusion;
    write_fields(heights.last);
    write_contents(heights.last);
    measure(kVolumeDetrained) = write_shed(kVolumeShed, snapshot.detrained);
    measure(kBuoyancyDetrained) =
        write_shed(kBuoyancyShed, snapshot.detrained + snapshot.cells + 1);
    for (Index k = 0; k < Index(kTotals); ++k) out_.totals[k * rows_ + row_] = snapshot.totals[k];
    if (++row_ == rows_) plume_.state.store(out_.last_state, cells_);
  }

 private:
  double& measure(Measure which) const { return out_.measures[Index(which) * rows_ + row_]; }

  void put(Profile which, Index i, double value) const {
    out_.profiles[(Index(which) * rows_ + row_) * cells_ + i] =
        value * out_.scales[Index(which) * cells_ + i];
  }

  void read(const Snapshot& snapshot) {
    plume_.layers = snapshot.layers;
    plume_.source = sources_[std::size_t(row_)];
    const auto [a, q, g] = snapshot.state;
    for (Index i = 0; first_ + i < cells_; ++i) {
      plume_.state.set(first_ + i, {a[i], q[i], g[i]});
      plume_.leaving[std::size_t(first_ + i)] = snapshot.open[i] == 0;
    }
    if (!first_) return;
    // The first cell holds the steady plume that carries the vent's fluid to the solver's cells.
    const double centre = levels_.source_level + levels_.centres[0];
    const Climb inlet = climb_to(plume_.source, levels_.source_level, plume_.layers, centre);
    plume_.state.set(0, state_of(inlet.stalled ? Fluxes{} : inlet.end, centre));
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
    for (Index i = 0; i < cells_; ++i) {
      if (i <= last && plume_.carries(i)) engulfed += cone_[i];
      excess += cone_[i] * (plume_.state.a[i] - 1);
      buoyancy += width_[i] * plume_.state.g[i];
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

  const Levels levels_;
  const std::vector<Fluxes> sources_;
  const Description out_;
  const Index first_;  // the first cell that is the solver's
  const Index cells_, rows_;
  Field width_, cone_;  // the weights of the budgets: 0 in a vent's cell, which stores nothing
  const HeightFinder finder_;
  Instant plume_;
  Index row_ = 0;
};

}  // namespace

Observer describer(Levels levels, std::vector<Fluxes> sources, Description description) {
  const std::size_t cells = levels.centres.size(), solved = levels.solver_centres.size();
  require(solved > 0 && (cells == solved || cells == solved + 1) &&
              levels.faces.size() == cells + 1 && levels.stratification.size() == cells &&
              levels.solver_faces.size() == solved + 1,
          "the levels do not fit the solver's cells");
  auto shared = std::make_shared<Describer>(std::move(levels), std::move(sources), description);
  return [shared](const Snapshot& snapshot) { shared->add(snapshot); };
}

}  // namespace plumewave
