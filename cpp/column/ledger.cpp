#include "column/ledger.hpp"

#include <numeric>
#include <utility>

namespace plumewave::column {
namespace {

constexpr double kWorthSettling = 3e-3;  // of all that is leaving

}  // namespace

Ledger::Ledger(const Plume& plume, const Cells& cells, bool has_lid)
    : plume_(plume),
      cells_(cells),
      has_lid_(has_lid),
      gained_(plume.rows(), cells.count),
      leaving_(plume.rows(), cells.count),
      tallies_(tallies_of(plume.setup), cells.count) {
  for (Parcel& total : totals_) total = plume.nothing();
}

void Ledger::accumulate(Rows& sums, const Rows& rows, Index count, double factor) {
  for (int slot = 0; slot < rows.count; ++slot) {
    double* sum = sums[slot];
    const double* row = rows[slot];
    for (Index i = 0; i < count; ++i) sum[i] += factor * row[i];
  }
}

void Ledger::gain(const Parcel& parcel, Index cell) {
  gained_.add(cell, parcel);
  if (handover) handover->gained.add(cell, parcel), handover->taken += parcel[kMass];
}

void Ledger::gain(const Rows& rows, Index count, double factor) {
  accumulate(gained_, rows, count, factor);
  if (!handover) return;
  accumulate(handover->gained, rows, count, factor);
  handover->taken += factor * std::reduce(rows[kMass], rows[kMass] + count);
}

Parcel Ledger::total(Total which) const {
  Parcel found = totals_[which];
  for (int slot = 0; slot < plume_.rows() && which == kGained; ++slot) {
    found[slot] = std::reduce(gained_[slot], gained_[slot] + cells_.count);
  }
  return found;
}

const double* Ledger::tally(int which) const {
  const int extra = which - kTallies - plume_.setup.passives;
  if (extra >= 0 && extra % 2 == 0) return gained_[plume_.setup.tallied[std::size_t(extra / 2)]];
  return which == kEntrainedMass ? gained_[kMass] : tallies_[which];
}

// Returns the buoyancy, which takes the place of momentum in a total.
double Ledger::enter(Total which, const Parcel& parcel, const Ambient& around) {
  const double buoyancy = plume_.buoyancy(plume_.active(parcel), around);
  for (int slot = 0; slot < plume_.rows(); ++slot) {
    totals_[which][slot] += slot == kMomentum ? buoyancy : parcel[slot];
  }
  return buoyancy;
}

void Ledger::settle(bool all) {
  const double *mass = leaving_[kMass], *tracer = leaving_[plume_.slots()];
  const Index count = cells_.count;
  const double least = all ? 0 : kWorthSettling * std::reduce(mass, mass + count + 1);
  Index level = count - 1;
  Parcel parcel = plume_.nothing();
  for (Index i = count; i >= 0; --i) {
    if (!(abs(mass[i]) > least || (all && tracer[i] != 0))) continue;
    for (int slot = 0; slot < plume_.rows(); ++slot)
      parcel[slot] = std::exchange(leaving_[slot][i], 0);
    if (handover) handover->shed.push_back(parcel);
    const bool escapes = i == count;
    const double buoyancy = escapes ? enter(kEscaped, parcel, plume_.ambient(cells_.height()))
                                    : enter(kDetrained, parcel, cells_.around(i));
    if (!escapes) {
      tallies_[kDetrainedMass][i] += parcel[kMass];
      tallies_[kDetrainedBuoyancy][i] += buoyancy;
    }
    // Heavy fluid floats near where that from the cell above did.
    const bool sinks = plume_.constants.up * buoyancy < 0;
    if (!escapes || has_lid_) level = intrude(parcel, std::min(i, sinks ? level : count - 1));
  }
}

// The two cells about the level share the parcel, so that their mean height is the level. Returns
// the upper one.
Index Ledger::intrude(const Parcel& parcel, Index from) {
  const Amount fluid = plume_.active(parcel);
  const auto lift = [&](Index i) {
    return fluid.mass() > 0 ? plume_.lift(fluid, cells_.around(i)) : 0;
  };
  const auto put = [&](Index i, double share) {
    tallies_[kIntrudedMass][i] += share * fluid.mass();
    for (int k = 0; k < plume_.setup.passives; ++k) {
      tallies_[kTallies + k][i] += share * parcel[plume_.slots() + k];
    }
    int row = kTallies + plume_.setup.passives - 1;
    for (const int slot : plume_.setup.tallied) tallies_[row += 2][i] += share * parcel[slot];
  };
  double here = lift(from);
  const Index way = here > 0 ? 1 : -1;
  for (Index next = from + way; here != 0 && next >= 0 && next < cells_.count; next += way) {
    const double there = lift(next);
    if ((there > 0) != (here > 0)) {
      const double share = here / (here - there);
      put(from, 1 - share), put(next, share);
      return std::max(from, next);
    }
    from = next, here = there;
  }
  put(from, 1);
  return from;
}

}  // namespace plumewave::column
