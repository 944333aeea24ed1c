// The grid, and the ambient on it at the present time.
#pragma once

#include <cmath>
#include <limits>

#include "plumewave/solver.hpp"
#include "solver/field.hpp"

namespace plumewave {

constexpr double kNever = std::numeric_limits<double>::infinity();

// The distance l from the reference plume's origin.
inline double level_of(double x) { return std::pow(x, 0.75); }

class Column {
 public:
  explicit Column(const Problem& problem)
      : count(Index(problem.centres.size())),
        x(count, 1),
        inverse_x(count, 0),
        width(count, 0),
        inverse_width(count, 0),
        face(problem.ambient ? count : 0, 0),
        area(problem.ambient ? count : 0, 0),
        face_area(problem.ambient ? count : 0, 0),
        volume(problem.ambient ? count : 0, 0),
        gamma(problem.ambient ? count : 0, 0),
        beta(problem.ambient ? count : 0, 0),
        ambient_(problem.ambient ? &*problem.ambient : nullptr) {
    const double* faces = problem.faces.data();
    for (Index i = 0; i < count; ++i) {
      x[i] = problem.centres[std::size_t(i)];
      inverse_x[i] = 1 / x[i];
      width[i] = ambient_ ? faces[i + 1] - faces[i] : (faces[count] - faces[0]) / double(count);
      inverse_width[i] = 1 / width[i];
    }
    if (!ambient_) return;
    for (Index i = -1; i < count; ++i) {
      face[i] = faces[i + 1];
      face_area[i] = std::pow(face[i], 1.25);
    }
    for (Index i = 0; i < count; ++i) {
      area[i] = std::pow(x[i], 1.25);
      volume[i] = area[i] * width[i];
    }
    layer_n_.assign(ambient_->layer_n.data(),
                    ambient_->layer_n.data() + ambient_->layer_bounds.size());
    const auto nonzero = [](double n) { return n != 0; };
    stratified = varies() || std::any_of(layer_n_.begin(), layer_n_.end(), nonzero);
    std::copy_n(ambient_->gamma.data(), count, gamma.data());
  }

  bool varies() const { return ambient_ && ambient_->times.size() > 1; }

  // The next time after `time` at which the ambient was given.
  double next_knot(double time) const {
    if (!varies()) return kNever;
    const auto next = std::upper_bound(ambient_->times.begin(), ambient_->times.end(), time);
    return next == ambient_->times.end() ? kNever : *next;
  }

  void set_time(double time) {
    if (!varies()) return;
    const std::vector<double>& times = ambient_->times;
    const Index row =
        std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin() - 1;
    const double* ends = times.data() + row;
    const double fraction = (time - ends[0]) / (ends[1] - ends[0]);
    const auto interpolate = [&](const std::vector<double>& table, Index size, double* values) {
      const double *early = table.data() + row * size, *late = early + size;
      for (Index i = 0; i < size; ++i) values[i] = early[i] + fraction * (late[i] - early[i]);
    };
    interpolate(ambient_->gamma, count, gamma.data());
    interpolate(ambient_->layer_n, Index(layer_n_.size()), layer_n_.data());
    std::copy_n(ambient_->beta.data() + row * count, count, beta.data());
  }

  Layers layers() const {
    return {ambient_->layer_bounds.data(), layer_n_.data(), layer_n_.size()};
  }

  const Index count;
  Field x, inverse_x, width, inverse_width;
  Field face;                     // x at the upper face
  Field area, face_area, volume;  // of the reference cone: x^(5/4), also at upper faces, and × Δx
  Field gamma, beta;
  bool stratified = false;  // anywhere, or changing

 private:
  const Ambient* ambient_;
  std::vector<double> layer_n_;
};

}  // namespace plumewave
