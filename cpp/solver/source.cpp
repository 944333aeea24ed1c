#include "plumewave/source.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace plumewave {
namespace {
enum Channel : std::size_t { kBuoyancy, kVolume, kArea };
}

SourceTable::SourceTable(std::vector<double> knots, std::vector<double> coefficients)
    : knots_(std::move(knots)), coefficients_(std::move(coefficients)) {
  if (knots_.size() < 2) throw std::invalid_argument("a source needs at least two knots");
  channels_ = coefficients_.size() / (pieces() * kTerms);
  if ((channels_ != 1 && channels_ != 3) || coefficients_.size() != channels_ * pieces() * kTerms) {
    throw std::invalid_argument("a source needs one or three polynomials for each piece");
  }
}

std::size_t SourceTable::piece_at(double time) const {
  const auto inner = knots_.begin() + 1;
  return std::size_t(std::upper_bound(inner, knots_.end() - 1, time) - inner);
}

const double* SourceTable::terms(std::size_t piece, std::size_t channel) const {
  return &coefficients_[(piece * channels_ + channel) * kTerms];
}

double SourceTable::value(std::size_t piece, std::size_t channel, double time) const {
  const double* c = terms(piece, channel);
  const double s = (time - start(piece)) / (end(piece) - start(piece));
  return c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * c[4])));
}

bool SourceTable::is_constant(std::size_t piece) const {
  for (std::size_t channel = 0; channel < channels_; ++channel) {
    const double* c = terms(piece, channel);
    if (c[1] != 0 || c[2] != 0 || c[3] != 0 || c[4] != 0) return false;
  }
  return true;
}

Fluxes SourceTable::at(std::size_t piece, double time) const {
  const double buoyancy = value(piece, kBuoyancy, time);
  const double volume = is_vent() ? value(piece, kVolume, time) : 0;
  const double area = is_vent() ? value(piece, kArea, time) : 0;
  // With no flow to carry it, weight goes nowhere.
  if (volume <= 0 || area <= 0) return {0, 0, std::max(buoyancy, 0.0)};
  return {volume, volume * volume / area, buoyancy};
}

Fluxes SourceTable::released(std::size_t piece, double from, double to) const {
  // Three-point Gauss quadrature is exact for these polynomials.
  const double middle = (from + to) / 2, half = (to - from) / 2, offset = half * std::sqrt(0.6);
  const auto integral = [&](std::size_t channel) {
    const double sides =
        value(piece, channel, middle - offset) + value(piece, channel, middle + offset);
    return half * (5 * sides + 8 * value(piece, channel, middle)) / 9;
  };
  return {is_vent() ? integral(kVolume) : 0, 0, integral(kBuoyancy)};
}

double SourceTable::rate_of_change(std::size_t piece, double time) const {
  double fastest = 0;
  for (std::size_t channel = 0; channel < channels_; ++channel) {
    const double* c = terms(piece, channel);
    const double slope =
        std::abs(c[1]) + 2 * std::abs(c[2]) + 3 * std::abs(c[3]) + 4 * std::abs(c[4]);
    if (slope > 0) fastest = std::max(fastest, slope / std::abs(value(piece, channel, time)));
  }
  return fastest / (end(piece) - start(piece));
}

bool alike(Fluxes one, Fluxes other, double tolerance) {
  const auto near = [&](double x, double y) { return std::abs(x - y) <= tolerance * std::abs(x); };
  return near(one.volume, other.volume) && near(one.momentum, other.momentum) &&
         near(one.buoyancy, other.buoyancy);
}

}  // namespace plumewave
