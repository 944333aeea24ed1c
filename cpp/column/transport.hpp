// The boundary between the column's time loop and its vectorised step. As in step/step.hpp, only
// plain data crosses it.
#pragma once

#include "plumewave/constants.hpp"
#include "step/step.hpp"

namespace plumewave::column {

constexpr int kStages = 4;       // in each of which the plume may fill one more cell
constexpr double kEmpty = 1e-8;  // a cell's mass per height over its width squared, up to which
                                 // its fluid stays as it is
constexpr double kCreep = 0.25;  // of √(|g′| Δz): fluid that is slower leaves as if it were not

constexpr double kMostSettled = 1.6;  // of W/Δz: what settles faster would leave a negative flux

// Rows of what is fixed in each cell. A source term times `…Below` or `…Above` is what it adds to
// a flux between the cell's centre and that face; the other slots share the weights of mass.
enum Weight {
  kMassBelow,
  kMassAbove,
  kMomentumBelow,
  kMomentumAbove,
  kWidth,
  kInverseWidth,
  kIsInner,           // 0 in the first and last cells, and 1 between
  kInverseMassBelow,  // 0 in the first cell
  kWeightRows
};

// Rows of what a stage finds in each cell.
enum Local {
  kOwnFlow,      // the mass flux of the fluid that it holds
  kOwnVelocity,  // its W,
  kOwnRadius,    // its radius,
  kOwnLift,      // and its buoyancy's pull along z
  kInverseMass,
  kOpen,        // 0 if that fluid cannot reach the upper face, and otherwise 1
  kThrough,     // θ
  kSharpening,  // the share of the limited rise that is used
  kMassRise,
  kMassDropped,  // see column/sweep.hpp
  kEngulfing,
  kSpreading,
  kPace,       // one over its longest stable step at a CFL number of one
  kFedRadius,  // from `observe` alone: of the steady plume that has the cell's fluxes,
  kFedLift,    // its lift,
  kFedSine,    // and its W/U
  kLocalRows
};

// One time step of `count` cells. Each array is in rows of `stride`, with room for a
// vector beyond either end.
struct Step {
  const Constants* constants;
  WaveSpeeds waves;  // as multiples of W
  bool central;
  int passives;
  Index count, stride;
  double dt;
  const double* inflow[3];  // [slot], at the start, middle and end of the step
  const double *weights, *ambient, *passive_ambient;
  const double* settling;  // null if nothing settles
  double* state;
  const double* before;   // a copy of the state
  double *gained, *shed;  // [slot][cell]: added to, by what each takes in and what leaves from it
  double* escaped;        // [slot], through the last face
  double *lower, *centre, *upper;  // [slot][cell]: its own fluxes, carried to those places
  double* passed;                  // G at its upper face, after any is shed
  double *intake, *local;          // what it takes in with unit mass; `Local` rows
};

// Of the cells after a step.
struct Survey {
  bool admissible;  // no mass or source fluid is negative, and every value is finite
  double change;    // the greatest relative change of mass or momentum, in the L1 norm
};

struct Transport {
  // Returns the greatest `kPace`.
  double (*advance)(const Step&);
  Survey (*survey)(const Step&, int rows);

  // Changes no state. Leaves G in `centre` and `passed`, and the fields in rows of `profiles`.
  void (*observe)(const Step&, double* profiles);
  void (*derive)(const Constants&, double* ambient, Index count, Index stride);
};

}  // namespace plumewave::column

namespace plumewave::baseline {
column::Transport transport(const char* fluid, bool leaning);
}
namespace plumewave::avx2 {
column::Transport transport(const char* fluid, bool leaning);
}
namespace plumewave::avx512 {
column::Transport transport(const char* fluid, bool leaning);
}
