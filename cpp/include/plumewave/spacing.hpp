// Choosing a column's cells, from the steady plumes that its source would make.
#pragma once

#include <optional>

#include "plumewave/column.hpp"

namespace plumewave::column {

constexpr std::size_t kDefaultCells = 400;

// The source at moments that show its whole range.
struct Moments {
  std::vector<double> channels;  // [moment][channel]
  std::vector<double> buoyancy;  // its flux, positive if it drives the plume on
  bool has_flow = false, may_collapse = false;
};

// What a run will see of the source. A steady plume has only `prior`.
struct Course {
  std::optional<Pieces> source;
  std::vector<double> prior;  // the channels of the steady plume from which it starts, if it does
};

// The cells suit a pure plume from a point `origin` behind the source. At the distance
// l = z + origin from there, it crosses equal steps of x = l^`power` in equal times.
struct Spacing {
  std::vector<double> faces, centres;
  double origin = 0, power = 4.0 / 3;
  bool has_inlet = false;
};

// The cells would be lost in the rounding of l.
struct Indivisible : std::domain_error {
  Indivisible() : domain_error("the height is too small beside the source") {}
};

// The top of the highest steady plume that the source makes, or `height` if that comes first.
double highest_top(const Setup& setup, const Moments& moments, double height);

// So many cells, or else the default. That is the cheapest grid that resolves the lowest lasting
// top of the `course`, which may be given only with a height that was chosen to hold the highest.
Spacing choose_spacing(const Setup& setup, const Moments& moments, double height, double power,
                       std::optional<std::size_t> cells, const std::optional<Course>& course);

// `n_squared` is indexed [time][cell].
Grid grid_of(Spacing spacing, const std::vector<double>& n_squared, bool has_lid);

}  // namespace plumewave::column
