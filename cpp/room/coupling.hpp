// The room as the plume's ambient.
//
// The plume is stepped in a room that stands still. Then they exchange: each layer gives up what
// the plume took in beside it, what the plume shed becomes new layers, and the lining and the vents
// act. An exchange is due when one part in `cells` of the room has moved, or more while the room
// hardly changes, so the error is of first order in the cells' size.
//
// The plume sees each cell's mean, and so takes in not quite what the layers give up. The
// difference is held as a debt, and settled with the fluid that the plume delivers next.
#pragma once

#include "column/ledger.hpp"
#include "column/observer.hpp"
#include "room/detectors.hpp"
#include "room/lining.hpp"
#include "room/tenability.hpp"
#include "room/vents.hpp"

namespace plumewave::room {

class Coupling {
 public:
  // `table` is the plume's own, and is rewritten at each exchange.
  Coupling(const Plan& plan, const column::Restart& restart, column::AmbientTable& table,
           const column::Plume& plume, column::Cells& cells, column::Ledger& ledger, double time);

  // The time that the plume must not pass before the next exchange.
  double due() const { return due_; }

  // To be called after each step or leap. Says whether there was an exchange.
  bool follow(double time, bool at_output);

  // The mean rate at which the buoyancy around the plume has been changing.
  double drift() const { return drift_; }

  // The fraction of the room that may move between exchanges.
  double moved() const { return share_; }

  // Whether the plume has yet to reach the end of the room.
  bool awaits_plume() const { return std::isnan(arrival_); }

  // Adds the layer to the plume's measures.
  void observe(double time, const column::Observer& plume, column::Measures& measures);
  void record(const Readings& record, std::size_t row);
  void save(column::Restart& restart) const;

 private:
  using Parcel = column::Parcel;

  Layer as_layer(const Parcel& parcel) const;
  Parcel as_parcel(const Layer& layer) const;
  double measure(const Layer& layer) const {
    return plan_.moves_mass ? layer.mass() : layer.volume;
  }
  double recorded(const Layer& x) const { return plan_.is_air ? x.warmth() : x.lightness(); }
  Index cell_of(std::size_t band) const;

  void exchange(double time, bool may_open);
  void make_way();
  double give_to_plume();
  void receive(double carrier, double time);
  std::pair<double, double> show_to_plume();
  double pace(double time) const;
  void schedule();
  std::map<std::string, double*> memory();
  std::map<std::string, std::vector<double>*> lists();
  void restore(const column::Restart& restart);
  void survey(double time, double dt);
  void expose_links(double time);
  void time_exhaust();

  const Plan& plan_;
  column::AmbientTable& table_;
  const column::Plume& plume_;
  column::Cells& cells_;
  column::Ledger& ledger_;
  column::Handover handover_;
  const bool rises_;
  Stack stack_;
  Lining lining_;
  Vents vents_;
  Tenability tenability_;
  Detectors detectors_;
  double under_ceiling_ = 0;  // the warmth of the air that a ceiling jet takes in
  bool reaches_end_ = false;
  double released_ = 0, exposed_ = 0;  // the source's deficit at the last exchange, and step

  double time_, due_ = 0;
  double seen_ = 0, taken_ = 0;        // the end of the last step, and the intake until then
  double share_;                       // of the room that may move between exchanges
  double intake_ = 0, allowance_ = 0;  // the plume's lately, and the most until the next exchange
  double drift_ = 0, arrival_ = column::kNone;
  Parcel debt_;
  Layer vented_;
  double absorbed_ = 0;
  std::vector<double> wanted_;
  std::vector<double> filled_;  // the fraction of the room that the plume fills below each face
  std::vector<Layer> bands_;
};

}  // namespace plumewave::room
