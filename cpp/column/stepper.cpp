// The real column's time loop: leap if it may, or else take a step; and look at the plume whenever
// it has changed.
#include <utility>

#include "column/integrator.hpp"
#include "column/leap.hpp"
#include "column/observer.hpp"
#include "column/recorder.hpp"
#include "column/track.hpp"
#include "room/coupling.hpp"

namespace plumewave::column {
namespace {

constexpr std::uint64_t kWorkBetweenPolls = 1 << 16;  // cell updates
constexpr double kNoticeable = 0.05;  // the change of the state after which the plume is looked at
constexpr double kSettling = 3e-8;    // the change in a step below which it may stand

// Behind a source that has stopped, W = z/2t: the fluid slows but never quite stops. The plume has
// gone when it holds this part of the most source fluid that it did.
constexpr double kGone = 1e-3;
constexpr double kLeastRemnant = 0.05;  // of the same, that must still be rising to have a top

Transport transport_for(const Setup& setup, const std::string& instruction_set) {
#ifdef PLUMEWAVE_X86
  if (instruction_set == "avx512") return avx512::transport(setup.fluid.c_str(), setup.leaning);
  if (instruction_set == "avx2") return avx2::transport(setup.fluid.c_str(), setup.leaning);
#endif
  (void)instruction_set;
  return baseline::transport(setup.fluid.c_str(), setup.leaning);
}

class Column final : public Stepper {
 public:
  Column(Setup setup, Grid grid, Schedule schedule, const Restart& restart);

  void advance_to(double output, const Poll& poll) override;
  void record(const Readings& record, std::size_t row) override;
  Restart restart() const override;
  Counts counts() const override { return counts_; }
  const std::vector<Track::Row>& track() const override { return track_.rows(); }

 private:
  std::map<std::string, double*> memory();
  void resume(const Restart& restart);
  bool leap(double stop);
  void step(double stop);
  void observe(bool at_output);
  void let_go_if_gone();

  Setup setup_;
  const Grid grid_;
  const Schedule schedule_;
  Plume plume_{setup_};
  Cells cells_{plume_, grid_, transport_for(setup_, schedule_.instruction_set)};
  Inlet inlet_{plume_, cells_, schedule_.source};
  Ledger ledger_{plume_, cells_, schedule_.has_lid};
  Leaper leaper_{schedule_, plume_, cells_, inlet_, ledger_};
  std::optional<room::Coupling> room_;

