// The equations, a scheme and its Runge–Kutta method, compiled into one loop for the instruction
// set named by PLUMEWAVE_ISA.
#include "step/kurganov_tadmor.hpp"
#include "step/tile.hpp"
#include "step/upwind.hpp"

namespace plumewave::PLUMEWAVE_ISA {
namespace {

template <class Scheme>
Stepper stepper_of(bool real) {
  using Method = typename Scheme::Method;
  return {Method::kStages, Method::kTimes, Method::kWeights,
          real ? Tile<Scheme, true>::advance : Tile<Scheme, false>::advance, survey};
}

}  // namespace

Stepper stepper(bool upwind, bool real) {
  return upwind ? stepper_of<Upwind>(real) : stepper_of<KurganovTadmor>(real);
}

}  // namespace plumewave::PLUMEWAVE_ISA
