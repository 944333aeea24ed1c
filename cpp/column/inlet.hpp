// What the source sends into the cells.
//
// A jet or a lazy plume adjusts within a few radii of its vent, and a port's jet turns, which no
// affordable grid resolves. So the steady equations mix the source's fluxes as far as the first
// face, and the first cell only delays them.
#pragma once

#include "column/cells.hpp"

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
  void forget() { window_.end = nodes_[2].time = sampled_to_ = kNone; }

 private:
  // The march would cost more than a step, so it is interpolated over a part of a piece.
  struct Window {
    std::size_t piece = SIZE_MAX;
    double start = kNone, end = kNone;
    bool is_smooth = false;
  };
  struct Node {
    double time = kNone;
    Crossing crossing;
  };

  Crossing cross(std::size_t piece, double time);
  Crossing between(std::size_t piece, double time);
  void open_window(std::size_t piece, double time, double dt);
  bool nodes_are_smooth() const;

  Plume plume_;  // a copy, which keeps its own time
  const Cells& cells_;
  const Pieces& source_;
  Window window_;
  double sampled_to_ = kNone;  // the time of the last of `moments`
  Node nodes_[3];              // at the window's start, middle and end
};

}  // namespace plumewave::column
