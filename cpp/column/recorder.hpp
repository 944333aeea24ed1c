// Writes one row of a `Readings`.
#pragma once

#include "column/heights.hpp"
#include "column/rows.hpp"
#include "physics/fields.hpp"

namespace plumewave::column {

class Recorder {
 public:
  Recorder(const Plume& plume, const Readings& record, std::size_t row, std::size_t cells)
      : plume_(plume), record_(record), row_(row), cells_(cells) {
    for (std::size_t k = 0; k < record.wanted.size(); ++k) {
      const int which = record.wanted[k];
      if (which < 0 || which >= kProfiles + plume.carried) {
        throw std::invalid_argument("there is no such profile");
      }
      profiles_[which] = record.profiles + (k * record.times + row) * cells;
      std::fill_n(profiles_[which], cells, 0.0);
    }
  }

  // The fields of the steady plume that has this flux at z.
  void cell(std::size_t i, double z, const Amount& flux, double tracer) const {
    const Rates<double> rates = plume_.rates(flux, plume_.ambient(z));
    put_fields(plume_.shape, flux.slots, plume_.carried, tracer, rates,
               [&](int which, double value) {
                 if (profiles_[which]) profiles_[which][i] = value;
               });
  }

  void profiles(const Rows& fields, Index count) const {
    for (const int which : record_.wanted) std::copy_n(fields[which], count, profiles_[which]);
  }

  void measures(const Measures& found) const {
    for (std::size_t k = 0; k < kMeasures; ++k)
      record_.measures[k * record_.times + row_] = found[k];
  }

  void total(Total which, const Parcel& parcel) const {
    for (std::size_t slot = 0; slot < parcel.size(); ++slot) {
      record_.totals[(which * parcel.size() + slot) * record_.times + row_] = parcel[slot];
    }
  }

  void tally(int which, const double* values) const {
    std::copy_n(values, cells_, record_.tallies + (which * record_.times + row_) * cells_);
  }

 private:
  const Plume& plume_;
  const Readings& record_;
  const std::size_t row_, cells_;
  double* profiles_[kProfiles + kMostCarried] = {};  // null unless wanted
};

}  // namespace plumewave::column
