// Fluid that comes into the room above or below the level where it floats, such as cold air from a
// duct in the smoke. It falls or rises as a plume of its own, and takes along part of each layer.
//
// That plume is weak and brief beside the room, so it is steady, and pure in each layer: a flow q
// whose buoyancy flux there is B grows as d(q^(3/5))/dz = C^(3/5) B^(1/5). It stops where B is
// zero.
#pragma once

#include "plumewave/room.hpp"
#include "room/stack.hpp"

namespace plumewave::room {

// Returns what `fluid`, blown level into the room at a `speed`, has become when buoyancy turns it:
// when it is as slow as a pure plume of its flow, or has crossed the room. Until then it is a round
// jet, which takes evenly from the layers within its radius, above the inlet as well as below.
Layer entrained_by_its_jet(const Plan& plan, Stack& stack, Layer fluid, double place, double speed,
                           double coefficient, double dt);

// Returns what `fluid`, let in at `place` over the time `dt`, has become when it stops. The
// `coefficient` is C. The stack loses what was entrained, and keeps its places.
Layer entrained_on_its_way(const Plan& plan, Stack& stack, Layer fluid, double place,
                           double coefficient, double dt);

}  // namespace plumewave::room
