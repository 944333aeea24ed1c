// A real plume: a source in an ambient, steady or followed in time. Units are SI, and z is the
// distance from the source in the direction in which the plume goes.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "plumewave/constants.hpp"
#include "plumewave/pieces.hpp"
#include "plumewave/room.hpp"

namespace plumewave::column {

// Linear between its levels and between its times, and constant beyond them.
struct AmbientTable {
  std::vector<double> times, levels;
  // [time][level][each carried quantity, then the fluid's fields, then a leaning plume's stirring]
  std::vector<double> values;
};

// How a source's channels become fluxes. The channels are the mass flux Q, then Q/U, then the flux
// of each of the fluid's own quantities in excess of the ambient's, then each passive flux. A
// point source has, in place of Q/U, the depth of its virtual origin.
struct Outlet {
  double upward = 1, eastward = 0, northward = 0;  // the direction of U
  bool pure = false;          // U is that of a pure plume, whatever the second channel says
  bool may_be_point = false;  // with no mass flux, its buoyancy still makes a plume
  bool has_origin = false;    // it is a point, and its second channel is a depth
  bool is_absolute = false;   // the channels are whole fluxes, and not in excess of the ambient's
};

struct Setup {
  std::string fluid;
  bool leaning = false;
  int passives = 1;  // the first is the tracer, which marks the source's fluid
  Constants constants{};
  Outlet outlet;
  AmbientTable ambient;

  // [level of the ambient][passive]: one that settles is lost at this speed over the radius.
  std::vector<double> settling;
  std::vector<int> tallied;     // the slots whose gain and intrusion are also kept by cell
  bool has_near_field = false;  // whether that is measured
  double bed = 0;               // the distance behind the source at which heavy fluid lands
};

// The cells suit a pure plume from a point `origin` behind the source. At the distance
// l = z + origin from there, it crosses equal steps of x = l^`power` in equal times.
struct Grid {
  std::vector<double> faces;
  double origin = 0, power = 4.0 / 3;
};

// Known of the whole plume. A level that does not exist is NaN.
enum Measure {
  kTopHeight,
  kPeakTopHeight,
  kFedTopHeight,
  kEdgeHeight,
  kNeutralHeight,
  kIntrusionHeight,
  kTrapDilution,
  kCollapsed,
  kEndEast,  // the offset of the axis where the plume ends
  kEndNorth,
  kRiseTime,
  kInitialDilution,  // where the near field ends: see column/near_field.hpp
  kMinimumDilution,
  kInitialHeight,
  kInitialEast,
  kInitialNorth,
  kInitialRadius,
  kLeastTemperature,  // from here on, of a run alone
  kFastestMeltRate,
  kFastestMeltHeight,
  kTotalMelt,
  kLayerFoot,    // in a room, the place of the smoke's side that faces the source,
  kLayerMean,    // the mean of what is recorded beyond that,
  kLayerInflow,  // and the mass flux there;
  kHeadMean,     // at head height, what is recorded,
  kHeadTracer,   // the tracer in a unit of mass,
  kHeadDose,     // and its integral in time;
  kInletSpeed,   // and the speed of the fastest flow in through an opening
  kStoredMass,
  kEscapedMass,
  kEscapedTracer,
  kTimeLeapt,
  kMeasures
};

// Each has the slots of a state, with buoyancy in place of momentum.
enum Total { kStored, kReleased, kGained, kDetrained, kEscaped, kTotals };

// Running totals in each cell. What has intruded of each passive quantity follows, and then what
// has been gained and what has intruded of each of `Setup::tallied`.
enum Tally { kDetrainedMass, kDetrainedBuoyancy, kEntrainedMass, kIntrudedMass, kTallies };

inline int tallies_of(const Setup& setup) {
  return kTallies + setup.passives + 2 * int(setup.tallied.size());
}

// Buffers that the caller owns. All but the profiles and tallies must be filled with zeros.
struct Readings {
  std::vector<int> wanted;  // which profiles
  std::size_t times = 1;
  double* profiles;  // [wanted][time][cell]
  double* measures;  // [kMeasures][time]
  double* totals;    // [kTotals][slot][time]; for a steady plume, the fluxes at its ends
  double* tallies;   // [tally][time][cell], for a run
  room::Readings room;
};

// What a run needs to go on bit for bit, by name. `state` is [slot][cell]. `ambient` is
// [carried][cell], and without it the state is in excess of the ambient. All else may be left out.
using Restart = std::map<std::string, std::vector<double>>;

struct Step;

struct Schedule {
  Pieces source;
  std::vector<double> prior;  // the channels of a steady plume to start from, if any
  bool has_lid = false;       // the last face is a surface, under which fluid stays
  bool central = false;       // Kurganov and Tadmor's flux rather than the upwind one
  double leap_tolerance = 0;
  std::string instruction_set = "baseline";
  std::function<double(const Step&)> advance;  // in place of the compiled step, if given
  std::optional<room::Plan> room;              // if given, it is the ambient
};

struct Counts {
  std::uint64_t steps = 0, cell_updates = 0, leaps = 0;
};

struct Stoppage : std::runtime_error {
  Stoppage(const char* cause, double when, double where)
      : std::runtime_error(cause), time(when), z(where) {}
  double time, z;
};

struct Overflow : std::overflow_error {
  Overflow() : overflow_error("the plume's fluxes leave the floating-point range") {}
};

// A plume that is followed in time, from its source's first knot.
class Stepper {
 public:
  // `poll` is given the time reached now and then, and may throw.
  using Poll = std::function<void(double)>;

  static std::unique_ptr<Stepper> make(Setup setup, Grid grid, Schedule schedule,
                                       const Restart& restart);
  virtual ~Stepper() = default;

  virtual void advance_to(double time, const Poll& poll) = 0;
  virtual void record(const Readings& record, std::size_t row) = 0;
  virtual Restart restart() const = 0;
  virtual Counts counts() const = 0;

  // The run so far at the solver's own moments, between which it is nearly linear. Each row has
  // the time, the measures, and the tallies from `kEntrainedMass` on.
  virtual const std::vector<std::vector<double>>& track() const = 0;
};

// The steady plume of `channels` at `time`, up to `height`, with profiles at `levels`.
void steady(const Setup& setup, const std::vector<double>& channels, double time,
            const std::vector<double>& levels, double height, bool has_lid, double tolerance,
            const Readings& record);

}  // namespace plumewave::column
