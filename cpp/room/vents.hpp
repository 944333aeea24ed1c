// What fans and openings exchange with the outside.
//
// The pressure inside exceeds that outside by ρ₀ (p + ∫ (b − b_outside) dh), b being the lightness.
// An opening passes area × √(2 Δp/ρ), and p is whatever makes the flows keep the room full. See
// inflow.hpp for where fluid that comes in goes.
#pragma once

#include "plumewave/room.hpp"
#include "room/stack.hpp"

namespace plumewave::room {

class Vents {
 public:
  // A room with no opening leaks at the end that is behind the source.
  Vents(const Plan& plan, const Stack& initial, bool plume_rises, double round_coefficient);

  // Notes the pressures that will drive the next exchange.
  void feel(const Stack& stack);

  // Brings the stack to `volume` between two times within one piece of the fans' flows, and
  // returns what left less what came in.
  Layer exchange(Stack& stack, double volume, double from, double to);

  // The end of the piece that begins at `time`, and a bound on the fans' flow until then.
  double next_knot(double time) const;
  double fan_flow(double time) const;

  double natural_flow = 0;  // out through the openings, and entrained by what comes in, lately

 private:
  struct Passage {
    double place;
    Layer outside;       // a unit volume
    double coefficient;  // of the plume that it makes when it comes in
    double outside_pressure = 0, pressure = 0;
    double inward = 0, outward = 0;  // the flow for a unit of √(Δp/ρ₀)
    double leaving = 0;
  };

  void find_pressures(const Stack& stack);
  double conductance(const Opening& opening, const Layer& fluid) const;
  void share_among_openings(double surplus, double dt);

  const Plan& plan_;
  const bool plume_rises_;
  std::vector<Passage> passages_;  // the openings, or else the leak, and then the fans
  std::vector<Layer> bands_, arrivals_;
  std::vector<double> pressures_;
};

}  // namespace plumewave::room
