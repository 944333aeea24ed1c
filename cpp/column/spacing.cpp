#include "plumewave/spacing.hpp"

#include "column/trials.hpp"
#include "step/step.hpp"

namespace plumewave::column {
namespace {

constexpr double kFewest = 64, kUnderWeakTop = 48;  // cells, by default
constexpr double kWithoutTop = 128;   // a plume that nothing stops is looked at on every scale
constexpr double kWeakShare = 0.1;    // of the moments: a source that is weaker does not last
constexpr double kLongRun = 50;       // rise times
constexpr double kWidestRange = 0.1;  // the lowest top that is resolved, over the domain's height
constexpr double kWidestInLongRun = 0.4;
constexpr double kLongest = 1e100;  // m: within this either way, l³ is an ordinary float

// A jet is about √(1 + J/x) times as fast as the pure plume, so its cells are that much wider near
// the vent, where it would otherwise dictate the time step.
struct Similarity {
  double origin = 0, power, jet = 0;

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
Similarity fitted(const Setup& setup, const Moments& moments, double height, double power) {
  Similarity fit{0, power};
  if (!moments.has_flow && !setup.leaning) return fit;
  const Channels typical = ranked(moments, 0.5);
  const double time = setup.ambient.times[0];
  const double top = Trial(setup, typical, time, height).measures[kTopHeight];
  const std::vector<double> z{0, std::min(2 * height / kFewest, top / 8), top / 3};
  const Trial trial(setup, typical, time, height, z);
  const double radius = trial.profiles[0], *speed = &trial.profiles[z.size()];
  const double spread = setup.constants.entrainment * (power == 1 ? 1 : 1.2);
  if (moments.has_flow) fit.origin = radius / spread;
  if (speed[1] == 0 || speed[2] == 0) {
    if (fit.origin == 0) fit.origin = height / kFewest;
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

}  // namespace

// The typical plume crosses each cell in the same time, up to the top of a weak plume. Above that,
// cells grow in proportion to the time travelled, and so resolve every higher top as well.
Grid choose_grid(const Setup& setup, const Moments& moments, double height, double power,
                 std::optional<std::size_t> cells, std::optional<double> duration) {
  if (!(1 / kLongest <= height && height <= kLongest)) throw Overflow();
  const Similarity fit = fitted(setup, moments, height, power);
  const Trial weak(setup, ranked(moments, kWeakShare), setup.ambient.times[0], height);
  const double top = weak.measures[kTopHeight];
  const double range =
      duration.value_or(0) > kLongRun * weak.measures[kRiseTime] ? kWidestInLongRun : kWidestRange;
  const double knee = !duration ? height
                                : std::clamp(top, range * height,
                                             pauses(moments) ? kWidestInLongRun * height : height);

  const double end = fit.x_at(height), first = fit.travel(fit.x_at(0));
  const double bend = fit.travel(fit.x_at(knee)) - first;
  const double growth = bend > 0 ? std::log((fit.travel(end) - first) / bend) : 0;
  const double wanted =
      top < height ? std::max(kFewest, kUnderWeakTop * (1 + 0.7 * growth)) : kWithoutTop;
  const std::size_t count = cells.value_or(kBlock * std::size_t(std::round(wanted / kBlock)));
  Grid grid{{0}, fit.origin, power};
  for (std::size_t k = 1; k <= count; ++k) {
    const double even = double(k) * ((1 + growth) / double(count));
    const double x = fit.x_after(first + bend * (even < 1 ? even : std::exp(even - 1)), end);
    const double z = k < count ? std::pow(x, 1 / power) - fit.origin : height;
    if (!(z - grid.faces.back() > 1e-11 * (fit.origin + height))) throw Indivisible();
    grid.faces.push_back(z);
  }
  return grid;
}

}  // namespace plumewave::column
