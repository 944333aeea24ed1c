// The Python face of the real column: arrays in, arrays out, and the GIL released in between.
#include "binding_tools.hpp"
#include "column/transport.hpp"
#include "plumewave/spacing.hpp"
#include "room_bindings.hpp"

using namespace pybind11::literals;

namespace plumewave::column {
namespace {

// Reads a `plumewave._real.kernel.Setup`.
Setup setup_from(py::handle s) {
  const auto length = [&](const char* name) {
    const auto [fixed, per_root_area] = member<std::pair<double, double>>(s, name);
    return Length{fixed, per_root_area};
  };
  const auto [upward, eastward, northward] = member<std::array<double, 3>>(s, "direction");
  Setup setup{
      member<std::string>(s, "fluid"),
      member<bool>(s, "leaning"),
      {member(s, "entrainment"),
       member(s, "wind_entrainment"),
       member(s, "wind_exponent"),
       length("edge"),
       length("wall"),
       member(s, "drag"),
       member(s, "up"),
       {}},
      {member(s, "shape_factor"), member(s, "buoyancy_shape_factor")},
      length("radius"),
      {upward, eastward, northward, member<bool>(s, "is_pure"), member<bool>(s, "may_be_point")},
      {copied(s.attr("times")), copied(s.attr("levels")), copied(s.attr("ambient"))}};
  const std::vector<double> constants = copied(s.attr("constants"));
  if (constants.size() > std::size(setup.constants.fluid)) {
    throw py::value_error("the fluid has too many constants");
  }
  std::copy(constants.begin(), constants.end(), setup.constants.fluid);
  return setup;
}

// Reads a `plumewave._real.kernel.Moments`.
Moments moments_from(py::handle m) {
  Moments moments{copied(m.attr("channels")), copied(m.attr("buoyancy")),
                  member<bool>(m, "has_flow"), member<bool>(m, "may_collapse")};
  const std::size_t count = moments.buoyancy.size(), size = moments.channels.size();
  if (count == 0 || size % count || size / count <= kFirstCarried) {
    throw py::value_error("each moment needs a row of channels");
  }
  return moments;
}

double highest(py::handle given, py::handle range, double height) {
  const Setup setup = setup_from(given);
  const Moments moments = moments_from(range);
  const WithoutGil unlocked;
  return highest_top(setup, moments, height);
}

// Returns the members of a `plumewave._real.grid.Grid`. Without a `source` or a `prior`, the cells
// are not fitted to any top.
py::tuple spacing(py::handle given, py::handle range, double height, double power,
                  std::optional<std::size_t> cells, py::handle source, py::handle prior) {
  const Setup setup = setup_from(given);
  const Moments moments = moments_from(range);
  std::optional<Course> course;
  if (!source.is_none() || !prior.is_none()) course.emplace().prior = copied(prior);
  if (!source.is_none()) course->source = pieces_from(source);
  Spacing found;
  {
    const WithoutGil unlocked;
    found = choose_spacing(setup, moments, height, power, cells, course);
  }
  return py::make_tuple(array_of(found.faces), array_of(found.centres), found.origin, found.power,
                        found.has_inlet);
}

// A `Record` with its arrays.
struct OwnedRecord {
  // The profiles are one block: the allocator keeps that for the next run, but would hand smaller
  // ones back to the system, and faulting them in again takes a good part of a default run.
  OwnedRecord(std::vector<int> wanted, std::size_t times, std::size_t cells, std::size_t slots)
      : profiles({wanted.size(), times, cells}),
        measures({std::size_t(kMeasures), times}),
        totals({std::size_t(kTotals), slots, times}),
        record{std::move(wanted), times, profiles.mutable_data(), measures.mutable_data(),
               totals.mutable_data()},
        sizes_{profiles.size(), measures.size(), totals.size()} {}

  void clear() const {
    std::fill_n(record.profiles, sizes_[0], 0.0);
    std::fill_n(record.measures, sizes_[1], 0.0);
    std::fill_n(record.totals, sizes_[2], 0.0);
  }

  py::dict result() const {
    return py::dict("profiles"_a = profiles, "measures"_a = measures, "totals"_a = totals);
  }

  Array profiles, measures, totals;
  Record record;

