// Strong-stability-preserving Runge–Kutta methods, written as forward Euler stages on one working
// state y and blends with the state u at the start of the step. The blends are in increments from
// u, so a cell that no stage changes keeps its bits.
#pragma once

#include "step/pack.hpp"

namespace plumewave::PLUMEWAVE_ISA {

// Third order: Gottlieb & Shu (1998).
struct ThreeStages {
  static constexpr int kStages = 3;
  static constexpr double kEuler = 1;  // the length of each stage, as a fraction of the step
  static constexpr double kTimes[] = {0, 1, 0.5};
  static constexpr double kWeights[] = {1.0 / 6, 1.0 / 6, 2.0 / 3};

  // After this stage, y ← u + kept (y − u).
  static constexpr int kBlendAfter = 1;
  static constexpr double kKept = 0.25;
  // The step ends at u + last (y − u) + blended (y_b − u), with y_b as the blend left it.
  static constexpr double kLast = 2.0 / 3, kBlended = 0;
};

// Fourth order: Ketcheson (2008). It takes a step six times as long as its stages, and its error
// constant is 18 times smaller than the classical method's.
struct TenStages {
  static constexpr int kStages = 10;
  static constexpr double kEuler = 1.0 / 6;
  static constexpr double kTimes[] = {0,       1.0 / 6, 2.0 / 6, 3.0 / 6, 4.0 / 6,
                                      2.0 / 6, 3.0 / 6, 4.0 / 6, 5.0 / 6, 1};
  static constexpr double kWeights[] = {0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1};

  static constexpr int kBlendAfter = 4;
  static constexpr double kKept = 0.4;
  static constexpr double kLast = 0.6, kBlended = 0.9;
};

}  // namespace plumewave::PLUMEWAVE_ISA
