// Leaps over the quasi-steady stretches of a long record.
//
// A plume forgets its past in one rise time. While its source and its ambient change by less than
// the tolerance in that time, it is the steady plume of the present source to within about that
// tolerance. A leap replaces stepping with that steady plume, and is as long as the source needs
// to change by the tolerance. It ends where any faster piece of the record begins.
#pragma once

#include "solver/budget.hpp"

namespace plumewave {

class Leaper {
 public:
  Leaper(const Problem& problem, Column& column, Gates& gates, Budget& budget);

  // The fastest relative rate at which the last step changed the plume, in the L1 norm.
  double unrest(const State& before, const State& after, Index extent, double dt) const;

  // Leaps from `time` toward `stop` if that is within the tolerance, and returns the time reached.
  // Otherwise returns `time`, and notes in `memory` when to try again.
  double leap(State& state, double time, double stop, double unrest, Memory& memory);

 private:
  struct Stretch {
    double end;
    Fluxes source, released;
  };

  Climb steady(Fluxes source, bool with_profile);
  double ambient_rate(const Climb& plume) const;
  Stretch slow_stretch(double time, double stop, const Climb& plume) const;
  Index last_cell(const Climb& plume) const;
  Fluxes outflow(const Climb& plume, Fluxes source) const;
  void adopt(State& state, const Climb& plume);

  const Problem& problem_;
  Column& column_;
  Gates& gates_;
  Budget& budget_;
  std::vector<double> levels_;  // l at the cell centres, then at the last face
  std::vector<Fluxes> profile_;
};

}  // namespace plumewave
