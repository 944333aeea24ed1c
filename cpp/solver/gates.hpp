// The top of the plume.
//
// Heavy fluid slows to W = 0 with b → ∞, which no grid can hold. Each face therefore has a gate.
// It closes when the fluid below lacks the energy to climb two more cells, given its weight and
// the stratification ahead, and the flux through it then leaves the plume. The last cell is an
// ordinary outflow cell, so the top has a true steady state and does not flicker. A closed gate
// opens only for fluid that could climb three.
#pragma once

#include "solver/column.hpp"

namespace plumewave {

class Gates {
 public:
  Gates(const Column& column, Shape shape);

  // Sets every gate from the state, of which the cells from `extent` up are still.
  void update(const State& state, Index extent);

  // Whether fluid in the state `entering` the first face can go on.
  bool admit(const State& state, Triple<double> entering) const;

  // Whether cell i is heavy, about to stop, and not held up by the momentum flux `from_below`.
  bool has_stalled(const State& state, Index i, double from_below) const;

  Field open, one_sided, beta;  // as in `Cells`
  Index lowest_closed = 0;      // or the extent, if all are open
  double frequency = 0;         // the largest |N| in or just above the plume

 private:
  bool can_climb(const State& state, double u_squared, double gravity, Index cell,
                 double lead) const;

  const Column& column_;
  Shape shape_;
  Index extent_ = 0;
};

}  // namespace plumewave
