// Seven neighbouring values about each cell of a vector, as it moves up a row.
//
// Only the highest are read, and the rest are shifted in from those before: loads that overlap cost
// more than the arithmetic that is done with them.
#pragma once

#include "paper/packs.hpp"

namespace plumewave::paper::PLUMEWAVE_ISA {

// `read(i)` gives the values in the vector of cells from i.
template <class Read>
class Neighbours {
 public:
  PLUMEWAVE_INLINE explicit Neighbours(Read read) : read_(read) {
    for (Index j = kLanes < 6 ? kLanes : 6; j < 7; ++j) values_[j] = read(j - 3 - kLanes);
  }

  // To the vector at 0, and then to each next one.
  PLUMEWAVE_INLINE void move_to(Index i) {
    const Pack highest = read_(i + 3);
    const Pack moved[] = {down<6>(highest), down<5>(highest), down<4>(highest), down<3>(highest),
                          down<2>(highest), down<1>(highest), highest};
    for (int j = 0; j < 7; ++j) values_[j] = moved[j];
  }

  PLUMEWAVE_INLINE Pack operator[](int offset) const { return values_[3 + offset]; }

 private:
  template <int N>
  PLUMEWAVE_INLINE Pack down(Pack highest) const {
    if constexpr (N < kLanes) {
      return preceding<N>(values_[6], highest);
    } else {
      return values_[6 - N + kLanes];
    }
  }

  Read read_;
  Pack values_[7];
};

}  // namespace plumewave::paper::PLUMEWAVE_ISA
