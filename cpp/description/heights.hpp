// Where a plume is: its top, its neutral level, and the level at which its fluid spreads out.
#pragma once

#include "plumewave/description.hpp"
#include "solver/field.hpp"

namespace plumewave {

// A plume at one instant, on the cells of `Levels`.
struct Instant {
  State state;
  std::vector<std::uint8_t> leaving;  // 1 where a cell's outflow leaves the plume
  Fluxes source{};
  Layers layers{};

  explicit Instant(Index cells) : state(cells), leaving(std::size_t(cells), 0) {}

  bool carries(Index i) const { return state.q[i] > 0 || state.g[i] != 0; }
};

struct Heights {
  Index last;  // the highest cell of the plume, or −1
  double top, neutral, intrusion;
};

class HeightFinder {
 public:
  explicit HeightFinder(const Levels& levels);

  Heights find(const Instant& plume) const;

 private:
  struct Front {
    Index last;
    double height;
  };

  Front front(const Instant& plume) const;
  Index established(const Instant& plume, Index last) const;
  double neutral_level(const Instant& plume, Index last, bool stops) const;

  const Index cells_;
  const double *faces_, *centres_, *stratification_;
  const double source_level_;
  const bool is_vent_;
  Field x_faces_;
};

}  // namespace plumewave
