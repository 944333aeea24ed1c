// The steady plume, marched along its axis in the time τ that its fluid has travelled:
//
//     dz/dτ = W,   d(flux)/dτ = Q × (the physics' rate for that flux)
//
// Nothing is singular at the top, where W passes through zero, nor at a horizontal port. Carried
// quantities are absolute, so only the ambient's values enter and never their gradients, and no
// layer is too thin. The method is Dormand and Prince's, with its interpolant of fourth order.
#pragma once

#include "column/plume.hpp"

namespace plumewave::column {

// Enough for a plume that feeds or caps the stepped one, whose own error is larger.
constexpr double kCoarse = 1e-4;

class Climber {
 public:
  // `span` is roughly how far it will be asked to go. A flux with no mass is a point source's.
  Climber(const Plume& plume, const Amount& flux, double z, double span,
          double tolerance = kCoarse);

  // Returns false if the plume stops first.
  bool rise(double goal);

  // Falls from a top to `goal`, or until the plume stops again.
  void fall(double goal);

  // From now on, notes where the plume turns heavy, and its greatest momentum flux.
  void watch();

  Amount flux;
  double z, time = 0;
  double exposure = 0;  // ∫ dτ/r
  bool was_buoyant = false;
  double neutral = kNone;  // the last level at which it turned heavy, if it has stayed so
  Amount neutral_flux;
  double first_momentum = 0, greatest_momentum = 0;

 private:
  enum { kLevel = kSlots, kExposure, kSize };  // these follow the fluxes in a point
  using Point = std::array<double, kSize>;

  // Compiled for each physics, since nearly all the time is spent in them.
  template <class Physics>
  Point slope(const Point& y);
  template <class Physics>
  void try_step(Point& next, Point& estimate);

  bool take_step();
  double error(const Point& next, const Point& estimate) const;
  double along(int slot, double part) const;
  double crossing(int slot, double value, double from, double to) const;
  bool may_turn_back() const;
  void move_to(double part);
  double lift(double part) const;  // where it is, which is at this part of the step

  const Plume& plume_;
  void (Climber::*try_step_)(Point&, Point&) = nullptr;
  const int slots_;
  const double tolerance_;
  double span_;
  Point end_{}, end_slope_{}, next_slope_{}, dense_[5]{};
  double length_ = 0, next_length_ = 0, part_ = 1;  // of the step, and how much of it is behind
  struct {
    Ambient around;
    double rate, lift;  // the first is how fast the plume changes, by its own size
  } last_{};            // where a slope was last found, which between steps is `end_`
  double lift_ = 0, first_flow_;
  bool stopped_ = false, watching_ = false;
  long steps_ = 0;
};

}  // namespace plumewave::column
