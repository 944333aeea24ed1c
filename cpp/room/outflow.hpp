// Which fluid an outlet draws: selective withdrawal, or plug-holing.
//
// From a layer z deep an outlet can draw 4.16 γ z^(5/2) √(ΔT/T) m³/s (NFPA 92). That is (z/d)² of
// its flow, if its reach d is such that the flow is 4.16 γ d² √h, for the head h = z ΔT/T. It comes
// evenly from the layer, and the rest from just beneath. In a stack the heads of all the steps
// within reach add up, and each step acts so on its own share of the flow. A linear stratification
// then gives a point sink's nearly even flow from a depth that goes as (Q/N)^(1/3).
//
// Depths are those that the withdrawal leaves, so however thin a layer is, it settles without
// swinging. Under a plume that sinks, all this is upside down.
#pragma once

#include "column/amount.hpp"
#include "room/smoke.hpp"

namespace plumewave::room {

class Outflow {
 public:
  Outflow(const Plan& plan, bool rises) : plan_(plan), rises_(rises) {}

  // Takes a `volume` through the outlets at a place. `suction` is the greatest of their flows, each
  // over its γ. Until all outlets have drawn, the stack is `swell` times as deep as its places say.
  Layer draw(Stack& stack, double place, double volume, double suction, double swell) {
    const double pull = suction / kPlugholing;
    const double reach = settle(volume, pull, find_steps(stack, place, volume, pull, swell));
    Layer taken;
    if (reach < column::kNever) {
      // Heads become shares. What they leave is that of the step that ends the reach, which passes
      // it all. `evenly` is the part of a layer that the steps beneath it draw.
      const double head = pull * pull / (reach * reach * reach * reach);
      double evenly = volume / within_, owed = 0;
      for (Step& step : steps_) {
        step.head *= step.left / head;
        evenly += step.head * (1 - step.left - volume / within_);
      }
      for (const Step& step : steps_) {
        evenly -= step.head * (1 - step.left);
        owed += step.head * (volume - step.above * (1 - step.left)) + evenly * step.beneath;
        Layer& layer = stack.layers[step.layer];
        const double part = min(min(owed, volume - taken.volume), layer.volume);
        if (part > 0) taken += layer.give(part / layer.volume), owed -= part;
      }
    }
    // With no step in its way, or too little beneath it, an outlet takes what is nearest.
    return volume > taken.volume ? taken += stack.withdraw(place, volume - taken.volume) : taken;
  }

 private:
  static constexpr double kPlugholing = 4.16;  // √m/s

  // The top of a layer, or for the first the outlet's level in it.
  struct Step {
    std::size_t layer;
    double slenderness, head;  // the first is its depth squared, over the volume above it
    double above, beneath;     // the volumes from the outlet to here, and on to the next
    double left = 1;           // of that above
  };

  // Lists the steps within reach, and returns the depth that is left above the first beyond it.
  double find_steps(const Stack& stack, double place, double volume, double pull, double swell) {
    const double up = rises_ ? 1 : -1, height = height_of(plan_, place);
    steps_.clear();
    double near = place, upper = within_ = 0, heads = 0;
    // Below the floor, `j` wraps round.
    for (std::size_t j = stack.index_at(place); j < stack.layers.size(); rises_ ? --j : ++j) {
      const Layer& layer = stack.layers[j];
      const double far = stack.place_of(j + !rises_), span = up * (near - far);
      if (!(layer.volume > 0 && span > 0)) continue;
      const double own = plan_.is_air ? layer.warmth() : layer.lightness() / kGravity;
      const double depth = swell * up * (height - height_of(plan_, near));
      const double contrast = alike(upper, own) ? 0 : max(up * (upper - own), 0);
      const double head = depth * contrast / (plan_.is_air ? 1 + own : 1);
      const double left = within_ > volume ? 1 - volume / within_ : 0, reach = left * depth;
      if (reach * reach * std::sqrt(left * (heads += head)) >= pull) return reach;
      const double beneath = layer.volume * span / (stack.place_of(j + 1) - stack.place_of(j));
      steps_.push_back({j, head > 0 ? depth * depth / within_ : 0, head, within_, beneath});
      within_ += beneath, upper = own, near = far;
    }
    return column::kNever;
  }

  // Returns the reach. The depths that are left depend so weakly on it that a few rounds suffice.
  double settle(double volume, double pull, double bound) {
    double reach = bound;
    for (int round = 0; round < 4; ++round) {
      const double drawn = 4 * volume / (reach * reach);
      double head = 0;
      for (Step& step : steps_) {
        if (!(step.head > 0)) continue;
        // A part x is left of the volume V above the step, and V (1 − x) = volume × (x z/d)².
        step.left = 2 / (1 + std::sqrt(1 + drawn * step.slenderness));
        head += step.left * step.head;
      }
      reach = min(bound, std::sqrt(pull / std::sqrt(head)));
    }
    return reach;
  }

  const Plan& plan_;
  const bool rises_;
  std::vector<Step> steps_;
  double within_ = 0;  // the volume of their layers
};

}  // namespace plumewave::room
