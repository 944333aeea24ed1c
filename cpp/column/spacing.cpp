#include "plumewave/spacing.hpp"

#include "column/heights.hpp"
#include "column/transport.hpp"

namespace plumewave::column {
namespace {

// A source that needs the second has stronger pulses, which arrive earlier by more.
constexpr struct {
  std::size_t cells;
  bool widens;    // above the lowest top
  double widest;  // that its cell there may be, over its height
} kDefaults[] = {{200, false, 0.0087}, {300, true, 0.006}, {kDefaultCells, true, HUGE_VAL}};
constexpr double kInletHaste = 1.25;  // a vent's pulses cross the first cell at once
constexpr double kOfThickness = 0.1;  // a bent plume has no sharp top, and its cells may be wider
constexpr double kLongest = 1e100;    // m: within this either way, l³ is an ordinary float

// A jet is about √(1 + J/x) times as fast as the pure plume, so its cells are that much wider near
// the vent, where it would otherwise dictate the time step.
struct Similarity {
  double origin = 0, power, jet = 0;
  bool has_inlet;

  double x_at(double z) const { return std::pow(origin + z, power); }
  double travel(double x) const {
    return jet > 0 ? std::sqrt(x * (x + jet)) - jet * std::asinh(std::sqrt(x / jet)) : x;
  }

  // Newton's method, which closes in from above on this convex function.
  double x_after(double time, double last) const {
    if (!(jet > 0)) return time;
    double x = std::min(1.5 * time + std::cbrt(4 * jet * time * time), last);
    for (int k = 0; k < 4; ++k) x -= (travel(x) - time) * std::sqrt(1 + jet / x);
    return x;
  }
};

// Finds the apex of the pure plume that fits the vent, and J to within a factor of two. Rounding J
// lets small changes to the source keep the grid.
Similarity fitted(const Setup& setup, const Moments& moments, double height, double cells,
                  double power) {
  Similarity fit{0, power, 0, moments.has_flow || setup.leaning};
  if (!fit.has_inlet) return fit;
  const Channels typical = typical_channels(moments);
  const double time = setup.ambient.times[0];
  const double top = Trial(setup, typical, time, height).measures[kTopHeight];
  const std::vector<double> z{0, std::min(2 * height / cells, top / 8), top / 3};
  const Trial trial(setup, typical, time, height, z);
  const double radius = trial.profiles[0], *speed = &trial.profiles[z.size()];
  const double spread = setup.constants.entrainment * (power == 1 ? 1 : 1.2);
  if (moments.has_flow) fit.origin = radius / spread;
  if (speed[1] == 0 || speed[2] == 0) {
    if (fit.origin == 0) fit.origin = height / cells;
    return fit;
  }
  const double near = fit.x_at(z[1]), far = fit.x_at(z[2]), slowing = speed[1] / speed[2];
  const double ratio = slowing * slowing * std::pow(near / far, 2 - 2 / power);  // of 1 + J/x
  const double length =
      (ratio - 1) / std::max(1 / near - ratio / far, std::abs(ratio - 1) / far + 1e-300);
  if (fit.origin == 0) fit.origin = z[1] / 8;
  if (length > 2 * fit.x_at(0)) fit.jet = std::exp2(std::round(std::log2(length)));
  return fit;
}

// Cells that the typical plume crosses in equal times, which above `knee` grow in proportion to the
// time travelled.
Spacing divided(const Similarity& fit, double height, std::size_t cells, double knee) {
  const double end = fit.x_at(height), first = fit.travel(fit.x_at(0));
  const double bend = fit.travel(fit.x_at(knee)) - first;
  const double growth = bend > 0 ? std::log((fit.travel(end) - first) / bend) : 0;
  Spacing spacing{{0}, {}, fit.origin, fit.power, fit.has_inlet};
  double previous = 0;
  for (std::size_t k = 1; k <= 2 * cells; ++k) {
    const double even = double(k) * ((1 + growth) / double(2 * cells));
    const double x = fit.x_after(first + bend * (even < 1 ? even : std::exp(even - 1)), end);
    const double z = k < 2 * cells ? std::pow(x, 1 / fit.power) - fit.origin : height;
    if (!(z - previous > 1e-11 * (fit.origin + height))) throw Indivisible();
    (k % 2 ? spacing.centres : spacing.faces).push_back(previous = z);
  }
  return spacing;
}

// Linear between the cells' centres.
double width_at(const Spacing& spacing, double z) {
  const std::vector<double>&faces = spacing.faces, &centres = spacing.centres;
  const std::size_t i = interval_of(centres, z);
  const double part = std::clamp((z - centres[i]) / (centres[i + 1] - centres[i]), 0.0, 1.0);
  return (1 - part) * (faces[i + 1] - faces[i]) + part * (faces[i + 2] - faces[i + 1]);
}

}  // namespace

// A pulse reaches a standing top up to a cell early, so the top's error is then about the width of
// the cell that holds it.
Spacing choose_spacing(const Setup& setup, const Moments& moments, double height, double power,
                       std::optional<std::size_t> cells, const std::optional<Course>& course) {
  if (!(1 / kLongest <= height && height <= kLongest)) throw Overflow();
  if (!course) highest_top(setup, moments, height);  // which refuses fluxes that would overflow
  const std::size_t count = cells.value_or(kDefaultCells);
  const Similarity fit = fitted(setup, moments, height, double(count), power);
  const std::optional<Top> lowest =
      course && !cells ? lowest_top(setup, *course, moments.has_flow, height) : std::nullopt;
  if (!lowest) return divided(fit, height, count, height);
  Spacing spacing;
  for (const auto& [number, widens, widest] : kDefaults) {
    spacing = divided(fit, height, number, widens ? std::min(lowest->axis, height) : height);
    const double allowed = widest * lowest->axis / (fit.has_inlet ? kInletHaste : 1) +
                           kOfThickness * (lowest->edge - lowest->axis);
    if (width_at(spacing, lowest->axis) <= allowed) break;
  }
  return spacing;
}

// The weights are exact for the pure plume, whose fluxes of mass and momentum go as l^(5/3) and
// l^(4/3), or both as l along a line. The scheme then keeps that plume to rounding.
Grid grid_of(Spacing spacing, const std::vector<double>& n_squared, bool has_lid) {
  const std::size_t count = spacing.centres.size();
  if (count == 0 || spacing.faces.size() != count + 1 || n_squared.size() % count) {
    throw std::invalid_argument("the grid's faces, centres and ambient do not fit each other");
  }
  std::vector<double> weights(kWidth * count);
  for (std::size_t i = 0; i < count; ++i) {
    const double level = spacing.centres[i] + spacing.origin;
    for (const std::size_t side : {0, 1}) {
      const double stretch = std::log1p((spacing.faces[i + side] - spacing.centres[i]) / level);
      const auto integral = [&](double n) { return std::abs(std::expm1(n * stretch)) * level / n; };
      weights[(kMassBelow + side) * count + i] = integral(2 * spacing.power - 1);
      weights[(kMomentumBelow + side) * count + i] = integral(spacing.power);
    }
  }
  for (std::size_t k = 0; k < n_squared.size(); ++k) {
    double& frequency = weights[kFrequency * count + k % count];
    frequency = std::max(frequency, std::sqrt(std::abs(n_squared[k])));
  }
  return {std::move(spacing.faces), std::move(spacing.centres), std::move(weights),
          spacing.has_inlet, has_lid};
}

}  // namespace plumewave::column
