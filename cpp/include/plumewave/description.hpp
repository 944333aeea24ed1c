// What a snapshot of a real plume says of it: its fields, its heights and what it holds.
#pragma once

#include "plumewave/solver.hpp"

namespace plumewave {

// The cells of a result, as distances l − `source_level` above the source. They are the solver's
// cells and, above a vent, one more for the space below its first face.
struct Levels {
  double source_level;
  std::vector<double> faces, centres;
  std::vector<double> stratification;                // |N²| of each cell, in any unit
  std::vector<double> solver_faces, solver_centres;  // in x, as in `Problem`

  bool has_vent() const { return centres.size() > solver_centres.size(); }
};

// Known in each cell. The first six are ratios to the reference plume, and 0 outside the plume.
enum Profile : std::size_t {
  kRadius,
  kVelocity,
  kReducedGravity,
  kVolumeFlux,
  kMomentumFlux,
  kBuoyancyFlux,
  kVolumeShed,
  kBuoyancyShed,
  kProfiles
};

// Known of the whole plume. Heights are as in `Levels`, and NaN where there is no such level.
// Volumes and buoyancies are as in `Total`.
enum Measure : std::size_t {
  kTopHeight,
  kNeutralHeight,
  kIntrusionHeight,
  kVolumeEngulfed,  // the still fluid that the plume has replaced, which the solver does not count
  kVolumeStored,
  kBuoyancyStored,
  kVolumeDetrained,
  kBuoyancyDetrained,
  kMeasures
};

// Buffers that the caller owns.
struct Description {
  const double* scales;  // [kProfiles][cell]: what to multiply each profile by
  double* profiles;      // [kProfiles][time][cell]
  double* measures;      // [kMeasures][time]
  double* totals;        // [kTotals][time]
  double* last_state;    // [3][cell]
};

// Returns an observer that describes each snapshot as it comes, so that none need be kept. There is
// one for each of the `sources`, which are the source's fluxes just before the output times.
Observer describer(Levels levels, std::vector<Fluxes> sources, Description description);

}  // namespace plumewave
