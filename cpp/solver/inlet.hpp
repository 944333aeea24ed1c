// What the source sends through the first face during one step.
//
// A point source sends the pure plume of its buoyancy flux. A jet or a lazy plume adjusts within
// a few radii of its vent, which no affordable grid resolves, so the steady ODE carries a vent's
// fluxes across the space below the first face. That space stores nothing.
#pragma once

#include "solver/column.hpp"

namespace plumewave {

class Inlet {
 public:
  Inlet(const Problem& problem, Column& column)
      : problem_(problem),
        column_(column),
        level_(level_of(problem.faces[0])),
        fastest_(fastest_wave(problem.shape)) {}

  // Samples the source at the start, middle and end of a step, in the ambient of its middle.
  void sample(std::size_t piece, double time, double dt) {
    piece_ = piece;
    time_ = time;
    dt_ = dt;
    column_.set_time(time + dt / 2);
    open = true;
    speed = 0;
    for (int k = 0; k < 3; ++k) {
      const Sample& next = samples_[k] = carried(problem_.source.at(piece, time + k * dt / 2));
      open = open && !next.stalled;
      speed = std::max(speed, fastest_ * next.state.q / next.state.a);
    }
  }

  Triple<double> state() const { return samples_[1].state; }

  // The fluxes of (a, q, g) after the given fraction of the step.
  Triple<double> flux(double fraction) const {
    if (!open) return {0, 0, 0};
    if (problem_.source.is_constant(piece_)) return samples_[1].flux;
    if (!problem_.source.is_vent()) {
      return pure_plume(problem_.source.at(piece_, time_ + fraction * dt_)).flux;
    }
    const auto parabola = [&](double Triple<double>::* part) {
      const double start = samples_[0].flux.*part, middle = samples_[1].flux.*part,
                   end = samples_[2].flux.*part;
      return start + fraction * (end - start + 2 * (1 - fraction) * (2 * middle - start - end));
    };
    return {std::max(parabola(&Triple<double>::a), 0.0),
            std::max(parabola(&Triple<double>::q), 0.0), parabola(&Triple<double>::g)};
  }

  // Simpson's rule over the step, for the fluxes at the vent and where the carried fluid ends.
  Fluxes released() const { return integral(&Sample::source); }
  Fluxes delivered() const { return integral(&Sample::end); }

  bool open = true;  // false if the fluid stops at or just above the first face
  double speed = 0;  // of the fastest wave that enters

 private:
  struct Sample {
    Fluxes source{}, end{};
    bool stalled = false;
    Triple<double> state{1, 0, 0}, flux{0, 0, 0};
  };

  Triple<double> flux_of(Triple<double> s) const {
    const double u = 4.0 / 3 * s.q / s.a;
    return {4.0 / 3 * s.q, problem_.shape.momentum * s.q * u, problem_.shape.buoyancy * s.g * u};
  }

  Sample pure_plume(Fluxes source) const {
    const double u = std::cbrt(source.buoyancy);
    return {source, source, false, {1, u, u * u}, flux_of({1, u, u * u})};
  }

  const Sample& carried(Fluxes source) {
    if (alike(source, last_.source, 0) && !column_.varies()) return last_;
    if (!problem_.source.is_vent()) return last_ = pure_plume(source);
    const Climb rise = climb_to(source, problem_.ambient->source_level, column_.layers(), level_);
    const Triple<double> state = state_of(rise.end, level_);
    return last_ = {source, rise.end, rise.stalled && rise.end.volume > 0, state, flux_of(state)};
  }

  Fluxes integral(Fluxes Sample::* where) const {
    const Fluxes start = samples_[0].*where, middle = samples_[1].*where, end = samples_[2].*where;
    return {dt_ / 6 * (start.volume + 4 * middle.volume + end.volume), 0,
            dt_ / 6 * (start.buoyancy + 4 * middle.buoyancy + end.buoyancy)};
  }

  const Problem& problem_;
  Column& column_;
  double level_, fastest_;
  std::size_t piece_ = 0;
  double time_ = 0, dt_ = 0;
  Sample samples_[3], last_;
};

}  // namespace plumewave
