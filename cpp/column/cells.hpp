// The grid, with the plume's state and the ambient's mean in each cell.
#pragma once

#include "column/plume.hpp"
#include "column/rows.hpp"
#include "column/transport.hpp"

namespace plumewave::column {

class Cells {
 public:
  Cells(Plume& plume, const Grid& grid, Transport compiled);

  const Transport transport;
  const Index count;
  const double* const faces;
  Rows weights, ambient, passive_ambient, settling, state;

  double height() const { return faces[count]; }
  double width(Index i) const { return weights[kWidth][i]; }
  double centre(Index i) const { return (faces[i] + faces[i + 1]) / 2; }
  Index filled() const;  // one more than the highest cell that is not empty

  // Brings the plume's ambient, and the cells', to `time`.
  void set_time(double time);

  // The mean rate at which the ambient's value of a carried quantity changes, below a face.
  double drift(int carried, Index end) const;

  Ambient around(Index i) const {
    Ambient here;
    for (int k = 0; k < plume_.ambient_size; ++k) here[k] = ambient[k][i];
    return here;
  }

  // What a state holds in all.
  Parcel content(const Rows& rows) const;

 private:
  void average(std::size_t row, Rows& means) const;

  Plume& plume_;
  Rows early_, late_;  // the means at the ambient's two nearest times
  std::size_t row_ = SIZE_MAX;
  double time_ = kNone;
};

}  // namespace plumewave::column
