// The state (a, q, g) of a vector of cells, or its fluxes.
#pragma once

#include "paper/step.hpp"
#include "step/pack.hpp"

namespace plumewave::paper::PLUMEWAVE_ISA {

using namespace plumewave::PLUMEWAVE_ISA;
// The overloads below would hide these.
using plumewave::PLUMEWAVE_ISA::load;
using plumewave::PLUMEWAVE_ISA::preceding;
using plumewave::PLUMEWAVE_ISA::store;

using Packs = Triple<Pack>;

template <class T>
Packs load(Triple<T*> p, Index i) {
  return {load(p.a + i), load(p.q + i), load(p.g + i)};
}

inline void store(Triple<double*> p, Index i, Packs x) {
  store(p.a + i, x.a);
  store(p.q + i, x.q);
  store(p.g + i, x.g);
}

inline Packs operator+(Packs x, Packs y) { return {x.a + y.a, x.q + y.q, x.g + y.g}; }
inline Packs operator-(Packs x, Packs y) { return {x.a - y.a, x.q - y.q, x.g - y.g}; }
inline Packs operator*(Pack s, Packs x) { return {s * x.a, s * x.q, s * x.g}; }

inline Packs preceding(Packs below, Packs here) {
  return {preceding(below.a, here.a), preceding(below.q, here.q), preceding(below.g, here.g)};
}

template <class Mask>
Packs select(Mask mask, Packs x, Packs y) {
  return {select(mask, x.a, y.a), select(mask, x.q, y.q), select(mask, x.g, y.g)};
}

}  // namespace plumewave::paper::PLUMEWAVE_ISA
