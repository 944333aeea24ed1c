// What the snapshots of a real plume say of it: its fields, its heights and what it holds.
#pragma once

#include "plumewave/solver.hpp"

namespace plumewave {

// The cells of a result, as distances l − `Ambient::source_level` above the source. They are the
// problem's cells and, above a vent, one more for the space below its first face.
struct Levels {
  std::vector<double> faces, centres;
  std::vector<double> stratification;  // |N²| of each cell, in any unit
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
  double* last_state;    // [3][cell]
};

// Reads what `solve` wrote at `times`. `sources` are the source's fluxes just before those times.
void describe(const Problem& problem, const Levels& levels, const std::vector<double>& times,
              const std::vector<Fluxes>& sources, const Snapshots& snapshots,
              const Description& description);

}  // namespace plumewave
