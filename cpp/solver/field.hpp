// Per-cell arrays, aligned and padded as the vectorised step needs them.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "step/step.hpp"

namespace plumewave {

class Field {
 public:
  Field(Index cells, double fill) : storage_(std::size_t(round_up(cells) + 5 * kBlock), fill) {
    void* start = storage_.data() + kBlock;
    std::size_t room = 2 * kBlock * sizeof(double);
    first_ = static_cast<double*>(std::align(64, sizeof(double), start, room));
  }
  Field(Field&&) = default;
  Field& operator=(Field&&) = default;

  double& operator[](Index i) { return first_[i]; }
  double operator[](Index i) const { return first_[i]; }
  double* data() { return first_; }
  const double* data() const { return first_; }

 private:
  std::vector<double> storage_;
  double* first_;
};

struct State {
  Field a, q, g;

  explicit State(Index cells) : a(cells, 1), q(cells, 0), g(cells, 0) {}

  Triple<const double*> read() const { return {a.data(), q.data(), g.data()}; }
  Triple<double*> write() { return {a.data(), q.data(), g.data()}; }

  bool is_still(Index i) const { return q[i] == 0 && g[i] == 0 && a[i] == 1; }

  Triple<double> get(Index i) const { return {a[i], q[i], g[i]}; }

  void set(Index i, Triple<double> value) {
    a[i] = value.a;
    q[i] = value.q;
    g[i] = value.g;
  }

  void make_still(Index lower, Index upper) {
    for (Index i = lower; i < upper; ++i) set(i, {1, 0, 0});
  }

  void copy(const State& other, Index lower, Index upper) {
    for (Index i = lower; i < upper; ++i) set(i, {other.a[i], other.q[i], other.g[i]});
  }

  // Writes an array [3][count].
  void store(double* values, Index count) const {
    for (const Field* field : {&a, &q, &g}) values = std::copy_n(field->data(), count, values);
  }

  // One past the highest cell below `upper` that is not still.
  Index extent(Index upper) const {
    while (upper > 0 && is_still(upper - 1)) --upper;
    return upper;
  }
};

}  // namespace plumewave
