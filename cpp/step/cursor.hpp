// Reading and writing rows of cells, a vector at a time.
#pragma once

#include "step/pair.hpp"

namespace plumewave::PLUMEWAVE_ISA {

// The vector of cells from i, or the pair of them, in any of a step's arrays.
template <class Vector>
struct Cursor {
  Index i, stride;

  PLUMEWAVE_INLINE Vector get(const double* rows, int row) const {
    if constexpr (sizeof(Vector) == sizeof(Pack)) {
      return load(rows + row * stride + i);
    } else {
      return load_pair(rows + row * stride + i);
    }
  }
  PLUMEWAVE_INLINE void put(double* rows, int row, Vector x) const {
    store(rows + row * stride + i, x);
  }
};

}  // namespace plumewave::PLUMEWAVE_ISA
