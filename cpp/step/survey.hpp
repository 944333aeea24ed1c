// The speeds that set the next time step, and the check that a state is physical.
#pragma once

#include "step/pack.hpp"

namespace plumewave::PLUMEWAVE_ISA {

class Surveyor {
 public:
  PLUMEWAVE_INLINE void see(Packs state, Pack inverse_width) {
    const Pack rate = state.q * reciprocal(state.a) * inverse_width;
    fastest_ = max(fastest_, rate);
    slowest_ = select(inverse_width > 0.0, min(slowest_, rate), slowest_);
    thinnest_ = min(thinnest_, state.a);
    poison_ = poison_ + 0.0 * (state.a + state.q + state.g);  // NaN unless all are finite
  }

  Survey result() const {
    const auto least = [](Pack x, Pack y) { return min(x, y); };
    const bool finite = reduce(poison_, [](Pack x, Pack y) { return x + y; }) == 0;
    return {reduce(fastest_, [](Pack x, Pack y) { return max(x, y); }), reduce(slowest_, least),
            finite && reduce(thinnest_, least) > 0};
  }

 private:
  Pack fastest_ = 0.0, slowest_ = 1e300, thinnest_ = 1.0, poison_ = 0.0;
};

inline Survey survey(const Cells& cells, Triple<const double*> state, Index lower, Index upper) {
  Surveyor surveyor;
  for (Index i = lower; i < upper; i += kLanes) {
    surveyor.see(load(state, i), load(cells.inverse_width + i));
  }
  return surveyor.result();
}

}  // namespace plumewave::PLUMEWAVE_ISA
