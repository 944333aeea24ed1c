// The top of the plume.
//
// Heavy fluid slows to W = 0 with b → ∞, which no grid can hold. Each face therefore has a gate.
// It closes when the fluid below lacks the energy to climb a short way further, given its weight
// and the stratification ahead, and the flux through it then leaves the plume. The last cell is an
// ordinary outflow cell, so the top has a true steady state. A closed gate opens only for fluid
// that could climb half as far again, so it does not flicker.
//
// The short way is two cells, but no less than a fixed share of the height. A rising top pushes a
// pile of heavy fluid, which creeps at the speed that just keeps its gate open; were the distance
// tied to the cells alone, that speed would vanish as the grid is refined.
#pragma once

#include "solver/column.hpp"

namespace plumewave {

class Gates {
 public:
  Gates(const Column& column, Shape shape);

  // Sets every gate from the state. The cells below `lower` are as at the last update, and those
  // from `upper` up are still.
  void update(const State& state, Index lower, Index upper);

  // Whether fluid in the state `entering` the first face can go on.
  bool admit(const State& state, Triple<double> entering) const;

  // How many cells beyond this one its fluid must be able to cross to keep its gate open.
  Index cells_ahead(Index cell) const;

  Field open, one_sided;    // as in `Cells`
  Field is_plume;           // 1 in the plume, 0 in the foot of its front and in still fluid
  Index extent = 0;         // as last given
  Index lowest_closed = 0;  // or the number of cells, if all are open
  Index unbroken = 0;       // the cells from the source to the first closed gate or still cell
  double mean_speed = 0;    // q/a over those cells
  double frequency = 0;     // the largest |N| in or just above the plume

 private:
  // Fluid of velocity u and reduced gravity G = g/a gets through if u² + lift G ≥ barrier.
  struct Hurdle {
    double lift, barrier;
  };

  void set_hurdles();
  bool can_climb(const State& state, double u_squared, double gravity, Index cell) const;

  const Column& column_;
  Shape shape_;
  Field speed_, speed_sum_;      // q/a, and its sum from the first cell
  Field steepest_;               // the largest |γ|/x = 3|N²|/4S up to each cell
  Field moment0_, moment1_;      // ∫ γ dx and ∫ γ x dx up to each upper face
  std::vector<Hurdle> hurdles_;  // to stay open and to open, for each face from the first
};

}  // namespace plumewave
