// The Python face of a room.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "plumewave/room.hpp"

namespace plumewave::room {

// A `Run` with its arrays.
class OwnedRun {
  using Array = pybind11::array_t<double, pybind11::array::c_style | pybind11::array::forcecast>;

 public:
  // Reads a `plumewave._real.room.plan.Plan`.
  OwnedRun(pybind11::handle given, std::size_t times, std::size_t cells)
      : run{plan_from(given), numbers(given, "memory")},
        profiles_({times, std::size_t(3), run.plan.outputs.size() - 1}),
        ambient_({times, cells}),
        measures_({times, std::size_t(kMeasures)}) {
    run.profiles = profiles_.mutable_data();
    run.ambient = ambient_.mutable_data();
    run.measures = measures_.mutable_data();
  }

  pybind11::tuple result() const {
    const Array memory(pybind11::ssize_t(run.memory.size()), run.memory.data());
    return pybind11::make_tuple(profiles_, ambient_, measures_, memory);
  }

  Run run;

 private:
  static std::vector<double> numbers(pybind11::handle object, const char* name) {
    const auto array = object.attr(name).cast<Array>();
    return {array.data(), array.data() + array.size()};
  }

  static Plan plan_from(pybind11::handle p) {
    const auto number = [&](const char* name) { return p.attr(name).cast<double>(); };
    const pybind11::object flows = p.attr("flows");
    Plan plan{number("volume"),
              p.attr("is_air").cast<bool>(),
              p.attr("moves_mass").cast<bool>(),
              number("diffusivity"),
              number("heat_capacity"),
              number("least"),
              number("greatest"),
              numbers(p, "layers"),
              numbers(p, "faces"),
              numbers(p, "levels"),
              numbers(p, "heights"),
              {},
              numbers(p, "fans"),
              number("plume_coefficient"),
              {numbers(flows, "knots"), numbers(flows, "coefficients")},
              numbers(p, "bands"),
              {},
              numbers(p, "capacities"),
              numbers(p, "conductances"),
              numbers(p, "outputs"),
              number("mark")};
    for (const pybind11::handle item : p.attr("openings")) {
      const auto [level, area, share] = item.cast<std::tuple<std::size_t, double, double>>();
      plan.openings.push_back({level, area, share});
    }
    for (const pybind11::handle item : p.attr("patches")) {
      const auto [band, area, coefficient] = item.cast<std::tuple<std::size_t, double, double>>();
      plan.patches.push_back({band, area, coefficient});
    }
    return plan;
  }

  Array profiles_, ambient_, measures_;
};

}  // namespace plumewave::room
