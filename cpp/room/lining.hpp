// Heat that the air exchanges with the floor, the walls and the ceiling: convection, radiation, and
// conduction through the lining, stepped together by the implicit Euler method.
#pragma once

#include "room/radiation.hpp"

namespace plumewave::room {

class Lining {
 public:
  // It begins as warm as the air beside it, and the air behind it stays so.
  Lining(const Plan& plan, const Stack& initial);

  // Cools or warms the layers for `dt`, in which the heat of a deficit is `radiated`, and a
  // buoyancy flux of `jet` spreads under the ceiling. Returns the deficit that they lost.
  double absorb(Stack& stack, double radiated, double jet, double dt);

  std::vector<double> warmth;  // (T − T₀)/T₀, [patch][node]
  double rate = 0;             // at which the air approaches the lining's temperature

 private:
  // A patch's inner face in one step. Its film and its capacity are in J/(m² K).
  struct Face {
    double outside, coefficient;
    double film = 0, capacity = 0, unlit = 0;
    Body body;
  };
  // What lies of one layer in one band.
  struct Piece {
    std::size_t layer, band;
    Layer air;
    Body body;
  };

  void find_rate();
  void find_films(double jet, double dt);
  void sweep_inward(std::size_t patch, double dt);
  void sweep_outward(std::size_t patch);
  void radiate(const Stack& stack, double radiated, double dt);
  template <class Iterator>
  void level(Iterator first, Iterator last, double loss);

  const Plan& plan_;
  const Stack initial_;
  const std::size_t nodes_;
  Radiation radiation_{plan_};
  std::vector<Face> faces_;
  std::vector<Layer> air_;
  std::vector<Piece> pieces_;
  std::vector<double> factors_, films_;
  std::vector<double> given_, losses_;  // of each band and each layer, as mass × warmth
};

}  // namespace plumewave::room
