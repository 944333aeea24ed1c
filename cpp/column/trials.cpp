#include "column/trials.hpp"

#include <set>

#include "column/plume.hpp"

namespace plumewave::column {
namespace {

constexpr double kTolerance = 1e-5;
constexpr double kGreatestFlux = 1e150;    // whose square is an ordinary float too
constexpr std::size_t kMostProfiles = 32;  // of an ambient that changes, that are tried
constexpr int kHalvings = 8;               // of a flow that may be too strong to rise
constexpr double kBurst = 0.3;  // of a rise time: what is released within that rises as one

constexpr std::size_t kFlow = 0, kSlowness = 1;  // Q and Q/U

Channels row_of(const std::vector<double>& rows, std::size_t count, std::size_t row) {
  const std::size_t width = rows.size() / count;
  return {rows.data() + row * width, rows.data() + (row + 1) * width};
}

double strength_at(const Moments& moments, std::size_t row) {
  const std::size_t width = moments.channels.size() / moments.times.size();
  return std::abs(moments.channels[row * width + (moments.has_flow ? kFlow : kFirstCarried)]);
}

// The greatest mean strength over any `window` that begins or ends at a moment.
double sustained(const Moments& moments, double window) {
  const std::vector<double>& times = moments.times;
  const std::size_t last = times.size() - 1;
  std::vector<double> total{0};
  for (std::size_t k = 0; k < last; ++k) {
    const double mean = (strength_at(moments, k) + strength_at(moments, k + 1)) / 2;
    total.push_back(total.back() + mean * (times[k + 1] - times[k]));
  }
  const auto by = [&](double time) {
    if (time >= times[last]) return total[last] + strength_at(moments, last) * (time - times[last]);
    if (time <= times[0]) return 0.0;
    const std::size_t k = interval_of(times, time);
    return total[k] + (total[k + 1] - total[k]) * (time - times[k]) / (times[k + 1] - times[k]);
  };
  double most = 0;
  for (std::size_t k = 0; k <= last; ++k) {
    most = std::max({most, by(times[k] + window) - total[k], total[k] - by(times[k] - window)});
  }
  return most / window;
}

// The sources that may give the highest plume.
std::set<Channels> extremes(const Moments& moments) {
  const std::size_t count = moments.buoyancy.size(), width = moments.channels.size() / count;
  constexpr std::size_t kKinds = 5;
  double best[kKinds]{}, least_flow = HUGE_VAL;
  std::size_t chosen[kKinds]{};
  for (std::size_t row = 0; row < count; ++row) {
    const double flow = moments.channels[row * width + kFlow], buoyancy = moments.buoyancy[row];
    const double slowness = moments.channels[row * width + kSlowness];
    const double momentum = slowness > 0 ? flow * (flow / slowness) : 0;
    // The square of a fountain's height.
    const double fountain = buoyancy < 0 ? momentum * std::sqrt(momentum) / -buoyancy : 0;
    const double sizes[kKinds] = {flow, momentum, buoyancy, momentum * buoyancy, fountain};
    for (std::size_t k = 0; k < kKinds; ++k) {
      if (row == 0 || sizes[k] > best[k]) best[k] = sizes[k], chosen[k] = row;
    }
    least_flow = std::min(least_flow, flow);
  }
  std::set<Channels> found;
  for (const std::size_t row : chosen) found.insert(row_of(moments.channels, count, row));
  for (int k = 1; moments.may_collapse && best[0] > 0 && k <= kHalvings; ++k) {
    Channels weaker = row_of(moments.channels, count, chosen[0]);
    for (double& channel : weaker) channel *= std::max(std::ldexp(1, -k), least_flow / best[0]);
    found.insert(weaker);
  }
  return found;
}

}  // namespace

Trial::Trial(const Setup& setup, const Channels& channels, double time, double height,
             const std::vector<double>& levels)
    : totals(std::size_t(kTotals * (kSlots + setup.passives))), profiles(2 * levels.size()) {
  const Readings record{{kRadius, kVelocity}, 1, profiles.data(), measures, totals.data()};
  steady(setup, channels, time, levels, height, false, kTolerance, record);
}

Channels ranked(const Moments& moments, double share) {
  std::vector<std::pair<double, std::size_t>> on;
  for (std::size_t row = 0; row < moments.times.size(); ++row) {
    if (strength_at(moments, row) != 0) on.emplace_back(strength_at(moments, row), row);
  }
  if (on.empty()) on.emplace_back(0, 0);
  const auto chosen = on.begin() + std::ptrdiff_t(share * double(on.size() - 1));
  std::nth_element(on.begin(), chosen, on.end());
  return row_of(moments.channels, moments.times.size(), chosen->second);
}

bool pauses(const Moments& moments) {
  bool was_on = false;
  for (std::size_t row = 0; row < moments.times.size(); ++row) {
    if (was_on && strength_at(moments, row) == 0) return true;
    was_on = was_on || (strength_at(moments, row) > 0 && moments.times[row] > 0);
  }
  return false;
}

// A burst rises about as high as the steady plume that releases as much in a part of its rise time.
double highest_top(const Setup& setup, const Moments& moments, double height) {
  const std::vector<double>& times = setup.ambient.times;
  const std::size_t tried = std::min(times.size(), kMostProfiles);
  double highest = 0;
  for (const Channels& channels : extremes(moments)) {
    const double strength = std::abs(channels[moments.has_flow ? kFlow : kFirstCarried]);
    Channels lasting = channels;
    for (std::size_t k = 0; k < tried; ++k) {
      const double time = times[k ? k * (times.size() - 1) / (tried - 1) : 0];
      Trial trial(setup, lasting, time, height);
      for (const double total : trial.totals) {
        if (!(std::abs(total) < kGreatestFlux)) throw Overflow();
      }
      const double top = trial.measures[kTopHeight];
      if (k == 0 && top > 0 && top < height && !trial.measures[kCollapsed]) {
        const double share = sustained(moments, kBurst * trial.measures[kRiseTime]) / strength;
        if (share > 0 && share < 0.5) {
          for (double& channel : lasting) channel *= 2 * share;
          trial = {setup, lasting, time, height};
        }
      }
      highest = std::max(highest, trial.measures[kTopHeight]);
    }
  }
  return highest;
}

}  // namespace plumewave::column
