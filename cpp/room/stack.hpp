// The room's fluid as a stack of uniform layers that move with it (Germeles 1975), so that a front
// stays sharp.
//
// Liquids keep their volume and their mass when they mix, and so does an ideal gas at constant
// pressure. Everything that a layer holds therefore simply adds.
#pragma once

#include <utility>
#include <vector>

#include "physics/fluid.hpp"
#include "plumewave/intervals.hpp"

namespace plumewave::room {

using column::clamp, column::kGravity, column::kPi, column::max, column::min;

// Says whether two numbers differ only by rounding.
inline bool alike(double x, double y) { return std::abs(x - y) <= 1e-12 * std::abs(x); }

struct Layer {
  double volume = 0;
  double deficit = 0;  // volume × g (ρ₀ − ρ)/ρ₀
  double tracer = 0;   // the volume of source fluid
  double smoke = 0;    // the volume that has passed through the plume

  double lightness() const { return deficit / volume; }
  double mass() const { return volume - deficit / kGravity; }      // over ρ₀
  double warmth() const { return deficit / (kGravity * mass()); }  // (T − T₀)/T₀, of air

  Layer& operator+=(const Layer& x) {
    volume += x.volume, deficit += x.deficit, tracer += x.tracer, smoke += x.smoke;
    return *this;
  }

  // Takes a share out of it.
  Layer give(double share);
};

inline Layer operator*(double factor, const Layer& x) {
  return {factor * x.volume, factor * x.deficit, factor * x.tracer, factor * x.smoke};
}

inline Layer Layer::give(double share) { return share * std::exchange(*this, (1 - share) * *this); }

class Stack {
 public:
  explicit Stack(const std::vector<double>& volumes_and_deficits);

  std::vector<Layer> layers;  // from the floor up

  // The plume fills the fraction `filled` of the room below each of `edges`, and layers lie around
  // it.
  void make_way(const std::vector<double>& edges, const std::vector<double>& filled);

  // Finds where the layers lie.
  void place();
  double volume() const;
  Layer total() const;

  // Calls `visit(layer, band, share)` with the share of each layer that lies in each band.
  template <class Visitor>
  void overlaps(const std::vector<double>& edges, Visitor visit) const {
    std::size_t band = 0;
    for (std::size_t j = 0; j < layers.size(); ++j) {
      const double low = places_[j], high = places_[j + 1];
      if (!(high > low)) continue;
      const double inverse = 1 / (high - low);
      for (; band + 1 < edges.size(); ++band) {
        const double shared = min(high, edges[band + 1]) - max(low, edges[band]);
        if (shared > 0) visit(j, band, shared * inverse);
        if (edges[band + 1] > high) break;
      }
    }
  }

  // What lies in each band.
  void gather(const std::vector<double>& edges, std::vector<Layer>& bands) const;
  Layer between(double low, double high) const;
  std::size_t index_at(double place) const { return interval_of(places_, place); }
  const Layer& at(double place) const { return layers[index_at(place)]; }
  double place_of(std::size_t boundary) const { return places_[boundary]; }

  // Puts fluid where it floats: above its like if it `rises`, and otherwise below.
  void insert(const Layer& fluid, bool rises);

  // Takes the fluid nearest to a place.
  Layer withdraw(double place, double volume);

  // Drops empty layers, and mixes any that lies on a lighter one.
  void overturn();

  // If there are more than `most` layers, merges the neighbours that are most alike.
  void prune(std::size_t most);

 private:
  // The fraction of the layers' volume that lies below a place.
  double free_below(double place) const;

  std::vector<double> edges_{0, 1}, free_{0, 1};  // places, and that fraction at each
  std::vector<double> places_, costs_, ranked_;
};

}  // namespace plumewave::room
