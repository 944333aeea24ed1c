#include "plumewave/steady.hpp"

#include <algorithm>
#include <cmath>

namespace plumewave {
namespace {

struct Point {
  double q, p, f;  // Q, M², F
};

double fourth_root(double p) { return std::sqrt(std::sqrt(std::max(p, 0.0))); }

Point slope(Point y, double n) {
  return {5.0 / 3 * fourth_root(y.p), 8.0 / 3 * y.q * y.f, -n * y.q};
}

Point moved(Point y, double h, Point k) { return {y.q + h * k.q, y.p + h * k.p, y.f + h * k.f}; }

Point runge_kutta(Point y, Point k1, double n, double h) {
  const Point k2 = slope(moved(y, h / 2, k1), n);
  const Point k3 = slope(moved(y, h / 2, k2), n);
  const Point k4 = slope(moved(y, h, k3), n);
  return moved(moved(moved(moved(y, h / 6, k1), h / 3, k2), h / 3, k3), h / 6, k4);
}

// The shortest distance over which Q or M² changes by its own size.
double length_scale(Point y, Point k, double n) {
  const double curvature = 8.0 / 3 * std::abs(n) * y.q * y.q;
  return 1 / std::max({k.q / y.q, std::abs(k.p) / y.p, std::sqrt(curvature / y.p)});
}

// Walks one plume upward. Distances count from the start, so that steps far shorter than l are
// not lost to rounding.
class Climber {
 public:
  Climber(Fluxes start, double stride)
      : y_{start.volume, start.momentum * start.momentum, start.buoyancy}, stride_(stride) {}

  // Returns false if the plume stops short of `goal`.
  bool rise_to(double goal, double n) {
    while (risen < goal) {
      if (!(y_.q > 0 && y_.p > 0)) {
        if (!(y_.f > 1e-80)) return false;  // M² would underflow
        leave_point_source(goal, n);
      } else if (!step(goal, n)) {
        return false;
      }
    }
    return true;
  }

  Fluxes fluxes() const { return {y_.q, std::sqrt(std::max(y_.p, 0.0)), y_.f}; }

  double risen = 0, neutral = kNone, time = 0;

 private:
  // The pure plume is exact while the stratification has had no room to act.
  void leave_point_source(double goal, double n) {
    const double u = std::cbrt(y_.f);
    const double h = std::min(goal - risen, 1e-4 * std::pow(u * u / std::abs(n), 3.0 / 8));
    y_.q += u * std::pow(h, 5.0 / 3);
    y_.p = u * y_.f * std::pow(h, 8.0 / 3);
    time += 0.75 * std::pow(h, 4.0 / 3) / u;
    risen = h < goal - risen ? risen + h : goal;
  }

  bool step(double goal, double n) {
    const Point k = slope(y_, n);
    if (k.p < 0 && stops(y_.p / -k.p, goal, k)) return false;
    const double h = std::min(goal - risen, stride_ * length_scale(y_, k, n));
    const Point next = runge_kutta(y_, k, n, h);
    if (!(h > 0) || !std::isfinite(next.q + next.p + next.f)) throw FluxOverflow();
    if (next.f > 0) neutral = kNone;
    if (y_.f > 0 && next.f <= 0) {
      // F' = −n Q with Q linear over the step: the root of a quadratic.
      const double bend = (next.q - y_.q) / h, area = y_.f / n;
      neutral = risen + 2 * area / (y_.q + std::sqrt(y_.q * y_.q + 2 * bend * area));
    }
    time += h * (y_.q + next.q) / (std::sqrt(y_.p) + std::sqrt(next.p));
    risen = h < goal - risen ? risen + h : goal;
    y_ = next;
    return true;
  }

  // Covers the last `gap` to the top at once, when M² is linear over it.
  bool stops(double gap, double goal, Point k) {
    const bool linear = gap * std::max(k.q / y_.q, std::abs(k.f / y_.f)) < 1e-4;
    if (!(linear && risen + gap < goal) && gap > 1e-14 * risen) return false;
    time += 2 * gap * y_.q / std::sqrt(y_.p);
    y_ = {y_.q + 0.8 * gap * k.q, 0, y_.f + gap * k.f};
    risen += gap;
    return true;
  }

  Point y_;
  double stride_;
};

std::size_t layer_at(Layers layers, double level) {
  const double* inner = layers.bounds + 1;
  return std::size_t(std::upper_bound(inner, layers.bounds + layers.count, level) - inner);
}

}  // namespace

Climb climb(Fluxes start, double from, Layers layers, const double* levels, std::size_t count,
            Fluxes* profile, double stride) {
  Climber plume(start, stride);
  const double* inner = layers.bounds + 1;
  std::size_t layer = layer_at(layers, from);
  std::size_t passed = 0;
  while (passed < count) {
    const bool new_layer = layer + 1 < layers.count && inner[layer] < levels[passed];
    if (!plume.rise_to((new_layer ? inner[layer] : levels[passed]) - from, layers.n[layer])) break;
    if (new_layer) {
      ++layer;
    } else {
      if (profile) profile[passed] = plume.fluxes();
      ++passed;
    }
  }
  return {plume.fluxes(),       from + plume.risen, passed < count,
          from + plume.neutral, plume.time,         passed};
}

// Sinking by dl raises F/Q by n dl.
double intrusion_level(const Climb& plume, Layers layers, double from) {
  if (!plume.stalled || !(plume.end.volume > 0)) return kNone;
  double deficit = -plume.end.buoyancy / plume.end.volume, level = plume.height;
  for (std::size_t layer = layer_at(layers, level); level > from; --layer) {
    const double floor = layer ? std::max(layers.bounds[layer], from) : from;
    const double gain = layers.n[layer] * (level - floor);
    if (gain > 0 && gain >= deficit) return level - deficit / layers.n[layer];
    deficit -= gain;
    level = floor;
  }
  return kNone;
}

Triple<double> state_of(Fluxes fluxes, double l) {
  if (!(fluxes.volume > 0 && fluxes.momentum > 0)) return {1, 0, 0};
  const double x = l * std::cbrt(l);
  const double q = fluxes.volume * x / (l * l * l), m = fluxes.momentum / x;
  return {q * q / m, q, fluxes.buoyancy * q / m};
}

Fluxes fluxes_of(Triple<double> state, double l) {
  const double root = std::cbrt(l), u = state.q / state.a;
  return {state.q * l * root * root, state.q * u * l * root, state.g * u};
}

}  // namespace plumewave
