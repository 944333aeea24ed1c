#include "solver/gates.hpp"

namespace plumewave {

Gates::Gates(const Column& column, Shape shape)
    : open(column.count, 1),
      one_sided(column.count, 0),
      beta(column.count, 0),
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

void Gates::update(const State& state, Index extent) {
  const Index stale = std::max(extent, extent_);
  std::fill_n(open.data(), stale, 1.0);
  std::fill_n(one_sided.data(), stale, 0.0);
  std::fill_n(beta.data(), stale, 0.0);
  lowest_closed = extent_ = extent;

  double steepest = 0;  // |γ|/x = 3|N²|/4S
  for (Index i = 0; i < std::min(extent + 2, column_.count); ++i) {
    steepest = std::max(steepest, std::abs(column_.gamma[i]) * column_.inverse_x[i]);
  }
  frequency = std::sqrt(4.0 / 3 * shape_.momentum * steepest);

  const bool varies = column_.varies();
  double u_below = 0, u_further = 0;
  for (Index i = 0; i < extent; ++i) {
    const double inverse_a = 1 / state.a[i], u = state.q[i] * inverse_a;
    const double upstream = std::max(u_below, u_further);
    u_further = u_below;
    u_below = u;
    // A changing ambient acts on the plume, not on the foot of its front.
    if (varies && u > upstream / 2) beta[i] = column_.beta[i];
    // A cell that a front is still filling is judged by the fluid that fills it. The bound on
    // the barrier spares most buoyant cells the full test.
    const double gravity = state.g[i] * inverse_a;
    const double barrier = 3 * column_.width[i] * column_.x[i] * steepest;
    if (gravity * shape_.buoyancy > 2 * barrier && i + 4 < extent) continue;
    if (u <= 1e-3 * upstream) continue;
    const double u_squared = std::max(u * u, upstream * upstream / 2);
    if (can_climb(state, u_squared, gravity, i, column_.width[i] / 2)) continue;
    open[i] = 0;
    lowest_closed = std::min(lowest_closed, i);
    for (Index j = std::max<Index>(i - 3, 0); j <= i; ++j) one_sided[j] = 1;
  }
}

bool Gates::admit(const State& state, Triple<double> entering) const {
  const double u = entering.q / entering.a;
  return u == 0 || can_climb(state, u * u, entering.g / entering.a, -1, 0);
}

// Heavy fluid with momentum flux m = q²/a can climb a further x m / 2|g|.
bool Gates::has_stalled(const State& state, Index i, double from_below) const {
  const double weight = -state.g[i] * column_.width[i] * column_.inverse_x[i];
  return weight > from_below && weight * state.a[i] > state.q[i] * state.q[i];
}

}  // namespace plumewave
