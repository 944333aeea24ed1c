// What the source sends into the cells.
//
// A jet or a lazy plume adjusts within a few radii of its vent, and a port's jet turns, which no
// affordable grid resolves. So the steady equations mix the source's fluxes as far as the first
// face, and the first cell only delays them.
#pragma once

#include "column/cells.hpp"
#include "column/marches.hpp"

namespace plumewave::column {

struct Crossing {
  Parcel source, end;  // the fluxes at the source, and at the first face or a lower top
  Amount centre;       // and at the first cell's centre, if it gets there
  bool passes = false;
  double pace = 0;  // as a step has it, of the first cell once this has filled it
};

class Inlet {
 public:
  Inlet(const Plume& plume, const Cells& cells, const Pieces& source);

  // The march itself, in the ambient of `time`.
  Crossing cross(const Parcel& source, double time);

  // Finds `moments` for a step within one piece of the source.
  void sample(std::size_t piece, double time, double dt);
  Crossing moments[3];  // at its start, middle and end

  // The ambient has changed, and with it what the same source delivers.
  void forget() { window_.end = sampled_to_ = kNone, marches_.forget(); }

  void save(Restart& restart, double time) const;
  void resume(const Restart& restart, double time);

 private:
  // What the first cell adds is a parabola in time over this part of a piece.
  struct Window {
    std::size_t piece = SIZE_MAX;
    double start = kNone, end = kNone;
    bool is_smooth = false;
  };

  Crossing crossing(Parcel source, const March& march) const;
  Crossing cross(std::size_t piece, double time);
  void open_window(std::size_t piece, double time, double dt);
  bool nodes_are_smooth() const;

  Plume plume_;  // a copy, which keeps its own time
  const Cells& cells_;
  const Pieces& source_;
  Marches marches_{plume_, cells_.faces[1]};
  Window window_;
  double sampled_to_ = kNone;  // the time of the last of `moments`
  Crossing nodes_[3];          // at the window's start, middle and end
};

}  // namespace plumewave::column
