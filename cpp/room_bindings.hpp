// The Python face of a room.
#pragma once

#include "binding_tools.hpp"
#include "plumewave/room.hpp"

namespace plumewave::room {

// Reads a `plumewave._room.plan.Plan`.
inline Plan plan_from(py::handle p) {
  const auto [warmth, tracer, dose] = member<std::tuple<double, double, double>>(p, "limits");
  const auto [black, soot, damp, steam] = member<std::array<double, 4>>(p, "optics");
  Plan plan{member(p, "volume"),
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
            {},
            copied(p.attr("fans")),
            member<std::size_t>(p, "exhausts"),
            pieces_from(p.attr("flows")),
            copied(p.attr("jets")),
            copied(p.attr("bands")),
            {},
            copied(p.attr("capacities")),
            copied(p.attr("conductances")),
            member(p, "radiated"),
            {black, soot, damp, steam},
            {},
            member(p, "fan_delay"),
            copied(p.attr("outputs")),
            member(p, "mark"),
            {warmth, tracer, dose}};
  for (const py::handle item : p.attr("openings")) {
    const auto [level, channel, part, share] =
        item.cast<std::tuple<std::size_t, std::size_t, double, double>>();
    plan.openings.push_back({level, channel, part, share});
  }
  for (const py::handle item : p.attr("patches")) {
    const auto [band, area, still, upright, free, swept] = item.cast<std::array<double, 6>>();
    plan.patches.push_back({std::size_t(band), area, still, upright, free, swept});
  }
  for (const py::handle item : p.attr("links")) {
    const auto [share, speed, acts_at, rti] = item.cast<std::array<double, 4>>();
    plan.links.push_back({share, speed, acts_at, rti});
  }
  return plan;
}

}  // namespace plumewave::room
