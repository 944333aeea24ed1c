// The Python face of a room.
#pragma once

#include "binding_tools.hpp"
#include "plumewave/room.hpp"

namespace plumewave::room {

// Makes a `T` of the fields of one row.
template <class T, class... Fields>
T row_from(py::handle row) {
  return std::apply([](Fields... all) { return T{all...}; }, row.cast<std::tuple<Fields...>>());
}

template <class T, class... Fields>
std::vector<T> rows_from(py::handle rows) {
  std::vector<T> found;
  for (const py::handle row : rows) found.push_back(row_from<T, Fields...>(row));
  return found;
}

// Reads what `plumewave._room.plan.make_plan` returns.
inline Plan plan_from(py::handle p) {
  using D = double;
  using N = std::size_t;
  return {member(p, "volume"),
          member<bool>(p, "is_air"),
          member<bool>(p, "moves_mass"),
          member(p, "diffusivity"),
          member(p, "heat_capacity"),
          member(p, "least"),
          member(p, "greatest"),
          copied(p.attr("layers")),
          copied(p.attr("faces")),
          copied(p.attr("levels")),
          copied(p.attr("heights")),
          copied(p.attr("outside")),
          rows_from<Opening, N, N, D, D>(p.attr("openings")),
          copied(p.attr("fans")),
          member<std::size_t>(p, "exhausts"),
          pieces_from(p.attr("flows")),
          copied(p.attr("jets")),
          copied(p.attr("bands")),
          rows_from<Patch, N, D, D, D, D, D>(p.attr("patches")),
          copied(p.attr("capacities")),
          copied(p.attr("conductances")),
          member(p, "radiated"),
          row_from<Optics, D, D, D, D>(p.attr("optics")),
          rows_from<Link, D, D, D, D>(p.attr("links")),
          member(p, "fan_delay"),
          copied(p.attr("outputs")),
          member(p, "mark"),
          row_from<Limits, D, D, D>(p.attr("limits"))};
}

}  // namespace plumewave::room
