#include "description/heights.hpp"

#include <limits>

namespace plumewave {
namespace {

// The solver lets fluid leave a short way below its top, and the steady ODE carries it the rest.
// That way, the cap, is less than this many cells, or than this share of the height.
constexpr Index kCapCells = 5;
constexpr double kCapShare = 0.022;
// A front whose fluid could climb further is given less and less of that way, and none at this many
// times the cap, so that the top does not jump as the front comes to a stop.
constexpr double kFade = 6;
// The share of the momentum flux at the neutral level that the weight above must have cancelled
// for it to count: ahead of a rising plume, lifted ambient fluid is always slightly heavy.
constexpr double kNoticeable = 0.05;

}  // namespace

HeightFinder::HeightFinder(const Levels& levels)
    : cells_(Index(levels.centres.size())),
      faces_(levels.faces.data()),
      centres_(levels.centres.data()),
      stratification_(levels.stratification.data()),
      source_level_(levels.source_level),
      is_vent_(levels.has_vent()),
      x_faces_(cells_ + 1, 0) {
  for (Index i = 0; i <= cells_; ++i) x_faces_[i] = std::pow(faces_[i] + source_level_, 4.0 / 3);
}

Heights HeightFinder::find(const Instant& plume) const {
  const auto [last, reached] = front(plume);
  const Index base = established(plume, last);
  const bool from_vent = is_vent_ && base == 0;
  const double from = source_level_ + (from_vent ? 0 : centres_[base]);
  const Fluxes start = from_vent ? plume.source : fluxes_of(plume.state.get(base), from);

  const double cap =
      std::max(faces_[std::min(last + 1 + kCapCells, cells_)] - reached, kCapShare * reached);
  const double ceiling = std::min(reached + kFade * cap, faces_[cells_]) + source_level_;
  const Climb rest = climb_to(start, from, plume.layers, ceiling);

  // Buoyant fluid that has only begun to move says nothing of where the plume will stop. A plume
  // too weak to reach the first cell's centre still has a top.
  const bool sheds = std::count(plume.leaving.begin(), plume.leaving.end(), 1) > 0;
  const bool stalls = rest.stalled && rest.end.volume > 0 &&
                      (start.buoyancy <= 0 || sheds || (is_vent_ && last <= 0));
  const double gap = rest.height - source_level_ - reached;
  const double fading = (kFade * cap - gap) / (kFade - 1);
  const double added = stalls ? std::min(last > 0 ? std::max(gap, 0.0) : gap, fading) : 0;
  const bool stops = stalls && gap <= cap;
  return {last, reached + added,
          stops && !std::isnan(rest.neutral) ? rest.neutral - source_level_
                                             : neutral_level(plume, last, stops),
          stops ? intrusion_level(rest, plume.layers, source_level_) - source_level_ : kNone};
}

// The plume ends where its velocity has halved. A captured front trails off over a few cells.
// Those much slower than the fluid just below them are its numerical foot, and no part of it.
HeightFinder::Front HeightFinder::front(const Instant& plume) const {
  const auto u = [&](Index i) { return i < 0 ? 0 : plume.state.q[i] / plume.state.a[i]; };
  const auto upstream = [&](Index i) { return std::max({0.0, u(i - 1), u(i - 2), u(i - 3)}); };
  const std::uint8_t* leaving = plume.leaving.data();

  Index last = plume.state.extent(cells_) - 1;
  while (last >= 0 && !((leaving[last] ? 4 : 2) * u(last) > upstream(last))) --last;
  if (last < 0) return {last, 0};
  if (last == cells_ - 1) return {last, leaving[last] ? centres_[last] : faces_[cells_]};

  const double behind = u(last), drop = behind - u(last + 1);
  const double fraction =
      drop > 0 ? std::clamp((behind - upstream(last + 1) / 2) / drop, 0.0, 1.0) : 0;
  return {last, centres_[last] + fraction * (centres_[last + 1] - centres_[last])};
}

// The cell from which to carry the plume to its top: two below the last, if it can be. The last
// cells may still be filling. And a cell spreads an interface over its width, so that the ODE would
// count a part of it again.
Index HeightFinder::established(const Instant& plume, Index last) const {
  if (last < 0) return 0;
  const auto cell = [&](Index below) { return std::max(last - below, Index(0)); };
  Index usable = 0;
  double mildest = std::numeric_limits<double>::infinity();
  for (; usable < 5 && plume.carries(cell(usable)); ++usable) {
    mildest = std::min(mildest, stratification_[cell(usable)]);
  }
  for (const Index below : {2, 3, 4, 1}) {
    if (below < usable && stratification_[cell(below)] <= 2 * mildest) return cell(below);
  }
  return last;
}

// The highest level at which the plume turns heavy and stays so on the whole.
double HeightFinder::neutral_level(const Instant& plume, Index last, bool stops) const {
  const State& state = plume.state;
  const auto flux = [&](Index i) { return state.g[i] * state.q[i] / state.a[i]; };
  double weight_above = 0;  // Σ −g Δx, by which the momentum flux x q²/a falls
  for (Index i = last - 1; i >= 0; --i) {
    weight_above -= state.g[i + 1] * (x_faces_[i + 2] - x_faces_[i + 1]);
    if (!(state.g[i] > 0 && state.g[i + 1] < 0 && state.q[i] > 0)) continue;
    const double momentum = x_faces_[i + 1] * state.q[i] * state.q[i] / state.a[i];
    if (weight_above > (stops ? 0 : kNoticeable * momentum)) {
      return centres_[i] + flux(i) / (flux(i) - flux(i + 1)) * (centres_[i + 1] - centres_[i]);
    }
  }
  return kNone;
}

}  // namespace plumewave
