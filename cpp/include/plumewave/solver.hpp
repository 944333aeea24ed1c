// The kernel's entry point: a problem goes in, and a snapshot comes out at each time asked for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "plumewave/model.hpp"
#include "plumewave/source.hpp"

namespace plumewave {

enum class Scheme { kurganov_tadmor, upwind };

// What a real plume rises through. Rows of `gamma` and `layer_n` belong to `times` and are linear
// between them; a steady ambient has one row. Rows of `beta` belong to the intervals.
struct Ambient {
  std::vector<double> times;
  std::vector<double> gamma;         // [time][cell]
  std::vector<double> beta;          // [interval][cell]
  std::vector<double> layer_bounds;  // the same ambient at its own resolution: see `Layers`
  std::vector<double> layer_n;       // [time][layer]
  double source_level = 0;           // l at the source. A vent lies below the first face.
};

struct Problem {
  Shape shape;
  std::vector<double> faces, centres;  // in x
  SourceTable source;
  // Without an ambient this is the paper's problem: equal cells, a point source, no top and no
  // budget. That leaves the upwind scheme free to step in a moving frame.
  std::optional<Ambient> ambient;
  Scheme scheme = Scheme::upwind;
  double cfl = 2;
  double theta = 2;           // of the generalised minmod limiter
  bool skip_settled = true;   // advance only a window around the cells that change
  double leap_tolerance = 0;  // the change per rise time below which a plume is quasi-steady
  std::string instruction_set = "baseline";
};

// Running totals. Volumes are in the measure x^(5/4) a dx, and buoyancies in g dx.
enum Total : std::size_t {
  kVolumeReleased,
  kVolumeEntrained,
  kVolumeEscaped,
  kBuoyancyReleased,
  kBuoyancyFromAmbient,
  kBuoyancyEscaped,
  kTimeLeapt,
  kTotals
};

// What a run must know of its past, beside the state, to go on bit for bit.
struct Memory {
  std::size_t lower = 0, upper = SIZE_MAX;  // the window
  Fluxes source{};                          // as the last step left it
  bool leaping = false;
  double next_leap = 0;  // the time before which no leap is tried
  double speed = 0;      // of the plume that left any remnants
  bool has_top = false;  // whether anything has been able to stop the plume
};

// The plume at one output time. The pointers hold only during the call that is given them, and
// without an ambient all but `state` are null.
struct Snapshot {
  std::size_t cells;
  Triple<const double*> state;
  const double* totals = nullptr;  // [kTotals]
  // [2][1 + cells]: the volume and buoyancy so far, first in the space below the first face.
  const double* detrained = nullptr;
  const double* open = nullptr;  // [cells]: 0 where fluid leaves the plume
  Layers layers{};
};

using Observer = std::function<void(const Snapshot&)>;

struct Outcome {
  Memory memory;
  std::uint64_t steps = 0, cell_updates = 0, leaps = 0;
};

struct Breakdown : std::runtime_error {
  Breakdown(const char* cause, double when, double where)
      : std::runtime_error(cause), time(when), x(where) {}
  double time, x;
};

// Advances `state`, [3][cells], from the source's first knot through the increasing `times`, at
// each of which it calls `observe`. `poll` is given the time reached some tens of times a second,
// and may throw to stop the run. Nothing is allocated once stepping has begun.
Outcome solve(const Problem& problem, const double* state, const Memory& memory,
              const std::vector<double>& times, const Observer& observe,
              const std::function<void(double)>& poll);

// The instruction sets that this build and this processor both support, the best last.
std::vector<std::string> instruction_sets();

}  // namespace plumewave
