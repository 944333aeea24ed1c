// The steady plumes by which a run's cells are sized.
#pragma once

#include "plumewave/spacing.hpp"

namespace plumewave::column {

using Channels = std::vector<double>;

// A steady plume, to about six digits, with its radius and velocity at some levels.
struct Trial {
  Trial(const Setup& setup, const Channels& channels, double time, double height,
        const std::vector<double>& levels = {});

  double measures[kMeasures]{}, totals[kTotals * kSlots]{};
  std::vector<double> profiles;  // [radius, velocity][level]
};

// The median among the moments at which the source is on.
Channels typical_channels(const Moments& moments);

struct Top {
  double axis, edge;
};

// The top of the weakest plume that lasts, unless resolving it would cost too much.
std::optional<Top> lowest_top(const Setup& setup, const Course& course, bool has_flow,
                              double height);

}  // namespace plumewave::column
