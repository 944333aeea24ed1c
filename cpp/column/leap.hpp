// Leaps over the quasi-steady stretches of a long record.
//
// A plume forgets its past in one rise time. While it changes by less than the tolerance in that
// time, it is the steady plume of the present source to within about that tolerance. A leap goes
// from one steady plume to another that differs by about the tolerance, and ends where any faster
// piece of the record begins. It is judged by the plumes themselves, so a small cause with a great
// effect, such as a column that collapses, is stepped through.
//
// A plume that has settled to a part in a million stands, in the same way, until its source
// changes.
#pragma once

#include "column/balance.hpp"
#include "column/ledger.hpp"

namespace plumewave::column {

class Leaper {
 public:
  Leaper(const Schedule& schedule, const Plume& plume, Cells& cells, Inlet& inlet, Ledger& ledger);

  // Each goes from `time` toward `stop` if it may, and returns the time reached.
  double leap(double time, double stop, double present_rise_time);
  double stand(double time, double stop);

  // Makes the plume the steady one of a source.
  void begin(const Parcel& source, double time);

  // The ambient has changed by other means than its table.
  void forget() { found_at_ = kNone; }

  const Crossing& inlet() const { return now_.inlet; }

  double next_try = 0;      // the time before which no leap is tried
  double longest = kNever;  // that the next leap is likely to be allowed
  double room_drift = 0;    // the rate at which a room changes the ambient's buoyancy

 private:
  struct Stretch {
    double end;
    std::size_t piece;  // in which it ends
  };

  bool find_now(double time, double tolerance);
  double distance(const Rows& one, const Rows& other) const;
  double source_rate(std::size_t piece, double time) const;
  double ambient_rate() const;
  Stretch slow_stretch(double time, double stop) const;
  Parcel released(double from, double to);
  bool cross(double from, double to, const Balance& last);

  const Schedule& schedule_;
  const Plume& plume_;
  Cells& cells_;
  Inlet& inlet_;
  Ledger& ledger_;
  Balance now_, next_;
  double found_at_ = kNone, found_to_ = 0;  // the time and the tolerance of `now_`
};

}  // namespace plumewave::column
