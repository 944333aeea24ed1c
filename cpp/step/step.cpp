// The equations, a scheme and its Runge–Kutta method, compiled into one loop for the instruction
// set named by PLUMEWAVE_ISA.
#include "step/kurganov_tadmor.hpp"
#include "step/tile.hpp"
#include "step/upwind.hpp"

namespace plumewave::PLUMEWAVE_ISA {
namespace {

StepReport upwind_in_frame(const Step& step) {
  if (!step.shift) return Tile<Upwind<false>, false, false>::advance(step);
  if (!step.outruns) return Tile<Upwind<false>, false, true>::advance(step);
  return Tile<Upwind<false, -1>, false, true>::advance(step);
}

template <class Method>
Stepper stepper_of(StepReport (*advance)(const Step&)) {
  return {Method::kStages, Method::kTimes, Method::kWeights, advance, survey};
}

}  // namespace

Stepper stepper(bool upwind, bool real) {
  if (upwind) {
    return stepper_of<Upwind<true>::Method>(real ? Tile<Upwind<true>, true, false>::advance
                                                 : upwind_in_frame);
  }
  return stepper_of<KurganovTadmor::Method>(real ? Tile<KurganovTadmor, true, false>::advance
                                                 : Tile<KurganovTadmor, false, false>::advance);
}

}  // namespace plumewave::PLUMEWAVE_ISA
