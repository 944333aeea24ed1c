#include "column/climber.hpp"

#include "physics/catalogue.hpp"

namespace plumewave::column {
namespace {

constexpr int kStages = 7;
constexpr double kTableau[kStages - 1][kStages - 1] = {
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
constexpr double kError[kStages] = {71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                                    -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
constexpr double kDense[kStages] = {-12715105075.0 / 11282082432,  0,
                                    87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                                    701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                                    69997945.0 / 29380423};
constexpr double kMostDiluted = 1e4;  // a jet that has yet to turn by then never does
constexpr long kMostSteps = 1'000'000;

}  // namespace

Climber::Climber(const Plume& plume, const Amount& start, double from, double span,
                 double tolerance)
    : flux(start),
      z(from),
      plume_(plume),
      slots_(plume.slots()),
      tolerance_(tolerance),
      span_(span) {
  stopped_ = flux.is_nothing();
  if (!stopped_ && !(flux.mass() > 0)) {
    // The pure plume is exact while the ambient has had no room to act.
    span_ = z =
        tolerance < kCoarse ? min(1e-6 * span, 1e-9) : (plume.setup.leaning ? 1e-2 : 0.1) * span;
    const double depth = start.momentum();
    flux = plume.pure_plume(start, max(z, depth), &time);
    if (depth > z) z = time = 0, span_ = min(span, depth);
    if (!(flux.mass() > 0)) flux = start, z = time = 0, stopped_ = true;  // it has underflowed
  }
  std::copy_n(flux.slots, kSlots, end_.begin());
  end_[kLevel] = z, first_flow_ = flux.mass();
  Fluids::find(plume.setup.fluid.c_str(), plume.setup.leaning, [&](auto, auto physics) {
    try_step_ = &Climber::try_step<decltype(physics)>;
    if (!stopped_) end_slope_ = slope<decltype(physics)>(end_);
  });
}

template <class Physics>
inline Climber::Point Climber::slope(const Point& y) {
  last_.around = plume_.ambient_of<Physics>(y[kLevel]);
  const Rates<double> rates = Physics::of_fluxes(plume_.constants, y.data(), last_.around.data());
  Point k{};
  k[kMass] = y[kMass] * rates.growth;
  k[kMomentum] = y[kMass] * rates.acceleration;
  for (int i = 0; i < Physics::kCarried; ++i) k[kFirstCarried + i] = y[kMass] * rates.gain[i];
  k[kLevel] = rates.velocity, k[kExposure] = 1 / rates.radius;
  last_.rate = max(rates.growth, max(rates.acceleration, 0) / max(rates.speed, 1e-300));
  last_.lift = rates.mixture.lift;
  return k;
}

template <class Physics>
void Climber::try_step(Point& next, Point& estimate) {
  const auto each = [](auto act) {
    for (int i = 0; i < kFirstCarried + Physics::kCarried; ++i) act(i);
    act(kLevel), act(kExposure);
  };
  Point k[kStages], y{};
  k[0] = end_slope_;
  for (int stage = 1; stage < kStages; ++stage) {
    each([&](int i) { y[i] = end_[i]; });
    for (int j = 0; j < stage; ++j) {
      const double weight = length_ * kTableau[stage - 1][j];
      each([&](int i) { y[i] += weight * k[j][i]; });
    }
    k[stage] = slope<Physics>(y);
  }
  next = y, next_slope_ = k[kStages - 1];
  each([&](int i) {
    double error = 0, bend = 0;
    for (int j = 0; j < kStages; ++j) error += kError[j] * k[j][i], bend += kDense[j] * k[j][i];
    estimate[i] = length_ * error, dense_[4][i] = length_ * bend;
  });
}

// Carried quantities count by the buoyancy that they give, against the buoyancy that there is or
// that would matter to the momentum.
double Climber::error(const Point& next, const Point& estimate) const {
  const Ambient& around = last_.around;
  const double momentum = max(abs(end_[kMomentum]), abs(next[kMomentum]));
  double wrong = 0, size = momentum * clamp(last_.rate, 0.01 / length_, 1 / length_);
  for (int k = 0; k < plume_.own; ++k) {
    wrong += plume_.weights[k] * abs(estimate[kFirstCarried + k] - around[k] * estimate[kMass]);
    size += plume_.weights[k] * abs(next[kFirstCarried + k] - around[k] * next[kMass]);
  }
  const double risen = abs(next[kLevel]) + abs(end_[kLevel]);
  const double worst = max(max(abs(estimate[kMass] / next[kMass]), wrong / size),
                           max(abs(estimate[kMomentum]) / momentum, abs(estimate[kLevel]) / risen));
  const bool sound =
      next[kMass] > 0 && std::isfinite(next[kMomentum] + next[kMass] + worst + wrong);
  return sound ? worst / tolerance_ : kNever;
}

bool Climber::take_step() {
  Point next, estimate{};
  if (steps_ == 0) {
    next_length_ = 0.3 / last_.rate;
    if (end_[kMomentum] == 0) {
      const double pull = abs(end_slope_[kMomentum]) / end_[kMass];
      if (!(pull > 0)) return false;
      next_length_ = min(next_length_, 0.3 * sqrt(span_ / pull));
    }
    if (end_slope_[kLevel] > 0) next_length_ = min(next_length_, 1.2 * span_ / end_slope_[kLevel]);
  }
  // The equations are not smooth at the top, so a step ends just beyond it.
  const double stop = end_[kMomentum] > 0 && end_slope_[kMomentum] < 0
                          ? -1.02 * end_[kMomentum] / end_slope_[kMomentum]
                          : kNever;
  for (length_ = min(next_length_, stop);; ++steps_) {
    if (steps_ > kMostSteps || !(length_ > 0 && length_ < 1e200)) {
      if (end_[kMomentum] < 0) return false;  // it was aimed down, and never turns up
      throw Overflow();
    }
    (this->*try_step_)(next, estimate);
    const double excess = error(next, estimate);
    const double factor = clamp(0.85 / sqrt(sqrt(excess)), 0.2, 5);
    next_length_ = length_ * factor;
    if (excess <= 1) break;
    length_ = next_length_;
  }
  for (int i = 0; i < kSize; ++i) {
    dense_[0][i] = end_[i];
    dense_[1][i] = next[i] - end_[i];
    dense_[2][i] = length_ * end_slope_[i] - dense_[1][i];
    dense_[3][i] = dense_[1][i] - length_ * next_slope_[i] - dense_[2][i];
  }
  end_ = next, end_slope_ = next_slope_, part_ = 0, ++steps_;
  return true;
}

double Climber::along(int slot, double part) const {
  const auto d = [&](int order) { return dense_[order][slot]; };
  return d(0) + part * (d(1) + (1 - part) * (d(2) + part * (d(3) + (1 - part) * d(4))));
}

double Climber::crossing(int slot, double value, double from, double to) const {
  const auto f = [&](double part) { return along(slot, part) - value; };
  return clamp(root(f, from, to, f(from), f(to), 1e-4 * tolerance_), from, to);
}

double Climber::lift(double part) const {
  return part == 1 ? last_.lift : plume_.rates(flux, plume_.ambient(z)).mixture.lift;
}

void Climber::watch() {
  watching_ = true;
  if (!stopped_) was_buoyant = (lift_ = lift(part_)) > 0;
  first_momentum = greatest_momentum = flux.momentum();
}

void Climber::move_to(double part) {
  const auto place = [&](double at) {
    for (int i = 0; i < slots_; ++i) flux[i] = along(i, at);
    z = along(kLevel, at), exposure = along(kExposure, at);
  };
  place(part);
  if (watching_) {
    const double before = lift_;
    if ((lift_ = lift(part)) > 0) {
      was_buoyant = true, neutral = kNone;
    } else if (before > 0) {
      const auto lift_at = [&](double at) { return place(at), lift(at); };
      place(root(lift_at, part_, part, before, lift_, 1e-10));
      neutral = z, neutral_flux = flux;
      place(part);
    }
    greatest_momentum = max(greatest_momentum, max(flux.momentum(), neutral_flux.momentum()));
  }
  time += (part - part_) * length_;
  part_ = part;
}

// A jet that is aimed or pulled backward is followed while it is within reach. Fluid at rest that
// is heavy goes nowhere.
bool Climber::may_turn_back() const {
  if (end_[kMomentum] == 0 && !(plume_.setup.leaning && end_[kLevel] == 0)) return last_.lift > 0;
  if (end_[kMomentum] >= 0) return true;
  return end_[kMass] < kMostDiluted * first_flow_;
}

void Climber::fall(double goal) {
  while (z > goal && take_step()) {
    const bool stops = steps_ > 1 && !(along(kMomentum, 1) < 0);
    double part = stops ? crossing(kMomentum, 0, 0, 1) : 1;
    const bool lands = along(kLevel, part) <= goal;
    if (lands) part = crossing(kLevel, goal, 0, part);
    move_to(part);
    if (stops || lands) return;
  }
}

bool Climber::rise(double goal) {
  while (!stopped_ && (z < goal || flux.momentum() < 0)) {
    if (part_ >= 1 && !(may_turn_back() && take_step())) return !(stopped_ = true);
    double part = 1;
    bool stops = flux.momentum() > 0 && !(along(kMomentum, part) > 0);
    if (stops) part = crossing(kMomentum, 0, part_, part);
    const bool arrives = z < goal && along(kLevel, part) >= goal;
    if (arrives) part = crossing(kLevel, goal, part_, part);
    move_to(part);
    if (arrives) z = goal;
    // A goal may be the top itself, to rounding.
    if (arrives) stops = !(flux.momentum() > 0);
    if (stops) flux[kMomentum] = 0, stopped_ = true;
    if (arrives) break;
  }
  return !stopped_;
}

}  // namespace plumewave::column
