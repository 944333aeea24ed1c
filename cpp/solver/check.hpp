// Refusing arguments that would be read out of bounds.
#pragma once

#include "plumewave/solver.hpp"

namespace plumewave {

inline void require(bool condition, const char* complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

void check(const Problem& problem, const std::vector<double>& times);

}  // namespace plumewave