  Counts counts_;
  Integrator integrator_{schedule_, plume_, cells_, inlet_, ledger_, counts_};
  const Observer observer_{plume_, cells_, integrator_.arrays, integrator_.fields,
                           schedule_.has_lid};
  Track track_;
  Measures measures_{};
  Crossing feed_{plume_.nothing(), plume_.nothing()};  // as the last step or leap left it
  double time_ = schedule_.source.start(0), seen_at_ = time_, time_leapt_ = 0, peak_ = 0;
  double unseen_ = 0;                // the change since the last look
  double held_ = 0, most_held_ = 0;  // of source fluid: now, and since it was all fed
  std::uint64_t work_ = 0;
};

Column::Column(Setup setup, Grid grid, Schedule schedule, const Restart& restart)
    : setup_(std::move(setup)), grid_(std::move(grid)), schedule_(std::move(schedule)) {
  const auto channels = std::size_t(plume_.channels());
  if (schedule_.source.channels() != channels ||
      (!schedule_.prior.empty() && schedule_.prior.size() != channels)) {
    throw std::invalid_argument("the source's channels do not fit its fluid");
  }
  setup_.outlet.is_absolute = schedule_.room.has_value();
  cells_.set_time(time_);
  measures_[kTopHeight] = measures_[kFedTopHeight] = kNever;
  if (schedule_.room)
    room_.emplace(*schedule_.room, restart, setup_.ambient, plume_, cells_, ledger_, time_);
  if (!schedule_.prior.empty()) {
    leaper_.begin(plume_.release(schedule_.prior.data()), time_);
    feed_ = leaper_.inlet(), integrator_.pace = feed_.pace;
  } else if (restart.count("state")) {
    resume(restart);
  }
  observe(true);
}

std::map<std::string, double*> Column::memory() {
  return {{"pace", &integrator_.pace},
          {"last_change", &integrator_.change},
          {"haste", &integrator_.haste},
          {"held", &held_},
          {"most_held", &most_held_},
          {"top", &measures_[kTopHeight]},
          {"fed_top", &measures_[kFedTopHeight]},
          {"next_leap", &leaper_.next_try},
          {"longest_leap", &leaper_.longest}};
}

// If the ambient is not as it was, the plume keeps its excess over it.
void Column::resume(const Restart& restart) {
  const auto count = std::size_t(cells_.count);
  const std::vector<double>& state = restart.at("state");
  const auto ambient = restart.find("ambient");
  if (state.size() != std::size_t(plume_.rows()) * count ||
      (ambient != restart.end() && ambient->second.size() != std::size_t(plume_.carried) * count)) {
    throw std::invalid_argument("the stored plume is damaged");
  }
  for (int slot = 0; slot < plume_.rows(); ++slot) {
    std::copy_n(&state[slot * count], count, cells_.state[slot]);
  }
  for (int k = 0; k < plume_.carried; ++k) {
    for (std::size_t i = 0; i < count; ++i) {
      const double earlier = ambient == restart.end() ? 0 : ambient->second[k * count + i];
      cells_.state[kFirstCarried + k][i] += state[i] * (cells_.ambient[k][i] - earlier);
    }
  }
  for (const auto& [name, value] : memory()) {
    if (restart.count(name)) *value = restart.at(name).at(0);
  }
  inlet_.resume(restart, time_);
  feed_ = inlet_.cross(plume_.release(schedule_.source, 0, time_), time_);
}

Restart Column::restart() const {
  Restart saved;
  const auto put = [&](const char* name, const Rows& rows, int count) {
    for (int row = 0; row < count; ++row) {
      saved[name].insert(saved[name].end(), rows[row], rows[row] + cells_.count);
    }
  };
  put("state", cells_.state, plume_.rows());
  put("ambient", cells_.ambient, plume_.carried);
  saved["reduced_gravity"] = observer_.own_gravity();
  for (const auto& [name, value] : const_cast<Column&>(*this).memory()) saved[name] = {*value};
  inlet_.save(saved, time_);
  if (room_) room_->save(saved);
  return saved;
}

void Column::advance_to(double output, const Poll& poll) {
  if (output > schedule_.source.end(schedule_.source.count() - 1)) {
    throw std::invalid_argument("the source ends before the run");
  }
  while (time_ < output) {
    const double stop = min(output, room_ ? room_->due() : plume_.next_knot(time_));
    if (!leap(stop)) step(stop);
    const bool at_output = time_ >= output;
    const bool is_awaited = room_ && room_->awaits_plume() && cells_.filled() == cells_.count;
    if (plume_.varies()) ledger_.settle(false);  // against the ambient that it left into
    if (at_output || unseen_ >= kNoticeable) let_go_if_gone();
    if (room_ && room_->follow(time_, at_output)) {
      inlet_.forget(), leaper_.forget();
      unseen_ += room_->moved();
      leaper_.room_drift = room_->drift();
      work_ += std::uint64_t(4 * cells_.count);
    }
    if (at_output || is_awaited || unseen_ >= kNoticeable) observe(at_output);
    if (work_ >= kWorkBetweenPolls) work_ = 0, poll(time_);
  }
}

bool Column::leap(double stop) {
  double reached = time_;
  if (integrator_.change <= kSettling && !room_) {
    reached = leaper_.stand(time_, stop);
    counts_.steps += reached > time_;
  }
  if (reached == time_ && (reached = leaper_.leap(time_, stop, measures_[kRiseTime])) > time_) {
    time_leapt_ += reached - time_, integrator_.change = 1;
    ++counts_.leaps;
    work_ += std::uint64_t(16 * cells_.count);
  }
  if (reached == time_) return false;
  time_ = reached, feed_ = leaper_.inlet(), unseen_ = kNoticeable;
  return true;
}

void Column::step(double stop) {
  const std::uint64_t updates = counts_.cell_updates;
  time_ = integrator_.step(time_, stop), feed_ = inlet_.moments[2];
  // With nothing in the cells, any change is the source's.
  unseen_ += cells_.filled() ? integrator_.change : kNoticeable;
  work_ += 16 + (counts_.cell_updates - updates) * (schedule_.advance ? 1000 : 1);
}

void Column::let_go_if_gone() {
  held_ = 0;
  for (Index i = 0; i < cells_.count; ++i) {
    const double ambient = cells_.state[kMass][i] * cells_.passive_ambient[0][i];
    held_ += cells_.width(i) * (cells_.state[plume_.slots()][i] - ambient);
  }
  most_held_ = max(most_held_, held_);
  if (feed_.passes || held_ > kGone * most_held_) return;
  for (Index i = 0; i < cells_.count; ++i) {
    if (cells_.state[kMass][i] != 0) ledger_.shed(cells_.width(i) * cells_.state.at(i), i);
  }
  cells_.state.clear();
  most_held_ = integrator_.pace = 0;
}

void Column::observe(bool at_output) {
  cells_.set_time(time_);
  ledger_.settle(at_output);
  integrator_.observe(feed_);
  measures_ = observer_.measures(feed_, measures_, time_ - std::exchange(seen_at_, time_),
                                 kLeastRemnant * most_held_);
  if (feed_.passes && observer_.is_joined()) most_held_ = held_;
  measures_[kTimeLeapt] = time_leapt_;
  const Parcel escaped = ledger_.total(kEscaped);
  measures_[kEscapedMass] = escaped[kMass], measures_[kEscapedTracer] = escaped[plume_.slots()];
  if (room_) room_->observe(time_, observer_, measures_);
  track_.add(time_, measures_, ledger_, cells_.count);
  peak_ = max(peak_, measures_[kTopHeight]), unseen_ = 0;
  // Finding where the fluid floats may pass through every layer of the ambient.
  work_ += std::uint64_t(cells_.count) + setup_.ambient.levels.size();
}

void Column::record(const Readings& record, std::size_t row) {
  const Recorder recorder(plume_, record, row, std::size_t(cells_.count));
  Index count = integrator_.arrays.count;
  while (count > 0 && cells_.centre(count - 1) >= measures_[kTopHeight]) --count;
  recorder.profiles(integrator_.fields, count);
  if (measures_[kFedTopHeight] > cells_.centre(0) && !feed_.centre.is_nothing()) {
    recorder.cell(0, cells_.centre(0), feed_.centre, feed_.source[plume_.slots()]);
  }
  measures_[kPeakTopHeight] = max(std::exchange(peak_, 0), measures_[kTopHeight]);
  recorder.measures(measures_);
  Parcel stored = cells_.content(cells_.state);
  stored[kMomentum] = observer_.stored_buoyancy();
  recorder.total(kStored, stored);
  for (const Total which : {kReleased, kGained, kDetrained, kEscaped}) {
    recorder.total(which, ledger_.total(which));
  }
  for (int which = 0; which < ledger_.tallies(); ++which)
    recorder.tally(which, ledger_.tally(which));
  if (room_) room_->record(record.room, row);
}

}  // namespace

std::unique_ptr<Stepper> Stepper::make(Setup setup, Grid grid, Schedule schedule,
                                       const Restart& restart) {
  return std::make_unique<Column>(std::move(setup), std::move(grid), std::move(schedule), restart);
}

}  // namespace plumewave::column
