// The physics in its ambient, one point at a time: what everything but the vector step works with.
#pragma once

#include "column/amount.hpp"
#include "physics/fluid.hpp"
#include "plumewave/column.hpp"

namespace plumewave::column {

using Ambient = std::array<double, kMostAmbient>;  // at one height: see `AmbientTable`

class Plume {
 public:
  explicit Plume(const Setup& setup);

  const Setup& setup;
  const Constants& constants;
  const Shape shape;
  int own = 0, carried = 0, ambient_size = 0;  // how many quantities, and values in an `Ambient`
  const double* weights = nullptr;             // see physics/fluid.hpp

  int slots() const { return kFirstCarried + carried; }
  int rows() const { return slots() + setup.passives; }  // the tracer's is `slots()`
  int channels() const { return kFirstCarried + own + setup.passives; }
  bool is_linear() const { return is_linear_; }  // buoyancy is simply carried

  bool varies() const { return setup.ambient.times.size() > 1; }
  void set_time(double time);
  std::size_t row() const { return row_; }  // of the table, and how far the time is to the next
  double fraction() const { return fraction_; }
  double next_knot(double time) const;
  Ambient ambient(double z) const { return (this->*ambient_)(z); }
  template <class Physics>
  Ambient ambient_of(double z) const;  // for a caller that knows which this plume's is

  // See `Setup::settling`. `sift` takes from a flux what settles near z while ∫ dτ/r is `exposure`.
  double settling(int passive, double z) const;
  void sift(Parcel& flux, double z, double exposure) const;

  // The flux that leaves a source with these channels. One with no mass has the depth of its
  // virtual origin in place of momentum.
  Amount outflow(const double* channels) const;
  Parcel release(const double* channels) const;
  Parcel channels(const Pieces& source, std::size_t piece, double time) const;
  Parcel release(const Pieces& source, std::size_t piece, double time) const {
    return release(&channels(source, piece, time)[0]);
  }

  Parcel nothing() const { return Parcel(0.0, std::size_t(rows())); }
  Amount active(const Parcel& parcel) const {
    Amount amount;
    std::copy_n(&parcel[0], slots(), amount.slots);
    return amount;
  }

  // The flux at z above a point source in a uniform ambient, and the time taken to get there.
  Amount pure_plume(const Amount& point, double z, double* time = nullptr) const;

  // The flow of a round pure plume over B^(1/3) z^(5/3), whatever the shape of this one.
  double round_coefficient() const;

  double velocity(const Amount& flux) const {
    return flux.momentum() / (shape.momentum * flux.mass());
  }
  Rates<double> rates(const Amount& flux, const Ambient& around) const {
    return rates_(constants, flux.slots, around.data());
  }

  // Of a parcel that drifts with the ambient.
  Mixture<double> mixture(const Amount& parcel, const Ambient& around) const;
  // The ambient's eddies stop a rise, but sink nothing.
  double lift(const Amount& parcel, const Ambient& around) const {
    const Mixture<double> fluid = mixture(parcel, around);
    return max(fluid.lift, min(constants.up * fluid.buoyancy, 0));
  }
  double buoyancy(const Amount& parcel, const Ambient& around) const;  // its mass times g′
  Amount ambient_fluid(double mass, const Ambient& around) const;

  // The level to which a parcel sinks from `from` if it mixes no further; NaN if it has none.
  double float_level(const Amount& parcel, double from) const;

  std::size_t layer_at(double z) const {  // of the ambient's table
    const std::vector<double>& levels = setup.ambient.levels;
    if (!(z >= levels[layer_] && z < levels[layer_ + 1])) layer_ = interval_of(levels, z);
    return layer_;
  }

 private:
  // Q = mass z^mass_power and M = momentum z^momentum_power.
  struct Similarity {
    double mass, momentum, mass_power, momentum_power;
  };
  Similarity line_plume(double buoyancy_flux, double density) const;
  Similarity round_plumes(double count, double buoyancy_flux, double density) const;
  std::array<Similarity, 2> pure_plumes(double buoyancy_flux, double density) const;

  Rates<double> (*rates_)(const Constants&, const double*, const double*) = nullptr;
  Mixture<double> (*adrift_)(const Constants&, const double*, const double*) = nullptr;
  Ambient (Plume::*ambient_)(double) const = nullptr;
  bool is_linear_ = false;
  std::size_t row_ = 0;
  double fraction_ = 0;
  mutable std::size_t layer_ = 0;  // where the last look-up ended
};

template <class Physics>
inline Ambient Plume::ambient_of(double z) const {
  constexpr std::size_t kSize = Physics::kAmbient;
  const AmbientTable& table = setup.ambient;
  const std::size_t layer = layer_at(z);
  const double* ends = table.levels.data() + layer;
  const double up = clamp((z - ends[0]) / (ends[1] - ends[0]), 0, 1);
  const double* low = table.values.data() + (row_ * table.levels.size() + layer) * kSize;
  Ambient here;
  for (std::size_t k = 0; k < kSize; ++k) here[k] = low[k] + up * (low[kSize + k] - low[k]);
  if (varies()) {
    low += table.levels.size() * kSize;
    for (std::size_t k = 0; k < kSize; ++k) {
      here[k] += fraction_ * (low[k] + up * (low[kSize + k] - low[k]) - here[k]);
    }
  }
  Physics::derive(constants, here.data());
  return here;
}

}  // namespace plumewave::column
