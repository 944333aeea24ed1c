// Where the plume's fluid has come from and where it has gone.
#pragma once

#include "column/cells.hpp"

namespace plumewave::column {

// What a room has yet to act on.
struct Handover {
  Rows gained;
  double taken = 0;  // the mass among that
  std::vector<Parcel> shed;
};

class Ledger {
 public:
  Ledger(const Plume& plume, const Cells& cells, bool has_lid);

  Handover* handover = nullptr;

  void release(const Parcel& parcel) { enter(kReleased, parcel, plume_.ambient(0)); }
  void gain(const Parcel& parcel, Index cell);
  void gain(const Rows& rows, Index count, double factor = 1);

  // Fluid that leaves from the cell after the last has escaped.
  void shed(const Parcel& parcel, Index cell) { leaving_.add(cell, parcel); }
  void shed(const Rows& rows, Index count) { accumulate(leaving_, rows, count, 1); }

  // Takes what has left to the levels where it floats: all of it, or all that matters yet.
  void settle(bool all);

  Parcel total(Total which) const;  // but for `kStored`
  const double* tally(int which) const;
  int tallies() const { return tallies_.count; }

 private:
  static void accumulate(Rows& sums, const Rows& rows, Index count, double factor);
  double enter(Total which, const Parcel& parcel, const Ambient& around);
  Index intrude(const Parcel& parcel, Index from);

  const Plume& plume_;
  const Cells& cells_;
  const bool has_lid_;
  Parcel totals_[kTotals];
  Rows gained_, leaving_, tallies_;
};

}  // namespace plumewave::column
