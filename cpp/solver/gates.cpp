#include "solver/gates.hpp"

namespace plumewave {
namespace {

constexpr Index kLookBack = 2;    // cells by which a front's fluid is felt ahead of it
constexpr double kShare = 0.012;  // of the distance from the first face, in x

}  // namespace

Gates::Gates(const Column& column, Shape shape)
    : open(column.count, 1),
      one_sided(column.count, 0),
      is_plume(column.count, 0),
      column_(column),
      shape_(shape),
      speed_(column.count, 0),
      speed_sum_(column.count, 0),
      steepest_(column.count, 0),
      moment0_(column.count, 0),
      moment1_(column.count, 0),
      hurdles_(2 * std::size_t(column.count + 1)) {
  set_hurdles();
}

Index Gates::cells_ahead(Index cell) const {
  const double risen = column_.face[cell] - column_.face[-1];
  return std::max<Index>(2, Index(kShare * risen * column_.inverse_width[cell] + 1e-6));
}

// Over a distance L too short to entrain, the steady equations give
//     u²(L) = u² + (2/x) ∫₀ᴸ [G − (3/4φ) γ(s) (L − s)] ds.
// The fluid starts half a cell below its gate.
void Gates::set_hurdles() {
  const Column& c = column_;
  for (Index i = 0; i < c.count; ++i) {
    steepest_[i] = std::max(steepest_[i - 1], std::abs(c.gamma[i]) * c.inverse_x[i]);
    moment0_[i] = moment0_[i - 1] + c.gamma[i] * c.width[i];
    moment1_[i] = moment1_[i - 1] + c.gamma[i] * c.width[i] * (c.face[i] - c.width[i] / 2);
  }
  auto hurdle = hurdles_.begin();
  for (Index i = -1; i < c.count; ++i) {
    const Index ahead = cells_ahead(i);
    const double lead = c.width[i] / 2, scale = 2 * c.inverse_x[std::max<Index>(i, 0)];
    for (const Index cells : {ahead, ahead + ahead / 2}) {
      const Index end = std::min(i + cells, c.count - 1);
      const double beyond = c.face[end] - c.face[i];
      const double barrier = c.gamma[i] * lead * (beyond + lead / 2) +
                             c.face[end] * (moment0_[end] - moment0_[i]) -
                             (moment1_[end] - moment1_[i]);
      *hurdle++ = {scale * (lead + beyond), scale * 0.75 / shape_.buoyancy * barrier};
    }
  }
}

bool Gates::can_climb(const State& state, double u_squared, double gravity, Index cell) const {
  const Hurdle& hurdle = hurdles_[std::size_t(2 * (cell + 1) + state.is_still(cell + 1))];
  return u_squared + hurdle.lift * gravity >= hurdle.barrier;
}

void Gates::update(const State& state, Index lower, Index upper) {
  if (column_.varies()) set_hurdles();
  const Index stale = std::min(std::max(upper, extent) + kLookBack, column_.count);
  // Gates that were open, and whose cells have not changed, stay so.
  const Index first =
      column_.varies() ? 0 : std::max<Index>(std::min({lower, unbroken, upper}) - 4, 0);
  std::fill(open.data() + first, open.data() + stale, 1.0);
  std::fill(one_sided.data() + std::max<Index>(first - 3, 0), one_sided.data() + stale, 0.0);
  std::fill(is_plume.data() + first, is_plume.data() + stale, 0.0);
  extent = upper;
  lowest_closed = column_.count;
  const Index reach = std::min(extent + kLookBack, column_.count);
  frequency = std::sqrt(4.0 / 3 * shape_.momentum * steepest_[reach - 1]);

  for (Index i = first; i < reach; ++i) speed_[i] = state.q[i] / state.a[i];
  for (Index i = first; i < reach; ++i) {
    const double u = speed_[i], upstream = std::max(speed_[i - 1], speed_[i - 2]);
    is_plume[i] = u > upstream / 2;
    // A cell that a front is still filling is judged by the fluid that fills it.
    const bool filling = 2 * u * u < upstream * upstream;
    const Index judge = !filling ? i : speed_[i - 1] >= speed_[i - 2] ? i - 1 : i - 2;
    const double u_squared = filling ? upstream * upstream / 2 : u * u;
    if (can_climb(state, u_squared, state.g[judge] / state.a[judge], i)) continue;
    // The far foot of a front carries next to nothing.
    if (std::max(u, upstream) <= 0.3 * std::max(speed_[i - 3], speed_[i - 4])) continue;
    open[i] = 0;
    lowest_closed = std::min(lowest_closed, i);
    for (Index j = std::max<Index>(i - 3, 0); j <= i; ++j) one_sided[j] = 1;
  }

  for (unbroken = first; unbroken <= lowest_closed && !state.is_still(unbroken); ++unbroken) {
    speed_sum_[unbroken] = speed_sum_[unbroken - 1] + speed_[unbroken];
  }
  mean_speed = unbroken ? speed_sum_[unbroken - 1] / double(unbroken) : 0;
}

bool Gates::admit(const State& state, Triple<double> entering) const {
  const double u = entering.q / entering.a;
  return u == 0 || can_climb(state, u * u, entering.g / entering.a, -1);
}

}  // namespace plumewave
