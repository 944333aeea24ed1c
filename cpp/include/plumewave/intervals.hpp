// Finding a value among increasing nodes.
#pragma once

#include <algorithm>
#include <vector>

namespace plumewave {

// The k for which nodes[k] ≤ x < nodes[k + 1], or else the nearer end's.
inline std::size_t interval_of(const std::vector<double>& nodes, double x) {
  const auto inner = nodes.begin() + 1;
  return std::size_t(std::upper_bound(inner, nodes.end() - 1, x) - inner);
}

}  // namespace plumewave
