#include "solver/gates.hpp"

namespace plumewave {
namespace {
constexpr Index kLookBack = 2;  // cells by which a front's fluid is felt ahead of it
}

Gates::Gates(const Column& column, Shape shape)
    : open(column.count, 1),
      one_sided(column.count, 0),
      is_plume(column.count, 0),
      speed_(column.count, 0),
      column_(column),
      shape_(shape) {}

// Over a distance L too short to entrain, the steady equations give
//     u²(L) = u² + (2/x) ∫₀ᴸ [G − (3/4φ) γ(s) (L − s)] ds,    G = g/a.
// The fluid starts `lead` below the upper face of `cell`.
bool Gates::can_climb(const State& state, double u_squared, double gravity, Index cell,
                      double lead) const {
  double distance = 0, barrier = 0;
  const auto cross = [&](Index j, double length) {
    barrier += column_.gamma[j] * length * (distance + length / 2);
    distance += length;
  };
  for (Index j = cell + (state.is_still(cell + 1) ? 3 : 2); j > cell; --j) {
    cross(j, column_.width[j]);
  }
  cross(cell, lead);
  const double work = gravity * distance - 0.75 / shape_.buoyancy * barrier;
  return u_squared + 2 * column_.inverse_x[std::max<Index>(cell, 0)] * work >= 0;
}

void Gates::update(const State& state, Index upper) {
  const Index stale = std::min(std::max(upper, extent) + kLookBack, column_.count);
  std::fill_n(open.data(), stale, 1.0);
  std::fill_n(one_sided.data(), stale, 0.0);
  std::fill_n(is_plume.data(), stale, 0.0);
  extent = upper;
  lowest_closed = column_.count;
  const Index reach = std::min(extent + kLookBack, column_.count);

  double steepest = 0;  // |γ|/x = 3|N²|/4S
  for (Index i = 0; i < reach; ++i) {
    steepest = std::max(steepest, std::abs(column_.gamma[i]) * column_.inverse_x[i]);
    speed_[i] = state.q[i] / state.a[i];
  }
  frequency = std::sqrt(4.0 / 3 * shape_.momentum * steepest);

  const auto gravity = [&](Index i) { return state.g[i] / state.a[i]; };
  for (Index i = 0; i < reach; ++i) {
    const double u = speed_[i], upstream = std::max(speed_[i - 1], speed_[i - 2]);
    is_plume[i] = u > upstream / 2;
    // A bound on the barrier ahead spares most buoyant cells the full test.
    const double barrier = 6 * column_.width[i] * column_.x[i] * steepest;
    const bool filling = 2 * u * u < upstream * upstream;
    if (!filling && state.g[i] * shape_.buoyancy > barrier * state.a[i] && i + 4 < extent) continue;
    // The far foot of a front carries next to nothing.
    if (std::max(u, upstream) <= 0.3 * std::max(speed_[i - 3], speed_[i - 4])) continue;
    // A cell that a front is still filling is judged by the fluid that fills it.
    const Index judge = !filling ? i : speed_[i - 1] >= speed_[i - 2] ? i - 1 : i - 2;
    const double u_squared = filling ? upstream * upstream / 2 : u * u;
    if (can_climb(state, u_squared, gravity(judge), i, column_.width[i] / 2)) continue;
    open[i] = 0;
    lowest_closed = std::min(lowest_closed, i);
    for (Index j = std::max<Index>(i - 3, 0); j <= i; ++j) one_sided[j] = 1;
  }

  double speeds = 0;
  for (unbroken = 0; unbroken <= lowest_closed && !state.is_still(unbroken); ++unbroken) {
    speeds += speed_[unbroken];
  }
  mean_speed = unbroken ? speeds / double(unbroken) : 0;
}

bool Gates::admit(const State& state, Triple<double> entering) const {
  const double u = entering.q / entering.a;
  return u == 0 || can_climb(state, u * u, entering.g / entering.a, -1, 0);
}

}  // namespace plumewave
