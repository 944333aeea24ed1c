#include "column/inlet.hpp"

namespace plumewave::column {
namespace {

// Within these, a parabola through three marches is as good as the march.
constexpr double kWidestSwing = 0.3;     // of a channel, over its value
constexpr double kGreatestBulge = 3e-3;  // of a flux beyond its chord, likewise

}  // namespace

Inlet::Inlet(const Plume& plume, const Cells& cells, const Pieces& source)
    : plume_(plume), cells_(cells), source_(source) {
  for (Crossing& moment : moments) moment = {plume.nothing(), plume.nothing()};
}

Crossing Inlet::crossing(Parcel source, const March& march) const {
  Parcel end = source;
  for (int slot = 0; slot < plume_.slots(); ++slot) end[slot] += march.gain[slot];
  for (int k = 0; k < plume_.setup.passives; ++k) {
    end[plume_.slots() + k] += march.gain.mass() * cells_.passive_ambient[k][0];
  }
  plume_.sift(end, march.z / 2, march.exposure);
  return {std::move(source), std::move(end), march.centre, march.passes, march.pace};
}

Crossing Inlet::cross(const Parcel& source, double time) {
  plume_.set_time(time);
  return crossing(source, {plume_, plume_.active(source), cells_.faces[1]});
}

Crossing Inlet::cross(std::size_t piece, double time) {
  plume_.set_time(time);
  const Parcel channels = plume_.channels(source_, piece, time);
  return crossing(plume_.release(&channels[0]),
                  marches_.of(&channels[0], time, source_.is_constant(piece)));
}

void Inlet::save(Restart& restart, double time) const {
  if (const auto saved = marches_.save(time); !saved.empty()) restart["marched"] = saved;
}

void Inlet::resume(const Restart& restart, double time) {
  if (restart.count("marched")) marches_.resume(restart.at("marched"), time);
}

bool Inlet::nodes_are_smooth() const {
  const auto& [first, middle, last] = nodes_;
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
      // The middle comes last, as it may lie between the others in the table.
      nodes_[0] = cross(piece, window_.start), nodes_[2] = cross(piece, window_.end);
      nodes_[1] = cross(piece, middle);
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
      found = cross(piece, now);
      continue;
    }
    const double x = 2 * (now - window_.start) / (window_.end - window_.start) - 1;
    const auto parabola = [&](auto at) {
      const double first = at(nodes_[0]), middle = at(nodes_[1]), last = at(nodes_[2]);
      return middle + (x / 2) * ((last - first) + x * ((first - middle) + (last - middle)));
    };
    plume_.set_time(now);
    found.source = plume_.release(source_, piece, now);
    for (int slot = 0; slot < plume_.rows(); ++slot) {
      const auto added = [&](const Crossing& node) { return node.end[slot] - node.source[slot]; };
      found.end[slot] = found.source[slot] + parabola(added);
    }
    found.passes = nodes_[1].passes;
    found.centre = nodes_[2].centre;
    for (int slot = 0; slot < plume_.slots() && found.passes; ++slot) {
      found.centre[slot] = parabola([&](const Crossing& node) { return node.centre[slot]; });
    }
    found.pace = max(nodes_[0].pace, nodes_[2].pace);
  }
}

}  // namespace plumewave::column
