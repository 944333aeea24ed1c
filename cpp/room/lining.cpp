#include "room/lining.hpp"

namespace plumewave::room {
namespace {

constexpr double kEmissivity = 0.9;  // of most building materials, as in ISO 6946

// Air shrinks by its loss of mass × warmth.
void cool(Layer& air, double loss) {
  air.smoke *= 1 - loss / air.volume;
  air.volume -= loss, air.deficit -= kGravity * loss;
}

}  // namespace

Lining::Lining(const Plan& plan, const Stack& initial)
    : plan_(plan), initial_(initial), nodes_(plan.capacities.size()) {
  initial.gather(plan.bands, air_);
  for (const Patch& patch : plan.patches) {
    faces_.push_back({air_[patch.band].warmth(), patch.still});
    warmth.insert(warmth.end(), nodes_, faces_.back().outside);
  }
  factors_ = warmth;
  find_rate();
}

void Lining::find_rate() {
  rate = 0;
  for (std::size_t k = 0; k < faces_.size(); ++k) {
    const Patch& patch = plan_.patches[k];
    // The flat ceiling cools one band alone, which must mix downward before it has cooled much.
    const double weight = k + 1 == faces_.size() ? 1 + double(air_.size()) / 4 : 1;
    const double conductance = max(faces_[k].coefficient, patch.still) * patch.area;
    rate += weight * conductance / (plan_.heat_capacity * plan_.volume);
  }
}

// Each film is weakened by the change of its band's air within the step.
void Lining::find_films(double jet, double dt) {
  films_.assign(air_.size(), 0);
  for (std::size_t k = 0; k < faces_.size(); ++k) {
    const Patch& patch = plan_.patches[k];
    const Layer& air = air_[patch.band];
    if (plan_.optics.black > 0) {
      const double free = patch.free * std::cbrt(std::abs(air.warmth() - warmth[k * nodes_]));
      faces_[k].coefficient = max(free, patch.swept * std::cbrt(jet));
    }
    faces_[k].film = faces_[k].coefficient * dt;
    films_[patch.band] += faces_[k].film * patch.area / (plan_.heat_capacity * air.mass());
  }
  for (std::size_t k = 0; k < faces_.size(); ++k)
    faces_[k].film /= 1 + films_[plan_.patches[k].band];
}

// Thomas's algorithm: each node is its value here + its factor × the next one inward.
void Lining::sweep_inward(std::size_t patch, double dt) {
  Face& face = faces_[patch];
  double *node = &warmth[patch * nodes_], *factors = &factors_[patch * nodes_];
  double link = plan_.patches[patch].still * dt, beyond = face.outside, factor = 0;
  for (std::size_t k = nodes_; k-- > 0;) {
    const double inward = k ? dt * plan_.conductances[k - 1] : face.film;
    face.capacity = plan_.capacities[k] + inward + link * (1 - factor);
    const double inverse = 1 / face.capacity;
    beyond = (plan_.capacities[k] * node[k] + link * beyond) * inverse;
    factor = factors[k] = inward * inverse, link = inward;
    if (k) node[k] = beyond;
  }
  face.unlit = beyond + factor * air_[plan_.patches[patch].band].warmth();
}

void Lining::sweep_outward(std::size_t patch) {
  const Face& face = faces_[patch];
  const Patch& own = plan_.patches[patch];
  double *node = &warmth[patch * nodes_], *factors = &factors_[patch * nodes_];
  node[0] = face.unlit + face.body.gain(radiation_.flux(own.band)) / (face.capacity * own.area);
  for (std::size_t k = 1; k < nodes_; ++k) node[k] += factors[k] * node[k - 1];
  given_[own.band] +=
      face.film * own.area * (air_[own.band].warmth() - node[0]) / plan_.heat_capacity;
}

void Lining::radiate(const Stack& stack, double radiated, double dt) {
  for (std::size_t k = 0; k < faces_.size(); ++k) {
    const Patch& patch = plan_.patches[k];
    Face& face = faces_[k];
    face.body = radiation_.body(kEmissivity * patch.area * dt, face.capacity * patch.area,
                                warmth[k * nodes_], face.outside, face.unlit);
    radiation_.add(patch.band, face.body, patch.upright);
  }
  for (auto& [j, band, air, body] : pieces_) {
    const double area = 4 * radiation_.absorption(air) * air.volume, now = air.warmth();
    const double first = initial_.between(stack.place_of(j), stack.place_of(j + 1)).warmth();
    body = radiation_.body(area * dt, plan_.heat_capacity * air.mass(), now, first, now);
    radiation_.add(band, body, area);
  }
  radiation_.balance(plan_.heat_capacity * radiated / kGravity, dt);
  for (auto& [j, band, air, body] : pieces_) {
    const double loss = -body.gain(radiation_.flux(band)) / plan_.heat_capacity;
    losses_[j] += loss, cool(air, loss);
  }
}

// Air that a surface cools sinks and mixes. So a band's loss brings its warmest pieces down to one
// level, and a gain brings its coldest up. They are given in that order.
template <class Iterator>
void Lining::level(Iterator first, Iterator last, double loss) {
  Layer pool;
  double common = 0;
  Iterator end = first;
  do {
    pool += (end++)->air;
    common = pool.warmth() - loss / pool.mass();
  } while (end != last && (end->air.warmth() - common) * loss > 0);
  for (; first != end; ++first)
    losses_[first->layer] += first->air.mass() * (first->air.warmth() - common);
}

double Lining::absorb(Stack& stack, double radiated, double jet, double dt) {
  if (faces_.empty() || stack.layers.empty()) return 0;
  stack.place();
  stack.gather(plan_.bands, air_);
  pieces_.clear();
  stack.overlaps(plan_.bands, [&](std::size_t j, std::size_t band, double share) {
    pieces_.push_back({j, band, share * stack.layers[j]});
  });
  given_.assign(air_.size(), 0), losses_.assign(stack.layers.size(), 0);
  find_films(jet, dt);
  find_rate();
  for (std::size_t k = 0; k < faces_.size(); ++k) sweep_inward(k, dt);
  if (plan_.optics.black > 0) radiate(stack, radiated, dt);
  for (std::size_t k = 0; k < faces_.size(); ++k) sweep_outward(k);
  for (auto low = pieces_.begin(), high = low; low != pieces_.end(); low = high) {
    while (high != pieces_.end() && high->band == low->band) ++high;
    const double loss = given_[low->band];
    if (loss > 0) level(std::reverse_iterator(high), std::reverse_iterator(low), loss);
    if (loss < 0) level(low, high, loss);
  }
  double lost = 0;
  for (std::size_t j = 0; j < losses_.size(); ++j) {
    if (losses_[j] != 0) cool(stack.layers[j], losses_[j]), lost += kGravity * losses_[j];
  }
  stack.overturn();
  return lost;
}

}  // namespace plumewave::room
