// What fans and openings exchange with the outside.
//
// The pressure inside exceeds that outside by ρ₀ (p + ∫ (b − b_outside) dh), b being the lightness.
// An opening passes area × √(2 Δp/ρ), and p is whatever makes the flows keep the room full. See
// inflow.hpp for where fluid that comes in goes, and outflow.hpp for what an outlet draws.
//
// Light fluid under a hole in the roof, or heavy fluid over one in the floor, also changes places
// with that outside, until the net flow floods the hole (Cooper 1989, as CFAST has it).
#pragma once

#include "plumewave/room.hpp"
#include "room/outflow.hpp"

namespace plumewave::room {

class Vents {
 public:
  // A room with nothing open leaks at the end that is behind the source.
  Vents(const Plan& plan, const Stack& initial, bool plume_rises, double round_coefficient);

  // Notes the pressures that will drive the next exchange.
  void feel(const Stack& stack);

  // Finds the flows through the openings as they are just after `time`.
  void foresee(double time);

  // Brings the stack to `volume` between two times within one piece of `Plan::flows`, and returns
  // what left less what came in.
  Layer exchange(Stack& stack, double volume, double from, double to);

  // When the fans or the openings next change their law, and a bound on the fans' flow until then.
  double next_knot(double time) const;
  double fan_flow(double time) const;

  double exhaust_start = 0;

  // These are of the last exchange.
  double natural_flow = 0;  // out through the openings, and entrained by what comes in
  double inlet_speed = 0;   // the greatest inward flow over an effective area
  double plugholed = 0;     // the flow of clear air through outlets that lie in the smoke

 private:
  struct Passage {
    double place;
    Layer outside;  // a unit volume
    double share;   // of a round plume, or of a sink
    double outside_pressure = 0, pressure = 0, area = 0, speed = 0;
    Layer inside = outside;
    double inward = 0, outward = 0;  // the flow for a unit of √(Δp/ρ₀)
    double leaving = 0, entering = 0;
  };

  double passed(std::size_t channel, double from, double to) const;
  void find_pressures(const Stack& stack);
  void open(std::size_t opening, double area);
  void share_among_openings(double surplus, double dt);
  double counterflow(const Passage& passage, double net) const;
  Layer let_in(Stack& stack, double dt);
  Layer let_out(Stack& stack, double volume, double dt);

  const Plan& plan_;
  const bool plume_rises_;
  const double round_coefficient_;
  Outflow outflow_{plan_, plume_rises_};
  std::vector<Passage> passages_;  // the openings, the leak, and then the fans
  std::vector<Layer> bands_, arrivals_;
  std::vector<double> pressures_;
};

}  // namespace plumewave::room
