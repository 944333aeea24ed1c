#include "column/heights.hpp"

#include <set>

#include "column/plume.hpp"

namespace plumewave::column {
namespace {

constexpr double kTolerance = 1e-6;
constexpr double kGreatestFlux = 1e150;    // whose square is an ordinary float too
constexpr std::size_t kMostProfiles = 32;  // of an ambient that changes, that are tried
constexpr int kHalvings = 8;               // of a flow that may be too strong to rise
constexpr std::size_t kSamples = 64;
constexpr double kWeakShare = 0.1;     // a source that is weaker for less of the time does not last
constexpr double kLongRun = 50;        // rise times
constexpr double kWidestRange = 0.04;  // the lowest top that is resolved, over the domain's height
constexpr double kWidestInLongRun = 0.5;

constexpr std::size_t kFlow = 0, kSlowness = 1;  // Q and Q/U

Channels row_of(const std::vector<double>& rows, std::size_t count, std::size_t row) {
  const std::size_t width = rows.size() / count;
  return {rows.data() + row * width, rows.data() + (row + 1) * width};
}

// The one of `count` rows that is stronger than this share of those that are on.
Channels ranked(const std::vector<double>& rows, std::size_t count, bool has_flow, double share) {
  std::vector<std::pair<double, std::size_t>> on;
  for (std::size_t row = 0; row < count; ++row) {
    const double strength = rows[row * (rows.size() / count) + (has_flow ? kFlow : kFirstCarried)];
    if (strength != 0) on.emplace_back(std::abs(strength), row);
  }
  if (on.empty()) return row_of(rows, count, 0);
  const auto chosen = on.begin() + std::ptrdiff_t(share * double(on.size() - 1));
  std::nth_element(on.begin(), chosen, on.end());
  return row_of(rows, count, chosen->second);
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

// Evenly in time.
std::vector<double> samples_of(const Pieces& source) {
  const double begin = source.start(0), end = source.end(source.count() - 1);
  std::vector<double> rows(kSamples * source.channels());
  for (std::size_t k = 0; k < kSamples; ++k) {
    const double time = std::min(begin + double(k) * ((end - begin) / (kSamples - 1)), end);
    read_channels(source, source.piece_at(time), time, &rows[k * source.channels()]);
  }
  return rows;
}

}  // namespace

Trial::Trial(const Setup& setup, const Channels& channels, double time, double height,
             const std::vector<double>& levels)
    : profiles(2 * levels.size()) {
  const Record record{{kRadius, kVelocity}, 1, profiles.data(), measures, totals};
  steady(setup, channels, time, levels, height, false, kTolerance, record);
}

Channels typical_channels(const Moments& moments) {
  return ranked(moments.channels, moments.buoyancy.size(), moments.has_flow, 0.5);
}

double highest_top(const Setup& setup, const Moments& moments, double height) {
  const std::vector<double>& times = setup.ambient.times;
  const std::size_t tried = std::min(times.size(), kMostProfiles);
  double highest = 0;
  for (const Channels& channels : extremes(moments)) {
    for (std::size_t k = 0; k < tried; ++k) {
      const Trial trial(setup, channels, times[k ? k * (times.size() - 1) / (tried - 1) : 0],
                        height);
      for (const double total : trial.totals) {
        if (!(std::abs(total) < kGreatestFlux)) throw Overflow();
      }
      highest = std::max(highest, trial.measures[kTopHeight]);
    }
  }
  return highest;
}

std::optional<Top> lowest_top(const Setup& setup, const Course& course, bool has_flow,
                              double height) {
  std::set<Channels> weak;
  double begin = 0, duration = 0, rise_time = 0;
  if (!course.prior.empty()) weak.insert(course.prior);
  if (const auto& source = course.source) {
    begin = source->start(0), duration = source->end(source->count() - 1) - begin;
    weak.insert(ranked(samples_of(*source), kSamples, has_flow, kWeakShare));
  }
  std::optional<Top> lowest;
  for (const Channels& channels : weak) {
    const Trial trial(setup, channels, begin, height);
    const Top top{trial.measures[kTopHeight], trial.measures[kEdgeHeight]};
    if (top.axis > 0 && !(lowest && lowest->axis <= top.axis)) lowest = top;
    rise_time = std::max(rise_time, trial.measures[kRiseTime]);
  }
  const double least = duration > kLongRun * rise_time ? kWidestInLongRun : kWidestRange;
  return lowest && lowest->axis >= least * height ? lowest : std::nullopt;
}

}  // namespace plumewave::column
