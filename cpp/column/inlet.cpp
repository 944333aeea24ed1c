#include "column/inlet.hpp"

#include "column/climber.hpp"

namespace plumewave::column {
namespace {

// Within these, a parabola through three marches is as good as the march.
constexpr double kWidestSwing = 0.3;     // of a channel, over its value
constexpr double kSlightSwing = 0.12;    // within which the middle one can be spared
constexpr double kGreatestBulge = 3e-3;  // of a flux beyond its chord, likewise

}  // namespace

Inlet::Inlet(const Plume& plume, const Cells& cells, const Pieces& source)
    : plume_(plume), cells_(cells), source_(source) {
  for (Crossing& moment : moments) moment = {plume.nothing(), plume.nothing()};
}

Crossing Inlet::cross(const Parcel& source, double time) {
  plume_.set_time(time);
  const double face = cells_.faces[1];
  Climber climber(plume_, plume_.active(source), 0, face);
  Crossing found{source, source};
  if (climber.rise(face / 2)) found.centre = climber.flux;
  found.passes = climber.rise(face);
  std::copy_n(climber.flux.slots, plume_.slots(), &found.end[0]);
  for (int k = 0; k < plume_.setup.passives; ++k) {
    found.end[plume_.slots() + k] +=
        (found.end[kMass] - source[kMass]) * cells_.passive_ambient[k][0];
  }
  plume_.sift(found.end, climber.z / 2, climber.exposure);
  if (found.passes) {
    const Rates<double> rates = plume_.rates(climber.flux, plume_.ambient(face));
    found.pace = 0.75 * fastest_wave(plume_.shape) * rates.velocity /
                 max(face, plume_.constants.axial_dispersion * rates.radius + face / 2);
  }
  return found;
}

Crossing Inlet::cross(std::size_t piece, double time) {
  plume_.set_time(time);
  const Parcel source = plume_.release(source_, piece, time);
  const Node& last = nodes_[2];
  const bool is_known = (last.time == time || (!plume_.varies() && !std::isnan(last.time))) &&
                        (last.crossing.source == source).min();
  return is_known ? last.crossing : cross(source, time);
}

// What the first cell adds is taken to be linear in the source, along the line between the ends.
Crossing Inlet::between(std::size_t piece, double time) {
  const Crossing &first = nodes_[0].crossing, &last = nodes_[2].crossing;
  if (plume_.varies() || !(first.passes && last.passes)) return cross(piece, time);
  const Parcel source = plume_.release(source_, piece, time);
  const int slot = source[kMass] > 0 ? kMass : kFirstCarried;
  const double whole = last.source[slot] - first.source[slot];
  const double part = whole != 0 ? (source[slot] - first.source[slot]) / whole : 0.5;
  const Parcel astray = source - (first.source + part * (last.source - first.source));
  if (!(part >= 0 && part <= 1) || (abs(astray) > kCoarse * abs(source)).max())
    return cross(piece, time);
  return {source, first.end + part * (last.end - first.end) + astray,
          first.centre + part * (last.centre - first.centre), true, first.pace};
}

bool Inlet::nodes_are_smooth() const {
  const Crossing &first = nodes_[0].crossing, &middle = nodes_[1].crossing;
  const Crossing& last = nodes_[2].crossing;
  for (const int slot : {kMass, kMomentum}) {
    const double bulge = middle.end[slot] - (first.end[slot] + last.end[slot]) / 2;
    if (abs(bulge) > kGreatestBulge * middle.end[slot]) return false;
  }
  return first.passes == middle.passes && last.passes == middle.passes;
}

// Halves the piece, toward `time`, until it is smooth or no longer than a step.
void Inlet::open_window(std::size_t piece, double time, double dt) {
  window_ = {piece, source_.start(piece), source_.end(piece)};
  for (double share = 1;; share /= 2) {
    const double middle = (window_.start + window_.end) / 2;
    double swing = 0;
    for (std::size_t k = 0; k < std::size_t(kFirstCarried + plume_.own); ++k) {
      const double change = share * source_.swing(piece, k);
      if (change > 0) swing = max(swing, change / abs(source_.value(piece, k, middle)));
    }
    if (swing <= kWidestSwing) {
      nodes_[0] = {window_.start, cross(piece, window_.start)};
      nodes_[2] = {window_.end, cross(piece, window_.end)};
      nodes_[1] = {middle, swing <= kSlightSwing ? between(piece, middle) : cross(piece, middle)};
      window_.is_smooth = nodes_are_smooth();
    }
    if (window_.is_smooth || window_.end - window_.start <= 2 * dt || share < 1e-9) return;
    (time < middle ? window_.end : window_.start) = middle;
  }
}

void Inlet::sample(std::size_t piece, double time, double dt) {
  for (int moment = 0; moment < 3; ++moment) {
    const double now = min(time + moment * (dt / 2), source_.end(piece));
    if (piece != window_.piece || !(now >= window_.start && now <= window_.end)) {
      open_window(piece, now, dt);
    }
    Crossing& found = moments[moment];
    if (moment == 0 && time > source_.start(piece) && abs(time - sampled_to_) < 1e-9 * dt) {
      std::swap(found, moments[2]);
      continue;
    }
    sampled_to_ = now;
    if (!window_.is_smooth) {
      nodes_[2] = {now, found = cross(piece, now)};
      continue;
    }
    const double x = 2 * (now - window_.start) / (window_.end - window_.start) - 1;
    const auto parabola = [&](auto at) {
      const auto first = at(nodes_[0].crossing), middle = at(nodes_[1].crossing);
      const auto last = at(nodes_[2].crossing);
      return middle + (x / 2) * ((last - first) + x * ((first - middle) + (last - middle)));
    };
    plume_.set_time(now);
    found.source = plume_.release(source_, piece, now);
    for (int slot = 0; slot < plume_.rows(); ++slot) {
      const auto added = [&](const Crossing& node) { return node.end[slot] - node.source[slot]; };
      found.end[slot] = found.source[slot] + parabola(added);
    }
    found.passes = nodes_[1].crossing.passes;
    found.centre = nodes_[2].crossing.centre;
    for (int slot = 0; slot < plume_.slots() && found.passes; ++slot) {
      found.centre[slot] = parabola([&](const Crossing& node) { return node.centre[slot]; });
    }
    found.pace = max(nodes_[0].crossing.pace, nodes_[2].crossing.pace);
  }
}

}  // namespace plumewave::column
