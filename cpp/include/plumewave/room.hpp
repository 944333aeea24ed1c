// A room or a tank: an ambient that the plume entrains from and delivers to. Units are SI.
//
// A place in the room is given by the fraction of the room's volume that lies below it, so nothing
// here knows the room's shape.
#pragma once

#include <vector>

#include "plumewave/pieces.hpp"

namespace plumewave::room {

// Floor, walls or ceiling that touch the air of one band. Its heat flux is a coefficient times ΔT.
struct Patch {
  std::size_t band;
  double area;
  double still;    // the coefficient of its back, and of its face too if there are no `Optics`
  double upright;  // the area of wall among it
  double free;     // that of free convection, over the cube root of ΔT/T₀
  double swept;    // that of the ceiling jet, over the cube root of its buoyancy flux
};

// Air with the tracer c in a unit of mass absorbs soot × c + ∛(damp + steam × c) in a metre.
struct Optics {
  double black;  // σ T₀³, or zero if radiation is not followed
  double soot, damp, steam;
};

struct Opening {
  std::size_t level;    // among `Plan::levels`
  std::size_t channel;  // of `Plan::flows`, which gives its area times its discharge coefficient
  double part;          // of that area
  double share;         // of a round plume that what comes in makes, and of a sink's reach
};

// A heat detector or a sprinkler's link, under the ceiling.
struct Link {
  double share;   // of the axis's excess temperature that the ceiling jet has there
  double speed;   // of the jet there, over the cube root of the source's buoyancy flux
  double warmth;  // (T − T₀)/T₀ at which it acts
  double rti;
};

// What people can bear at head height.
struct Limits {
  double warmth;
  double tracer;  // in a unit of volume
  double dose;    // the integral in time of the tracer in a unit of mass
};

struct Plan {
  double volume;
  bool is_air;      // an ideal gas, and otherwise a Boussinesq liquid
  bool moves_mass;  // the plume's "mass" is its volume when cold, and otherwise its true volume
  double diffusivity;
  double heat_capacity;        // ρ₀ cₚ
  double least, greatest;      // bounds that the plume's buoyancy cannot pass
  std::vector<double> layers;  // [layer][volume, deficit] at first, inside and outside alike
  std::vector<double> faces;   // of the plume's cells, from the floor up

  std::vector<double> levels, heights;  // at which pressure is known, and their heights in m
  std::vector<double> outside;          // the lightness there, if it is not the room's at first
  std::vector<Opening> openings;
  std::vector<double> fans;  // the place of each, the exhausts first
  std::size_t exhausts;
  Pieces flows;  // what each fan draws off, and then the openings' areas

  std::vector<double> jets;  // the speed of each fan's, or zero

  std::vector<double> bands;  // their edges
  std::vector<Patch> patches;
  std::vector<double> capacities, conductances;  // of the lining's nodes and between them, per m²
  double radiated;                               // the source's heat, over that in its plume
  Optics optics;

  std::vector<Link> links;
  double fan_delay;  // from when the first of them acts until the exhausts start; NaN for no wait

  std::vector<double> outputs;  // the edges of the bands that are recorded
  double mark;                  // the place of people's heads
  Limits limits;
};

// A deficit is a volume times g (ρ₀ − ρ)/ρ₀. What is vented and absorbed counts from the start.
enum Measure {
  kArrival,  // when the plume first reached the end of the room
  kPassage,  // when smoke came to `Plan::mark`
  kTooHot,   // when each of the `Limits` was passed
  kTooDark,
  kTooToxic,
  kStoredVolume,
  kStoredDeficit,
  kStoredTracer,
  kVentedVolume,
  kVentedDeficit,
  kVentedTracer,
  kAbsorbedDeficit,
  kPlugholed,  // the flow of clear air that outlets in the smoke draw through it
  kMeasures    // for each link follow its warmth, that of the gas, and when it acted
};

inline std::size_t measures_of(const Plan& plan) { return kMeasures + 3 * plan.links.size(); }

struct Readings {
  // Buffers that the caller owns. What is recorded is (T − T₀)/T₀ of air, or g (ρ₀ − ρ)/ρ₀.
  double* profiles;  // [time][that, source fluid, smoke][band of `Plan::outputs`]
  double* ambient;   // [time][cell], the buoyancy around the plume
  double* measures;  // [time][measures_of(plan)]
};

}  // namespace plumewave::room
