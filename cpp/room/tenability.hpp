// What people breathe and see through at head height, and when it first passes each limit.
#pragma once

#include <array>

#include "column/amount.hpp"
#include "room/smoke.hpp"

namespace plumewave::room {

class Tenability {
 public:
  Tenability(const Plan& plan, bool rises) : plan_(plan), rises_(rises) {}

  // Takes the room as it is at `time`, having changed steadily for `dt`.
  void watch(const Stack& stack, double time, double dt);

  double foot = 0;  // of the smoke
  Layer air;        // at head height
  double dose = 0;
  double smoky = column::kNone, hot = column::kNone, dark = column::kNone, toxic = column::kNone;

 private:
  const Plan& plan_;
  const bool rises_;
  std::array<double, 5> margins_{};  // by which each limit was not reached, at the last look
};

}  // namespace plumewave::room
