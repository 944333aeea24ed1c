// Refusing arguments that would be read out of bounds.
#pragma once

#include <stdexcept>

namespace plumewave {

inline void require(bool condition, const char* complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

}  // namespace plumewave
