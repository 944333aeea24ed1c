// The history of a source, as polynomial pieces. No time step crosses a knot, so however short a
// spike is, it is never stepped over.
#pragma once

#include <cstddef>
#include <vector>

#include "plumewave/steady.hpp"

namespace plumewave {

class SourceTable {
 public:
  static constexpr std::size_t kTerms = 5;

  // `coefficients` is indexed [piece][channel][power] of the fraction of the piece that has
  // elapsed. A point source has the one channel F; a vent has F, Q and its area Q²/M.
  SourceTable(std::vector<double> knots, std::vector<double> coefficients);

  bool is_vent() const { return channels_ == 3; }
  std::size_t pieces() const { return knots_.size() - 1; }
  double start(std::size_t piece) const { return knots_[piece]; }
  double end(std::size_t piece) const { return knots_[piece + 1]; }

  // The piece that holds the instant just after `time`.
  std::size_t piece_at(double time) const;
  bool is_constant(std::size_t piece) const;
  Fluxes at(std::size_t piece, double time) const;

  // The exact integrals of Q and F between two times in one piece. `momentum` is left at zero.
  Fluxes released(std::size_t piece, double from, double to) const;

  // A bound on the fastest relative rate of change of any channel, from `time` to the piece's end.
  double rate_of_change(std::size_t piece, double time) const;

 private:
  const double* terms(std::size_t piece, std::size_t channel) const;
  double value(std::size_t piece, std::size_t channel, double time) const;

  std::vector<double> knots_, coefficients_;
  std::size_t channels_;
};

// Whether no flux differs by more than the fraction `tolerance`.
bool alike(Fluxes one, Fluxes other, double tolerance);

}  // namespace plumewave
