// The Python face of the kernel: arrays in, arrays out, and the GIL released in between.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <chrono>

#include "plumewave/solver.hpp"

namespace py = pybind11;
using namespace py::literals;
using namespace plumewave;

namespace {

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;
using PackedMemory = std::array<double, 9>;

std::vector<double> copied(py::handle values) {
  const auto array = py::cast<Array>(values);
  return {array.data(), array.data() + array.size()};
}

// Reads a `plumewave._problem.Problem`.
Problem problem_from(py::handle p, std::string instruction_set) {
  const auto number = [](py::handle object, const char* name) {
    return object.attr(name).cast<double>();
  };
  std::optional<Ambient> ambient;
  if (const py::object a = p.attr("ambient"); !a.is_none()) {
    ambient = {copied(a.attr("times")),   copied(a.attr("gamma")),
               copied(a.attr("beta")),    copied(a.attr("layer_bounds")),
               copied(a.attr("layer_n")), number(a, "source_level")};
  }
  const py::object source = p.attr("source");
  return {{number(p, "shape_factor"), number(p, "buoyancy_shape_factor")},
          copied(p.attr("faces")),
          copied(p.attr("centres")),
          {copied(source.attr("knots")), copied(source.attr("coefficients"))},
          std::move(ambient),
          p.attr("scheme").cast<std::string>() == "kt" ? Scheme::kurganov_tadmor : Scheme::upwind,
          number(p, "cfl"),
          number(p, "theta"),
          p.attr("skip_settled").cast<bool>(),
          number(p, "leap_tolerance"),
          std::move(instruction_set)};
}

Memory unpacked(const PackedMemory& m) {
  const auto index = [](double v) { return v >= 0 && v < 1e15 ? std::size_t(v) : std::size_t(0); };
  return {index(m[0]), index(m[1]), {m[2], m[3], m[4]}, m[5] != 0, m[6], m[7], m[8] != 0};
}

PackedMemory packed(const Memory& m) {
  return {double(m.lower),   double(m.upper), m.source.volume, m.source.momentum, m.source.buoyancy,
          double(m.leaping), m.next_leap,     m.speed,         double(m.has_top)};
}

py::dict run(py::handle description, const Array& state, std::optional<PackedMemory> memory,
             const Array& output_times, std::string instruction_set, const py::function& progress) {
  const Problem problem = problem_from(description, std::move(instruction_set));
  const std::vector<double> times = copied(output_times);
  const auto rows = py::ssize_t(times.size()), cells = py::ssize_t(problem.centres.size());
  if (state.size() != 3 * cells) throw py::value_error("the state does not fit the grid");
  const py::ssize_t tallied = problem.ambient ? rows : 0;
  Array states({rows, py::ssize_t(3), cells}), totals({tallied, py::ssize_t(kTotals)}),
      detrained({tallied, py::ssize_t(2), cells + 1});
  py::array_t<std::uint8_t> tops({tallied, cells});
  const Snapshots snapshots{states.mutable_data(), totals.mutable_data(), detrained.mutable_data(),
                            tops.mutable_data()};

  using Clock = std::chrono::steady_clock;
  const std::function<void(double)> poll = [&, last = Clock::now()](double time) mutable {
    if (Clock::now() - last < std::chrono::milliseconds(100)) return;
    last = Clock::now();
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    progress(time);
  };
  Outcome outcome;
  {
    const py::gil_scoped_release release;
    outcome =
        solve(problem, state.data(), memory ? unpacked(*memory) : Memory{}, times, snapshots, poll);
  }
  return py::dict("states"_a = states, "totals"_a = totals, "detrained"_a = detrained,
                  "tops"_a = tops, "memory"_a = packed(outcome.memory), "steps"_a = outcome.steps,
                  "cell_updates"_a = outcome.cell_updates, "leaps"_a = outcome.leaps);
}

// Many steady plumes: each has a row of `starts` (Q, M, F), an origin, a row of `levels`, and a
// row of `n` unless all share one.
py::dict steady(const Array& starts, const Array& origins, const Array& levels, const Array& bounds,
                const Array& n, double stride) {
  const py::ssize_t plumes = origins.size(), layers = bounds.size();
  if (starts.size() != 3 * plumes || levels.ndim() != 2 || levels.shape(0) != plumes ||
      layers == 0 || (n.size() != layers && n.size() != plumes * layers)) {
    throw py::value_error("the arrays do not fit the number of plumes");
  }
  const py::ssize_t count = levels.shape(1), n_stride = n.size() == layers ? 0 : layers;
  Array profiles({plumes, count, py::ssize_t(3)}), summaries({plumes, py::ssize_t(8)});
  double *profile = profiles.mutable_data(), *summary = summaries.mutable_data();
  {
    const py::gil_scoped_release release;
    std::vector<Fluxes> fluxes;
    for (py::ssize_t i = 0; i < plumes; ++i) {
      const double* start = starts.data() + 3 * i;
      const Layers ambient{bounds.data(), n.data() + i * n_stride, std::size_t(layers)};
      fluxes.assign(std::size_t(count), Fluxes{0, 0, 0});
      const Climb plume = climb({start[0], start[1], start[2]}, origins.data()[i], ambient,
                                levels.data() + i * count, fluxes.size(), fluxes.data(), stride);
      for (const Fluxes& at : fluxes) {
        for (const double flux : {at.volume, at.momentum, at.buoyancy}) *profile++ = flux;
      }
      for (const double value :
           {plume.end.volume, plume.end.momentum, plume.end.buoyancy, plume.height,
            double(plume.stalled), plume.neutral, intrusion_level(plume, ambient, bounds.data()[0]),
            plume.rise_time}) {
        *summary++ = value;
      }
    }
  }
  return py::dict("profiles"_a = profiles, "summaries"_a = summaries);
}

Array speeds(const Array& velocity, double shape_factor, double buoyancy_shape_factor) {
  Array result({py::ssize_t(3), velocity.size()});
  auto rows = result.mutable_unchecked<2>();
  for (py::ssize_t i = 0; i < velocity.size(); ++i) {
    const WaveSpeeds c = wave_speeds({shape_factor, buoyancy_shape_factor}, velocity.data()[i]);
    rows(0, i) = c.slow, rows(1, i) = c.contact, rows(2, i) = c.fast;
  }
  return result;
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.doc() = "The compiled kernel.";
  module.def("run", &run, "problem"_a, "state"_a, "memory"_a, "times"_a, "instruction_set"_a,
             "progress"_a);
  module.def("climb", &steady, "starts"_a, "origins"_a, "levels"_a, "bounds"_a, "n"_a, "stride"_a);
  module.def("wave_speeds", &speeds, "velocity"_a, "shape_factor"_a, "buoyancy_shape_factor"_a);
  module.def("instruction_sets", &instruction_sets);
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const Breakdown& failure) {
      py::set_error(PyExc_FloatingPointError,
                    py::make_tuple(failure.what(), failure.time, failure.x));
    }
  });
}
