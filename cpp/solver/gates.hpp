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

  // Sets every gate from the state, of which the cells from `upper` up are still.
  void update(const State& state, Index upper);

  // Whether fluid in the state `entering` the first face can go on.
  bool admit(const State& state, Triple<double> entering) const;

  Field open, one_sided;    // as in `Cells`
  Field is_plume;           // 1 in the plume, 0 in the foot of its front and in still fluid
  Index extent = 0;         // as last given
  Index lowest_closed = 0;  // or the number of cells, if all are open
  Index unbroken = 0;       // the cells from the source to the first closed gate or still cell
  double mean_speed = 0;    // q/a over those cells
  double frequency = 0;     // the largest |N| in or just above the plume

 private:
  bool can_climb(const State& state, double u_squared, double gravity, Index cell,
                 double lead) const;

  Field speed_;  // q/a
  const Column& column_;
  Shape shape_;
};

}  // namespace plumewave
