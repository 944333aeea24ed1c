// The equations, a scheme and its Runge–Kutta method, compiled into one loop for the instruction
// set named by PLUMEWAVE_ISA.
#include "step/kurganov_tadmor.hpp"
#include "step/tile.hpp"
#include "step/upwind.hpp"

namespace plumewave::PLUMEWAVE_ISA {
namespace {

template <class Scheme, bool Real>
Stepper stepper_of() {
  using Method = typename Scheme::Method;
  return {Method::kStages, Method::kTimes, Method::kWeights, Tile<Scheme, Real>::advance, survey};
}

}  // namespace

Stepper stepper(bool upwind, bool real) {
  if (upwind) return real ? stepper_of<Upwind<true>, true>() : stepper_of<Upwind<false>, false>();
  return real ? stepper_of<KurganovTadmor, true>() : stepper_of<KurganovTadmor, false>();
}

}  // namespace plumewave::PLUMEWAVE_ISA
