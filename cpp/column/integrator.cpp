#include "column/integrator.hpp"

namespace plumewave::column {
namespace {

constexpr double kUpwindCfl = 1.5, kCentralCfl = 0.8;
constexpr double kSmoothCfl = 1.12;  // of that, for short steps, which hold no nose;
constexpr double kOutrun = 1.2;      // and beyond which a step is retaken
constexpr double kNoseCells = 2.5;   // that a nose may cross in a step
constexpr double kNose = 0.7;        // of the whole flux of mass: a nose's own is less
constexpr double kMostShortSteps = 4, kMostChange = 0.05;  // in a long step

}  // namespace

Integrator::Integrator(const Schedule& schedule, const Plume& plume, Cells& cells, Inlet& inlet,
                       Ledger& ledger, Counts& counts)
    : fields(kProfiles + plume.carried, cells.count),
      schedule_(schedule),
      plume_(plume),
      cells_(cells),
      inlet_(inlet),
      ledger_(ledger),
      counts_(counts),
      cfl_(schedule.central ? kCentralCfl : kUpwindCfl) {
  arrays.constants = &plume.constants, arrays.waves = wave_speeds(plume.shape, 1);
  arrays.central = schedule.central, arrays.passives = plume.setup.passives;
  arrays.stride = cells.state.stride, arrays.weights = cells.weights[0];
  arrays.ambient = cells.ambient[0], arrays.passive_ambient = cells.passive_ambient[0];
  arrays.settling = plume.setup.settling.empty() ? nullptr : cells.settling[0];
  arrays.state = cells.state[0], arrays.before = saved_[0];
  arrays.gained = gained_[0], arrays.shed = shed_[0], arrays.escaped = &escaped_[0];
  arrays.lower = lower_[0], arrays.centre = centre_[0], arrays.upper = upper_[0];
  arrays.intake = intake_[0], arrays.passed = passed_[0];
  arrays.local = local_[0];
}

// The steps part where that costs least, among the faces at which no jump is reconstructed. A nose
// engulfs too abruptly for long steps.
void Integrator::observe(const Crossing& feed) {
  arrays.dt = pace > 0 ? cfl_ / pace : 1e-100, arrays.count = reach();
  arrays.inflow[0] = &(feed.passes && cells_.filled() ? feed.end : nothing_)[0];
  cells_.transport.observe(arrays, fields[0]);
  double above = pace / kMostShortSteps, least = 0.8 * pace * double(arrays.count);
  split_ = 0;
  for (Index i = 0; i < arrays.count; ++i) {
    if (local_[kEngulfing][i] > 0 && local_[kOwnFlow][i] < kNose * centre_[kMass][i]) return;
  }
  for (Index i = arrays.count - 1; i >= kBlock; --i) {
    above = max(above, local_[kPace][i]);
    if (i % kBlock || !(min(local_[kThrough][i - 2], local_[kThrough][i - 1]) > 0)) continue;
    const double cost = pace * double(i) + above * double(arrays.count - i);
    if (cost < least) least = cost, split_ = i, upper_pace_ = above;
  }
}

double Integrator::step(double time, double stop) {
  const std::size_t piece = schedule_.source.piece_at(time);
  const double end = min(stop, schedule_.source.end(piece)), remaining = end - time;
  // Equal steps to the end, so that the last is not a sliver.
  const auto stable = [&] {
    const double slower =
        split_ ? max(upper_pace_, clamp(cfl_ * haste / kMostChange, pace / kMostShortSteps, pace))
               : pace;
    return remaining / max(std::ceil(remaining * slower / cfl_), 1);
  };
  double dt = stable();
  while (!attempt(piece, time, dt)) {
    copy(saved_, cells_.state, arrays.count);
    if (!std::isfinite(pace + upper_pace_)) pace = upper_pace_ = 0;
    dt = stable() < dt ? max(stable(), dt / 16) : dt / 2;
    if (!(time + dt > time)) {
      throw Stoppage("the time step shrank to nothing", time, cells_.faces[cells_.filled()]);
    }
  }
  ledger_.release(released_);
  ledger_.gain(delivered_ - released_, 0), ledger_.shed(refused_, 0);
  ledger_.gain(gained_, arrays.count), ledger_.shed(shed_, arrays.count);
  if (arrays.count == cells_.count) ledger_.shed(escaped_, cells_.count);
  return dt < remaining ? time + dt : end;
}

// Fails if the fluid outran the step, or lost its mass.
bool Integrator::attempt(std::size_t piece, double time, double dt) {
  const Index count = arrays.count = reach(), filled = cells_.filled();
  const double parts =
      split_ && split_ < filled ? clamp(std::ceil(dt * pace / (kSmoothCfl * cfl_)), 1, 16) : 1;
  const Index split = parts > 1 ? split_ : count;
  const double brief = dt / parts;
  cells_.set_time(time + dt / 2);
  copy(cells_.state, saved_, count);
  gained_.clear(), shed_.clear();
  escaped_ = released_ = delivered_ = refused_ = trend_ = 0;
  pace = 0;
  for (double part = 0; part < parts; ++part) {
    inlet_.sample(piece, time + part * brief, brief);
    double entering = 0;
    for (int moment = 0; moment < 3; ++moment) {  // by Simpson's rule, as in the step
      const Crossing& crossing = inlet_.moments[moment];
      const double weight = brief * (moment == 1 ? 4.0 / 6 : 1.0 / 6);
      released_ += weight * crossing.source, delivered_ += weight * crossing.end;
      if (!crossing.passes) refused_ += weight * crossing.end;
      arrays.inflow[moment] = &(crossing.passes ? crossing.end : nothing_)[0];
      entering = max(entering, crossing.pace);
    }
    if (part > 0) copy(cells_.state, before_, split);
    const bool outruns = entering * brief > kOutrun * cfl_;
    pace = max(pace, outruns ? entering : advance(part > 0 ? before_ : saved_, 0, split, brief));
    if (!(pace * brief <= kOutrun * cfl_)) return false;
    if (part + 1 < parts) trend_ += escaped_;
  }
  double upper = pace;
  if (split < count) {
    // The least-squares line, with no flux of mass, momentum or source fluid below zero.
    const Parcel& total = escaped_;
    trend_ = 6 * parts / (parts * parts - 1) * ((parts - 1) / 2 * total - trend_);
    for (const int slot : {kMass, kMomentum, plume_.slots()}) {
      const double most = max(total[slot], 0);
      if (abs(trend_[slot]) > most) trend_ *= most / abs(trend_[slot]);
    }
    for (int moment = 0; moment < 3; ++moment) {
      handed_[moment] = (total + (moment - 1.0) * trend_) / dt;
      arrays.inflow[moment] = &handed_[moment][0];
    }
    escaped_ = 0;
    upper = upper_pace_ = advance(saved_, split, count, dt);
  }
  const Survey survey = cells_.transport.survey(arrays, plume_.rows());
  if (!survey.admissible || !(upper * dt <= kOutrun * cfl_)) return false;
  // A nose enters one empty cell in each stage, which would hold it back among narrow cells.
  if (const Index entered = cells_.filled() - filled; entered > 2) {
    upper_pace_ = max(upper_pace_, cfl_ * double(entered) / (kNoseCells * dt));
    pace = max(pace, cfl_ * double(entered) / (kNoseCells * dt));
  }
  counts_.steps += std::uint64_t(parts), change = survey.change, haste = change / dt;
  return true;
}

double Integrator::advance(const Rows& before, Index first, Index end, double dt) {
  Step part = arrays;
  part.before = before[0];
  part.count = end - first, part.dt = dt;
  for (const double** rows : {&part.weights, &part.ambient, &part.passive_ambient, &part.before}) {
    *rows += first;
  }
  if (part.settling) part.settling += first;
  part.state += first, part.gained += first, part.shed += first;
  counts_.cell_updates += std::uint64_t(part.count);
  return schedule_.advance ? schedule_.advance(part) : cells_.transport.advance(part);
}

void Integrator::copy(const Rows& from, Rows& to, Index end) const {
  for (int slot = 0; slot < from.count; ++slot) {
    std::copy_n(from[slot], round_up(end), to[slot]);
  }
}

}  // namespace plumewave::column
