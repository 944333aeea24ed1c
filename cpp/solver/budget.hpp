// The budgets of volume and buoyancy, tallied from the very fluxes and source terms that advance
// the state. Volume is counted as Σ x^(5/4) (a − 1) Δx, the excess over the still fluid that the
// plume has replaced.
#pragma once

#include <array>

#include "solver/gates.hpp"
#include "solver/inlet.hpp"

namespace plumewave {

struct Amount {
  double volume, buoyancy;
};

// A compensated sum (Kahan): a season adds millions of small terms to each total.
class Sum {
 public:
  void operator+=(double term) {
    const double corrected = term - error_, next = value_ + corrected;
    error_ = (next - value_) - corrected;
    value_ = next;
  }
  double value() const { return value_; }

 private:
  double value_ = 0, error_ = 0;
};

class Budget {
 public:
  Budget(const Problem& problem, const Column& column);

  // Adds a step, `repeats` times over when a settled plume is left to stand for that long.
  void add_step(const Step& step, const StepReport& report, const Stepper& stepper,
                const Inlet& inlet, double repeats);

  // Takes a stalled cell's fluid out of the plume, leaving still fluid. A cell that is still fed
  // will be refilled at once, so it gives up only what it has gained.
  void remove(State& state, Index cell, bool fed);

  void release(Amount amount);
  void gain(Amount amount);  // from the ambient
  void escape(Amount amount);
  void detrain(Index cell, Amount amount);  // −1 is the space below the first face
  void leap(double duration) { totals_[kTimeLeapt] += duration; }

  // The budget's measure of fluxes given as Q and F.
  Amount amount_of(Fluxes fluxes) const;
  Amount content(const State& state) const;

  // The totals, and then the detrainment as in `Snapshot`. They hold until the next call.
  const double* tallies();

  Field volume_passed, buoyancy_passed;  // as in `Step`

 private:
  const Problem& problem_;
  const Column& column_;
  std::array<Sum, kTotals> totals_;
  std::vector<Sum> detrained_;
  std::vector<double> tallies_;
};

}  // namespace plumewave
