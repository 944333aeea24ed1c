#include "column/marches.hpp"

#include "column/climber.hpp"

namespace plumewave::column {
namespace {

// Between sources this close, a straight line errs by about 1e-4 in a flux.
constexpr double kWidestGap = 0.04;
constexpr double kSame = 1e-12;
constexpr double kAstray = 1.0 / 40;  // from that line, over the gap that is allowed
constexpr std::size_t kMostKnown = 64;

}  // namespace

March::March(const Plume& plume, const Amount& source, double face) {
  Climber climber(plume, source, 0, face);
  if (climber.rise(face / 2)) centre = climber.flux;
  passes = climber.rise(face);
  gain = climber.flux - source, z = climber.z, exposure = climber.exposure;
  mass = climber.flux.mass(), momentum = climber.flux.momentum();
  if (!passes) return;
  const Rates<double> rates = plume.rates(climber.flux, plume.ambient(face));
  pace = 0.75 * fastest_wave(plume.shape) * rates.velocity /
         max(face, plume.constants.axial_dispersion * rates.radius + face / 2);
}

Marches::Node Marches::node(const double* channels, double time) const {
  Node made{{}, 0, time};
  for (int k = 0; k < count_; ++k) made.channels[k] = channels[k], made.size += abs(channels[k]);
  return made;
}

const March& Marches::march(Node& node) const {
  if (!node.march) node.march.emplace(plume_, plume_.outflow(node.channels.slots), face_);
  return *node.march;
}

// How far a source is from one to the other, if it is on their line and they are within `gap`.
std::optional<double> Marches::place(const Node& node, const Node& low, const Node& high,
                                     double gap) const {
  const double part = high.size != low.size ? (node.size - low.size) / (high.size - low.size) : 0;
  if (!(part >= 0 && part <= 1)) return std::nullopt;
  for (int k = 0; k < count_; ++k) {
    const double change = high.channels[k] - low.channels[k], most = gap * abs(node.channels[k]);
    const double astray = low.channels[k] + part * change - node.channels[k];
    if (abs(change) > most || abs(astray) > kAstray * most) return std::nullopt;
  }
  return part;
}

std::optional<March> Marches::between(const Node& wanted, Node& low, Node& high) const {
  const std::optional<double> part = place(wanted, low, high, kWidestGap);
  if (!part) return std::nullopt;
  March found = march(low);
  const March& other = march(high);
  // A plume that only just gets across changes faster than its source.
  const bool is_smooth = found.passes && other.passes &&
                         abs(other.mass - found.mass) <= 2 * kWidestGap * found.mass &&
                         abs(other.momentum - found.momentum) <= 3 * kWidestGap * found.momentum;
  if (!is_smooth) return std::nullopt;
  found.gain += *part * (other.gain - found.gain);
  found.centre += *part * (other.centre - found.centre);
  found.exposure += *part * (other.exposure - found.exposure);
  found.pace += *part * (other.pace - found.pace);
  return found;
}

// The last one goes if it lies between its neighbours, or a slow source would fill the table.
Marches::Node& Marches::keep(const Node& wanted) {
  const std::size_t count = known_.size();
  if (count > 1 && holds(known_[count - 2], wanted.time) &&
      place(known_.back(), known_[count - 2], wanted, kWidestGap)) {
    known_.pop_back();
  }
  if (known_.size() == kMostKnown) known_.erase(known_.begin());
  return known_.emplace_back(wanted);
}

March Marches::of(const double* channels, double time, bool lasts) {
  const Node wanted = node(channels, time);
  Node *low = nullptr, *high = nullptr;
  for (Node& one : known_) {
    if (!holds(one, time)) continue;
    if (abs(one.size - wanted.size) <= kSame * wanted.size &&
        place(wanted, one, one, kSame / kAstray)) {
      return march(one);
    }
    if (one.size <= wanted.size && !(low && low->size > one.size)) low = &one;
    if (one.size > wanted.size && !(high && high->size < one.size)) high = &one;
  }
  const auto found = low && high && !lasts ? between(wanted, *low, *high) : std::nullopt;
  return found ? *found : march(keep(wanted));
}

std::vector<double> Marches::save(double time) const {
  std::vector<double> saved;
  for (const Node& one : known_) {
    if (!holds(one, time)) continue;
    saved.insert(saved.end(), one.channels.slots, one.channels.slots + count_);
  }
  return saved;
}

void Marches::resume(const std::vector<double>& saved, double time) {
  const auto count = std::size_t(count_);
  for (std::size_t k = 0; k + count <= saved.size() && known_.size() < kMostKnown; k += count) {
    known_.push_back(node(&saved[k], time));
  }
}

}  // namespace plumewave::column