 private:
  py::ssize_t sizes_[3];
};

// Hands a step to the NumPy reference, which works on views of the solver's own rows.
Exchange step_in_python(const py::handle advance, const Step& step, Index slots, Index ambient) {
  const py::gil_scoped_acquire gil;
  const auto view = [&](const double* rows, Index count) {
    const Index item = sizeof(double);
    return py::array_t<double>({count, step.count}, {step.stride * item, item}, rows + step.first,
                               py::none());
  };
  const py::tuple found =
      advance(view(step.before, slots), view(step.ambient, ambient),
              view(step.weights, kWeightRows), Array({3, kSlots}, step.inflow[0]), step.dt,
              view(step.after, slots), view(step.entrained, 1), view(step.thrust, 1));
  Exchange exchange{};
  const std::vector<double> passed = copied(found[0]), gained = copied(found[1]);
  std::copy_n(passed.begin(), std::min<std::size_t>(passed.size(), kSlots), exchange.passed);
  std::copy_n(gained.begin(), std::min<std::size_t>(gained.size(), kSlots), exchange.gained);
  exchange.growth = found[2].cast<double>();
  return exchange;
}

// Reads a `plumewave._real.kernel.Schedule`.
py::dict run(py::handle given, py::handle cells, py::handle plan, std::vector<int> wanted,
             const py::function& progress) {
  Setup setup = setup_from(given);
  const auto slots = member<std::size_t>(given, "slots");
  Spacing spacing{copied(cells.attr("faces")), copied(cells.attr("centres")),
                  member(cells, "origin"), member(cells, "power"),
                  member<bool>(cells, "has_inlet")};
  const std::size_t count = spacing.centres.size();
  const std::vector<double> n_squared = copied(plan.attr("n_squared"));
  const auto has_lid = member<bool>(plan, "has_lid");
  const py::object advance = plan.attr("advance");
  Run run{pieces_from(plan.attr("source")),
          copied(plan.attr("times")),
          copied(plan.attr("prior")),
          member<std::string>(plan, "scheme") == "kt",
          member<bool>(plan, "stratified"),
          member(plan, "cfl"),
          member(plan, "front_speed"),
          member(plan, "leap_tolerance"),
          member<std::string>(plan, "instruction_set"),
          {}};
  if (!advance.is_none()) {
    const auto ambient = Index(py::cast<Array>(given.attr("ambient")).shape(2));
    run.advance = [&, ambient](const Step& step) {
      return step_in_python(advance, step, Index(slots), ambient);
    };
  }
  Restart restart{copied(plan.attr("state")), copied(plan.attr("state_ambient")),
                  copied(plan.attr("memory"))};
  const OwnedRecord owned(std::move(wanted), run.times.size(), count, slots);
  std::optional<room::OwnedRun> room;
  if (!plan.attr("room").is_none()) {
    run.room = &room.emplace(plan.attr("room"), run.times.size(), count).run;
  }

  const auto poll = polling(progress);
  Counts counts;
  {
    const WithoutGil unlocked;
    owned.clear();
    const Grid grid = grid_of(std::move(spacing), n_squared, has_lid);
    counts = simulate(std::move(setup), grid, run, restart, owned.record, poll);
  }
  restart.state.insert(restart.state.end(), restart.ambient.begin(), restart.ambient.end());
  py::dict result = owned.result();
  result["state"] = Array({restart.state.size() / count, count}, restart.state.data());
  result["memory"] = array_of(restart.memory);
  if (room) result["room"] = room->result();
  result["counts"] = py::dict("steps"_a = counts.steps, "cell_updates"_a = counts.cell_updates,
                              "leaps"_a = counts.leaps);
  return result;
}

// One steady plume for each row of `channels`, at the matching time.
py::dict steady_plumes(py::handle given, const Array& channels, const Array& times,
                       const Array& centres, double height, bool has_lid, double tolerance,
                       std::vector<int> wanted) {
  const Setup setup = setup_from(given);
  const auto count = std::size_t(times.size());
  if (channels.ndim() != 2 || std::size_t(channels.shape(0)) != count) {
    throw py::value_error("each time needs a row of channels");
  }
  const std::vector<double> levels = copied(centres), all = copied(channels), when = copied(times);
  const OwnedRecord owned(std::move(wanted), count, levels.size(),
                          member<std::size_t>(given, "slots"));
  {
    const WithoutGil unlocked;
    owned.clear();
    Record record = owned.record;
    for (std::size_t k = 0; k < count; ++k) {
      const auto row = all.begin() + Index(k * all.size() / count);
      steady(setup, {row, row + Index(all.size() / count)}, when[k], levels, height, has_lid,
             tolerance, record);
      record.profiles += levels.size(), ++record.measures, ++record.totals;
    }
  }
  return owned.result();
}

}  // namespace

void bind(py::module_& module) {
  module.def("simulate", &run, "setup"_a, "grid"_a, "schedule"_a, "wanted"_a, "progress"_a);
  module.def("steady", &steady_plumes, "setup"_a, "channels"_a, "times"_a, "centres"_a, "height"_a,
             "has_lid"_a, "tolerance"_a, "wanted"_a);
  module.def("highest_top", &highest, "setup"_a, "moments"_a, "height"_a);
  module.def("spacing", &spacing, "setup"_a, "moments"_a, "height"_a, "power"_a, "cells"_a,
             "source"_a, "prior"_a);
  py::register_local_exception<Indivisible>(module, "Indivisible", PyExc_ValueError);
  py::register_local_exception<Overflow>(module, "Overflow", PyExc_OverflowError);
  static const py::handle stoppage = py::exception<Stoppage>(module, "Stoppage").release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const Stoppage& failure) {
      py::set_error(stoppage, py::make_tuple(failure.what(), failure.time, failure.z));
    }
  });
}

}  // namespace plumewave::column
