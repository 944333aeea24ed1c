// The boundary between the solver and the vectorised step.
//
// Everything behind it is compiled once per instruction set. Only plain data crosses, and that
// code calls no inline function from outside its own namespace: the linker would be free to keep
// an AVX-512 copy of it for every processor.
#pragma once

#include <cstddef>
#include <string>

#include "plumewave/model.hpp"

namespace plumewave {

using Index = std::ptrdiff_t;

// Windows begin and end at multiples of the widest vector. Every per-cell array has this many
// readable cells of still fluid before the first cell and after the last block.
constexpr Index kBlock = 8;
constexpr int kMostStages = 10;

// Static, for the reason above.
static constexpr Index round_down(Index i) { return i / kBlock * kBlock; }
static constexpr Index round_up(Index i) { return round_down(i + kBlock - 1); }

// Per-cell coefficients, all zero in the padding.
struct Cells {
  Index count;
  const double *x, *inverse_x, *inverse_width;
  // Real plumes only.
  const double *gamma, *beta;
  const double *width, *volume;  // the weights of the budgets
  const double* open;            // 1 if the flux through the upper face enters the next cell
  const double* one_sided;       // 1 if the stencil of that face would cross a closed one
};

struct Step {
  Cells cells;
  Shape shape;
  WaveSpeeds waves;  // as multiples of W
  double fastest;    // fastest_wave(shape)
  double theta;
  Index lower, upper;
  double dt;
  Index shift;                         // whole cells by which the frame rises during the step
  bool outruns;                        // whether it is faster than every wave, rather than slower
  Triple<double> inflow[kMostStages];  // the fluxes at the first face, per stage
  Triple<const double*> before;
  Triple<double*> after;
  // Real plumes only: the time integrals of the fluxes through the upper faces, from lower − 1.
  double *volume_passed, *buoyancy_passed;
};

// The extremes of q/(a Δx) over a range of cells.
struct Survey {
  double fastest, slowest;
  bool admissible;  // every a is positive and every value finite
};

struct StepReport {
  Survey survey;
  double volume_source, buoyancy_source;  // integrated over the window and the step
};

struct Stepper {
  int stages;
  const double* stage_times;    // as fractions of the step
  const double* stage_weights;  // of the quadrature that the method amounts to
  StepReport (*advance)(const Step&);
  Survey (*survey)(const Cells&, Triple<const double*> state, Index lower, Index upper);
};

namespace baseline {
Stepper stepper(bool upwind, bool real);
}
namespace avx2 {
Stepper stepper(bool upwind, bool real);
}
namespace avx512 {
Stepper stepper(bool upwind, bool real);
}

Stepper stepper_for(const std::string& instruction_set, bool upwind, bool real);

}  // namespace plumewave
