// Channels that are quartics in time between knots. No time step crosses a knot, so however short
// a spike is, it is never stepped over.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "plumewave/intervals.hpp"

namespace plumewave {

class Pieces {
 public:
  static constexpr std::size_t kTerms = 5;

  // `coefficients` is indexed [piece][channel][power] of the fraction of the piece that has
  // elapsed.
  Pieces(std::vector<double> knots, std::vector<double> coefficients)
      : knots_(std::move(knots)), coefficients_(std::move(coefficients)) {
    if (knots_.size() < 2 || coefficients_.empty() || coefficients_.size() % (count() * kTerms)) {
      throw std::invalid_argument("a source needs the same polynomials between each two knots");
    }
    channels_ = coefficients_.size() / (count() * kTerms);
  }

  // Writes the coefficients of the quartic through values at 0, ¼, ½, ¾ and 1 of a piece. It is
  // exactly flat if they are.
  static void fit(double start, double quarter, double half, double late, double end, double* c) {
    const double r1 = quarter - start, r2 = half - start, r3 = late - start, r4 = end - start;
    c[0] = start;
    c[1] = (48 * r1 - 36 * r2 + 16 * r3 - 3 * r4) / 3;
    c[2] = (-208 * r1 + 228 * r2 - 112 * r3 + 22 * r4) / 3;
    c[3] = (288 * r1 - 384 * r2 + 224 * r3 - 48 * r4) / 3;
    c[4] = (-128 * r1 + 192 * r2 - 128 * r3 + 32 * r4) / 3;
  }

  std::size_t count() const { return knots_.size() - 1; }
  std::size_t channels() const { return channels_; }
  double start(std::size_t piece) const { return knots_[piece]; }
  double end(std::size_t piece) const { return knots_[piece + 1]; }

  // The piece that holds the instant just after `time`.
  std::size_t piece_at(double time) const { return interval_of(knots_, time); }

  double value(std::size_t piece, std::size_t channel, double time) const {
    const double* c = terms(piece, channel);
    const double s = (time - start(piece)) / (end(piece) - start(piece));
    return c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * c[4])));
  }

  // A bound on how much a channel can change within the piece.
  double swing(std::size_t piece, std::size_t channel) const {
    const double* c = terms(piece, channel);
    return std::abs(c[1]) + 2 * std::abs(c[2]) + 3 * std::abs(c[3]) + 4 * std::abs(c[4]);
  }

  bool is_constant(std::size_t piece) const {
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      if (swing(piece, channel) != 0) return false;
    }
    return true;
  }

 private:
  const double* terms(std::size_t piece, std::size_t channel) const {
    return &coefficients_[(piece * channels_ + channel) * kTerms];
  }

  std::vector<double> knots_, coefficients_;
  std::size_t channels_;
};

}  // namespace plumewave
