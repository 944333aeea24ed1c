// What the cells say of the whole plume: where it ends, and which part its source feeds.
//
// A faint forerunner goes ahead of every front. A top rises only as far as the flux of source fluid
// is a good part of that in the head behind it, which is where the simulations have their tops. It
// falls only where the plume has narrowed to a part of a steady one's cone, so a stronger pulse
// behind never lowers it.
//
// Fluid may stop sooner. Where it does, it piles up and is released by fits, on any grid. So that
// top is found from a little below the pile, by following the steady equations until the fluid
// stops.
#pragma once

#include "column/inlet.hpp"
#include "column/near_field.hpp"

namespace plumewave::column {

// The last stage of a step leaves stopped fluid a trace of its momentum.
constexpr double kAtRest = 0.02;

class Observer {
 public:
  // It reads what `Transport::observe` has left in the step's arrays and in `fields`.
  Observer(const Plume& plume, const Cells& cells, const Step& step, const Rows& fields,
           bool has_lid)
      : plume_(plume), cells_(cells), step_(step), fields_(fields), has_lid_(has_lid) {}

  // `before` has the tops as they were `elapsed` ago. A remnant must hold more source fluid than
  // `trace`.
  Measures measures(const Crossing& feed, const Measures& before, double elapsed,
                    double trace) const;
  bool is_joined() const { return highest_full(0, step_.count - 1) <= end_of_fed(); }
  double stored_buoyancy() const;
  std::vector<double> own_gravity() const;  // g′ of what each cell holds
  double flow_at(double z) const;           // the mass flux

 private:
  struct Sample {
    double z, lift, tracer;
    Amount flux;
  };

  double at(const double* rows, int row, Index i) const {
    return i < step_.count ? rows[row * step_.stride + i] : 0;
  }
  double local(Local row, Index i) const { return at(step_.local, row, i); }
  bool passes(Index i) const { return at(step_.passed, kMomentum, i) > 0; }
  bool rises(Index i) const { return cells_.state[kMomentum][i] > kAtRest * local(kOwnFlow, i); }
  bool flows(Index i) const { return local(kFedRadius, i) > 0; }
  double own_tracer(const double* rows, Index i) const {  // in excess of the ambient's
    return at(rows, plume_.slots(), i) - at(rows, kMass, i) * cells_.passive_ambient[0][i];
  }
  Sample sample(const double* fluxes, Index i, double z) const;

  Foothold foothold(const Crossing& feed, double surface) const;
  void add_profiles(Measures& found) const;
  double fullness(Index i) const;
  double fed_share(Index i) const;
  Index highest_full(Index first, Index last) const;
  Index end_of_fed() const;
  double fastest_rise(const Crossing& feed, double top) const;
  double nose(Index first, Index last) const;
  double moving_tracer(Index first, Index last) const;
  Ending ending(Index first, Index last, double earlier_top, double ceiling) const;
  double coasting_from(Index first, Index last) const;
  void coast(Index i, double share, Ending& end) const;
  void find_neutral(const Sample& low, const Sample& high, Ending& end) const;

  const Plume& plume_;
  const Cells& cells_;
  const Step& step_;
  const Rows& fields_;
  const bool has_lid_;
};

}  // namespace plumewave::column
