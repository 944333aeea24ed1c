// The steady plume's march across the first cell, and a table of those made so far.
//
// A march costs more than a step, and a measured source comes back to the same strength again and
// again. So a source that lies on the line between two close ones is interpolated between theirs.
#pragma once

#include <optional>

#include "column/plume.hpp"

namespace plumewave::column {

struct March {
  Amount gain, centre;    // by the first face or a lower top; and the flux halfway, if it is there
  double mass, momentum;  // the fluxes at its end
  double z, exposure;
  double pace = 0;  // as a step has it, of the first cell once this has filled it
  bool passes;

  March(const Plume& plume, const Amount& source, double face);
};

class Marches {
 public:
  // `plume` is at the time of each call.
  Marches(const Plume& plume, double face) : plume_(plume), face_(face) {}

  // A source that `lasts` gets its own march, so that its plume settles to the steady one.
  March of(const double* channels, double time, bool lasts);
  void forget() { known_.clear(); }

  // The channels of those that hold at `time`, which is all that is needed to make them again.
  std::vector<double> save(double time) const;
  void resume(const std::vector<double>& saved, double time);

 private:
  struct Node {
    Amount channels;  // but for the passive ones
    double size = 0, time;
    std::optional<March> march;  // made when it is first needed
  };

  Node node(const double* channels, double time) const;
  const March& march(Node& node) const;
  std::optional<March> between(const Node& wanted, Node& low, Node& high) const;
  Node& keep(const Node& wanted);
  bool holds(const Node& node, double time) const { return !plume_.varies() || node.time == time; }
  std::optional<double> place(const Node& node, const Node& low, const Node& high,
                              double gap) const;

  const Plume& plume_;
  const double face_;
  const int count_ = kFirstCarried + plume_.own;  // of channels
  std::vector<Node> known_;                       // the oldest first
};

}  // namespace plumewave::column
