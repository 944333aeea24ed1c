#include "column/cells.hpp"

#include <numeric>

namespace plumewave::column {

// The weights are exact for the pure plume, whose fluxes of mass and momentum go as l^(5/3) and
// l^(4/3), or both as l along a line. The first cell has none: its source terms are the inlet's.
Cells::Cells(Plume& plume, const Grid& grid, Transport compiled)
    : transport(compiled),
      count(Index(grid.faces.size()) - 1),
      faces(grid.faces.data()),
      weights(kWeightRows, count),
      ambient(plume.ambient_size, count),
      passive_ambient(plume.setup.passives, count),
      settling(passive_ambient),
      state(plume.rows(), count),
      plume_(plume),
      early_(plume.ambient_size, count),
      late_(plume.ambient_size, plume.varies() ? count : 0) {
  if (count < 2) throw std::invalid_argument("the grid needs two cells");
  for (Index i = 0; i < count; ++i) {
    weights[kWidth][i] = faces[i + 1] - faces[i];
    weights[kInverseWidth][i] = 1 / width(i);
    weights[kIsInner][i] = i > 0 && i < count - 1;
    for (int k = 0; k < settling.count; ++k) settling[k][i] = plume.settling(k, centre(i));
    const double level = centre(i) + grid.origin;
    for (int side = 0; side < 2 && i > 0; ++side) {
      const double stretch = std::log1p((faces[i + side] - centre(i)) / level);
      const auto integral = [&](double n) { return std::abs(std::expm1(n * stretch)) * level / n; };
      weights[kMassBelow + side][i] = integral(2 * grid.power - 1);
      weights[kMomentumBelow + side][i] = integral(grid.power);
    }
    if (i > 0) weights[kInverseMassBelow][i] = 1 / weights[kMassBelow][i];
  }
  // The lanes beyond the last cell have a width but no inverse, and so stay empty.
  std::fill_n(weights[kWidth] + count, 2 * kBlock, width(count - 1));
}

Index Cells::filled() const {
  Index end = count;
  while (end > 0 && !(state[kMass][end - 1] > kEmpty * width(end - 1) * width(end - 1))) --end;
  return end;
}

// Exact for the table's straight lines, so a mean misses no layer however thin.
void Cells::average(std::size_t row, Rows& means) const {
  const AmbientTable& table = plume_.setup.ambient;
  const std::vector<double>& levels = table.levels;
  const auto size = std::size_t(plume_.ambient_size);
  std::size_t layer = 0;
  for (Index i = 0; i < count; ++i) {
    // Departures from the first value are summed, which leaves a uniform ambient exactly so.
    Ambient first, departure{};
    for (double z = faces[i]; z < faces[i + 1];) {
      while (layer + 2 < levels.size() && levels[layer + 1] <= z) ++layer;
      const double next =
          layer + 2 < levels.size() ? min(levels[layer + 1], faces[i + 1]) : faces[i + 1];
      const double up =
          clamp(((z + next) / 2 - levels[layer]) / (levels[layer + 1] - levels[layer]), 0, 1);
      const double* low = table.values.data() + (row * levels.size() + layer) * size;
      for (std::size_t k = 0; k < size; ++k) {
        const double value = low[k] + up * (low[size + k] - low[k]);
        if (z == faces[i]) first[k] = value;
        departure[k] += (next - z) * (value - first[k]);
      }
      z = next;
    }
    for (int k = 0; k < plume_.ambient_size; ++k) {
      means[k][i] = first[k] + departure[k] / (faces[i + 1] - faces[i]);
    }
  }
  for (int k = 0; k < plume_.ambient_size; ++k) {
    std::fill(means[k] + count, means[k] + means.stride, means[k][count - 1]);
  }
}

void Cells::set_time(double time) {
  if (row_ != SIZE_MAX && (!plume_.varies() || time == time_)) return;
  plume_.set_time(time_ = time);
  if (plume_.row() != row_) {
    average(row_ = plume_.row(), early_);
    if (plume_.varies()) average(row_ + 1, late_);
  }
  const Index size = plume_.ambient_size * ambient.stride;
  const double *early = early_[0], *late = plume_.varies() ? late_[0] : early;
  const double fraction = plume_.fraction();
  double* now = ambient[0];
  for (Index i = 0; i < size; ++i) now[i] = early[i] + fraction * (late[i] - early[i]);
  transport.derive(plume_.constants, now, round_up(count + kBlock), ambient.stride);
}

double Cells::drift(int carried, Index end) const {
  if (!plume_.varies()) return 0;
  double change = 0;
  for (Index i = 0; i < end; ++i) change += width(i) * abs(late_[carried][i] - early_[carried][i]);
  const std::vector<double>& times = plume_.setup.ambient.times;
  return change / (faces[end] * (times[row_ + 1] - times[row_]));
}

Parcel Cells::content(const Rows& rows) const {
  Parcel total = plume_.nothing();
  for (int slot = 0; slot < plume_.rows(); ++slot) {
    total[slot] = std::transform_reduce(rows[slot], rows[slot] + count, weights[kWidth], 0.0);
  }
  return total;
}

}  // namespace plumewave::column
