// The central scheme of Kurganov & Tadmor (2000), which the paper uses: the conserved variables
// are linear in each cell, with slopes from the generalised minmod limiter.
#pragma once

#include "step/equations.hpp"
#include "step/runge_kutta.hpp"

namespace plumewave::PLUMEWAVE_ISA {

class KurganovTadmor {
 public:
  using Method = ThreeStages;
  static constexpr Index kUp = 1;
  static constexpr Index kReachBelow = 2, kReachAbove = 2;  // of one stage, in cells

  // What the scheme keeps of each cell between the two passes of a stage.
  template <class Buffer>
  struct Carried {
    Buffer states, slopes;

    PLUMEWAVE_INLINE void record(Index i, Packs state, Pack, Packs, Packs) {
      store(states.view(), i, state);
    }
    Triple<double*> at_upper() { return states.view(); }
    Triple<double*> at_lower() { return states.view(); }
    static Packs at_inlet(Packs, Packs state) { return state; }
  };

  explicit KurganovTadmor(const Step& step)
      : equations_(step), half_theta_(step.theta / 2), central_(0.5 / step.theta) {}

  // A measure of the flow in the cells from i, zero in still fluid.
  template <class Cells>
  static PLUMEWAVE_INLINE Pack motion(Cells& cells, Index i) {
    return load(cells.states.view().q + i);
  }

  // Limits the slopes for the faces of the cells [lower, upper). In a loop of its own, this keeps
  // the chain of dependent operations short enough for the processor to overlap iterations.
  template <class Cells>
  PLUMEWAVE_INLINE void prepare(Cells& cells, Index lower, Index upper) const {
    const Triple<double*> v = cells.states.view();
    for (Index i = lower; i <= upper; i += kLanes) {
      store(cells.slopes.view(), i, {slope(v.a + i), slope(v.q + i), slope(v.g + i)});
    }
  }

  // The flux through the upper faces of the cells from i.
  template <class Cells>
  PLUMEWAVE_INLINE Packs face(Cells& cells, Index i) const {
    const Triple<double*> states = cells.states.view(), slopes = cells.slopes.view();
    const Packs left = load(states, i) + half_theta_ * load(slopes, i);
    const Packs right = load(states, i + 1) - half_theta_ * load(slopes, i + 1);
    const Pack half_inverse = 0.5 / (left.a * right.a);
    const Pack half_u_left = left.q * right.a * half_inverse;
    const Pack half_u_right = right.q * left.a * half_inverse;
    const Packs mean = {2.0 / 3 * (left.q + right.q),
                        equations_.momentum * (left.q * half_u_left + right.q * half_u_right),
                        equations_.buoyancy * (left.g * half_u_left + right.g * half_u_right)};
    return mean - equations_.fastest * max(half_u_left, half_u_right) * (right - left);
  }

  // The same from the cell alone.
  template <class Cells>
  PLUMEWAVE_INLINE Packs face_from_below(Cells& cells, Index i) const {
    const Packs state = load(cells.states.view(), i);
    return equations_.flux(state, state.q / state.a);
  }

 private:
  // minmod(Δ₋, (Δ₋ + Δ₊)/2θ, Δ₊), which is the limited slope over θ.
  PLUMEWAVE_INLINE Pack slope(const double* v) const {
    const Pack below = load(v) - load(v - 1), above = load(v + 1) - load(v);
    return clamp(central_ * (below + above), min(0.0, max(below, above)),
                 max(0.0, min(below, above)));
  }

  Equations equations_;
  Pack half_theta_, central_;
};

}  // namespace plumewave::PLUMEWAVE_ISA
