// Takes the time steps, and enters what each does in the ledger.
//
// The plume is narrow near its source, where the stable step is several times shorter than above.
// Nothing travels down, so the lowest cells first take a few short steps by themselves. The rest
// then take one long one, fed by a flux that is linear in time and has the same total.
#pragma once

#include "column/inlet.hpp"
#include "column/ledger.hpp"

namespace plumewave::column {

class Integrator {
 public:
  Integrator(const Schedule& schedule, const Plume& plume, Cells& cells, Inlet& inlet,
             Ledger& ledger, Counts& counts);

  // Takes one step toward `stop`, retaking it shorter if it fails, and returns the time reached.
  double step(double time, double stop);

  // Finds the whole fluxes and the fields, with this coming in, and where the steps should part.
  void observe(const Crossing& feed);

  Step arrays{};
  Rows fields;
  double pace = 0;               // one over the longest stable step
  double change = 0, haste = 0;  // of the state in the last step, and that in unit time

 private:
  bool attempt(std::size_t piece, double time, double dt);
  double advance(const Rows& before, Index first, Index end, double dt);
  void copy(const Rows& from, Rows& to, Index end) const;
  // The cells that a step can touch, with two more for the limiter.
  Index reach() const { return std::min(round_up(cells_.filled() + kStages + 2), cells_.count); }

  const Schedule& schedule_;
  const Plume& plume_;
  Cells& cells_;
  Inlet& inlet_;
  Ledger& ledger_;
  Counts& counts_;
  const double cfl_;
  Index split_ = 0;        // the first cell that takes the long step, or 0 if all take the same
  double upper_pace_ = 0;  // from there on

  Rows saved_ = cells_.state, before_ = saved_, gained_ = saved_, shed_ = saved_, lower_ = saved_;
  Rows centre_ = saved_, upper_ = saved_, intake_ = saved_, passed_ = saved_;
  Rows local_{kLocalRows, cells_.count};
  const Parcel nothing_ = plume_.nothing();
  Parcel escaped_ = nothing_, released_ = nothing_, delivered_ = nothing_, refused_ = nothing_;
  Parcel trend_ = nothing_, handed_[3] = {nothing_, nothing_, nothing_};
};

}  // namespace plumewave::column
