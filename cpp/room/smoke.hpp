// The smoke layer of a room whose smoke may lie anywhere.
//
// The layer is the band of pure smoke that has the volume and the centroid of all the smoke there
// is. That is exact for a sharp layer, at the ceiling or under warm air, and being made of
// integrals it moves continuously. A mere wisp counts as lying at the far end, wherever it is.
#pragma once

#include "plumewave/room.hpp"
#include "room/stack.hpp"

namespace plumewave::room {

// The place of the layer's side that faces the source.
double foot_of_smoke(const Stack& stack, bool rises);

double height_of(const Plan& plan, double place);
double place_at(const Plan& plan, double height);

}  // namespace plumewave::room
