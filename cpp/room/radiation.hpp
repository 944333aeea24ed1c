// Grey radiation among a flame, the air and the lining, in the P1 approximation.
//
// Each band of the room holds an isotropic flux G. A surface of area A gains ε A (G − σT⁴), and air
// of volume V gains 4 κ V (G − σT⁴). G diffuses from band to band, hindered by the air and by the
// walls. It is nearly uniform in clear air, and local in thick smoke.
//
// Whatever kept the room warm at first goes on doing so: G and σT⁴ count from their values then.
// G is kept from falling below its own, or venting the warm air would chill the floor. Heat and
// flux are over T₀.
#pragma once

#include "plumewave/room.hpp"
#include "room/stack.hpp"

namespace plumewave::room {

// Something that gains `conductance` × (G − `emitted`) in a step.
struct Body {
  double conductance = 0, emitted = 0;

  double gain(double flux) const { return conductance * (flux - emitted); }
};

class Radiation {
 public:
  explicit Radiation(const Plan& plan) : plan_(plan), bands_(plan.bands.size() - 1) {}

  // κ, in 1/m.
  double absorption(const Layer& air) const {
    const double tracer = air.tracer / air.mass();
    return plan_.optics.soot * tracer + std::cbrt(plan_.optics.damp + plan_.optics.steam * tracer);
  }

  // `exposure` is ε A dt. Its warmth is `now`, was `first`, and with no radiation would become
  // `unlit`. It emits at the warmth that it will have, on the tangent to σT⁴.
  Body body(double exposure, double capacity, double now, double first, double unlit) const {
    const auto fourth = [](double x) { return x * x * x * x; };
    const double black = plan_.optics.black, slope = 4 * black * fourth(1 + now) / (1 + now);
    return {exposure * capacity / (capacity + exposure * slope),
            black * (fourth(1 + now) - fourth(1 + first)) + slope * (unlit - now)};
  }

  // `obstacle` is four times the body's cross-section to radiation that goes up or down.
  void add(std::size_t band, const Body& body, double obstacle) {
    bands_[band].conductance += body.conductance, bands_[band].obstacle += obstacle;
    bands_[band].heat += body.conductance * body.emitted;
  }

  // Finds each band's G, with the flame's `heat` and the bodies added since the last time, by
  // Thomas's algorithm. Across a depth d and a section A the conductance is 4 A/(3 κ d), for a κ
  // that includes the walls.
  void balance(double heat, double dt) {
    bands_[interval_of(plan_.bands, plan_.faces[0])].heat += heat;
    const double depth = plan_.heights.back() / double(bands_.size());
    for (std::size_t k = 0; k + 1 < bands_.size(); ++k) {
      Band &own = bands_[k], &next = bands_[k + 1];
      const double section = plan_.volume * (plan_.bands[k + 2] - plan_.bands[k]) / (2 * depth);
      own.link = dt * 32 * section * section / (3 * (own.obstacle + next.obstacle));
      const double passed = own.link / (own.link + own.conductance);
      next.conductance += passed * own.conductance, next.heat += passed * own.heat;
    }
    double above = 0;
    for (auto own = bands_.rbegin(); own != bands_.rend(); ++own) {
      above = (own->heat + own->link * above) / (own->conductance + own->link);
      *own = {max(above, 0)};
    }
  }

  double flux(std::size_t band) const { return bands_[band].flux; }

 private:
  struct Band {
    double flux = 0, conductance = 0, heat = 0, obstacle = 0, link = 0;
  };

  const Plan& plan_;
  std::vector<Band> bands_;
};

}  // namespace plumewave::room
