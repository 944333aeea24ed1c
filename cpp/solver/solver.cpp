// The time loop: choose a step, take it, retake it if it failed, and move the window.
#include "plumewave/solver.hpp"

#include "solver/frame.hpp"
#include "solver/leap.hpp"
#include "solver/remnants.hpp"
#include "solver/require.hpp"
#include "solver/window.hpp"

namespace plumewave {
namespace {

constexpr std::uint64_t kWorkBetweenPolls = 1 << 20;  // cell updates

// What a real plume has and the paper's problem lacks.
struct RealParts {
  Gates gates;
  Budget budget;
  Remnants remnants;
  Leaper leaper;

  RealParts(const Problem& problem, Column& column)
      : gates(column, problem.shape),
        budget(problem, column),
        remnants(column, gates),
        leaper(problem, column, gates, budget) {}
};

class Solver {
 public:
  Solver(const Problem& problem, const double* state, const Memory& memory)
      : problem_(problem),
        column_(problem),
        cells_(column_.count),
        inlet_(problem, column_),
        stepper_(stepper_for(problem.instruction_set, problem.scheme == Scheme::upwind,
                             problem.ambient.has_value())),
        state_(cells_),
        spare_(cells_),
        stale_{0, cells_},
        time_(problem.source.start(0)),
        memory_(memory) {
    for (Index i = 0; i < cells_; ++i) {
      state_.set(i, {state[i], state[cells_ + i], state[2 * cells_ + i]});
    }
    window_ = {round_down(Index(std::min(memory.lower, std::size_t(cells_ - 1)))),
               round_up(Index(std::min(memory.upper, std::size_t(cells_))))};
    if (window_.empty() || !problem.skip_settled) window_ = {0, round_up(cells_)};
    step_.shape = problem.shape;
    step_.waves = wave_speeds(problem.shape, 1);
    step_.fastest = fastest_wave(problem.shape);
    step_.theta = problem.theta;
    step_.cells = {
        cells_,  column_.x.data(), column_.inverse_x.data(), column_.inverse_width.data(),
        nullptr, nullptr,          column_.width.data(),     column_.volume.data(),
        nullptr, nullptr};
    if (problem.ambient) {
      real_.emplace(problem, column_);
      step_.cells.gamma = real_->remnants.gamma.data();
      step_.cells.beta = real_->remnants.beta.data();
      step_.cells.open = real_->gates.open.data();
      step_.cells.one_sided = real_->gates.one_sided.data();
      step_.volume_passed = real_->budget.volume_passed.data();
      step_.buoyancy_passed = real_->budget.buoyancy_passed.data();
    }
    survey_ = stepper_.survey(step_.cells, state_.read(), 0, round_up(cells_));
    if (!survey_.admissible) throw std::invalid_argument("the initial state is not physical");
  }

  void advance_to(double output, const std::function<void(double)>& poll) {
    while (time_ < output) {
      const double stop = std::min(output, column_.next_knot(time_));
      if (!memory_.leaping || !leap(stop, 0)) step(stop);
      // A step, a leap or a snapshot may each climb through every layer of the ambient.
      if (real_) work_ += column_.layers().count;
      if (work_ >= kWorkBetweenPolls) {
        work_ = 0;
        poll(time_);
      }
    }
  }

  Snapshot snapshot() {
    work_ += std::uint64_t(cells_);
    if (!real_) return {std::size_t(cells_), state_.read()};
    look_at_plume();
    const double* tallies = real_->budget.tallies();
    return {std::size_t(cells_),      state_.read(),   tallies, tallies + kTotals,
            real_->gates.open.data(), column_.layers()};
  }

  Outcome outcome() {
    memory_.lower = std::size_t(window_.lower);
    memory_.upper = std::size_t(window_.upper);
    return {memory_, steps_, cell_updates_, leaps_};
  }

 private:
  Index extent() const { return state_.extent(std::min(window_.upper, cells_)); }

  Survey survey(Index lower) const {
    return stepper_.survey(step_.cells, state_.read(), lower, window_.upper);
  }

  void look_at_plume() {
    column_.set_time(time_);
    real_->gates.update(state_, stale_.lower, extent());
  }

  void step(double stop) {
    const SourceTable& source = problem_.source;
    const std::size_t piece = source.piece_at(time_);
    const double end = std::min(stop, source.end(piece));
    const bool constant = source.is_constant(piece) && !column_.varies();
    if (!constant || !alike(source.at(piece, time_), memory_.source, 0)) window_.lower = 0;
    if (real_) {
      look_at_plume();
      survey_ = survey(0);
    }

    const double natural = choose_step(piece, end - time_);
    const StepReport report = take_step(piece);
    const double dt = step_.dt, start = time_;
    time_ = dt < end - time_ ? time_ + dt : end;
    memory_.source = source.at(piece, time_);
    // The frame may have carried some of the cells surveyed out of the domain.
    survey_ = step_.shift && stale_.upper > cells_ ? survey(window_.lower) : report.survey;

    // A step cut very short says too little about which cells have settled.
    const double fraction = std::isinf(natural) ? 1 : std::min(dt / natural, 1.0);
    const Window changed =
        fraction < 0.01 || !problem_.skip_settled
            ? Window{stale_.lower, std::min(stale_.upper, cells_)}
            : Window::changed(spare_, state_, stale_.lower, std::min(stale_.upper, cells_),
                              Window::kSettled * fraction);
    const bool removed = real_ && real_->remnants.sweep(state_, window_.lower, extent(), inlet_,
                                                        memory_, real_->budget);
    const bool settled = constant && changed.empty() && !removed;
    if (settled) time_ = end;
    if (real_) {
      real_->budget.add_step(step_, report, stepper_, inlet_, settled ? (end - start) / dt : 1);
    }
    if (problem_.skip_settled) move_window(changed, removed || fraction < 0.01);
    if (real_ && problem_.leap_tolerance > 0 && !settled && time_ >= memory_.next_leap &&
        time_ < stop) {
      column_.set_time(time_);
      leap(stop, real_->leaper.unrest(spare_, state_, extent(), dt));
    }
  }

  // Sets the step's length and shift, and returns the length that the CFL number alone allows.
  double choose_step(std::size_t piece, double remaining) {
    const double cfl = problem_.cfl;
    double rate = step_.fastest * survey_.fastest;  // cells crossed in unit time
    const double frequency = real_ ? 2 * real_->gates.frequency : 0;
    if (rate > 0) rate = std::max(rate, frequency);
    step_.shift = 0;
    for (;;) {
      step_.dt = remaining * rate <= cfl * (1 + 1e-9) ? remaining : cfl / rate;
      inlet_.sample(piece, time_, step_.dt);
      const double entering =
          inlet_.speed > 0 ? std::max(inlet_.speed * column_.inverse_width[0], frequency) : 0;
      if (!(entering * step_.dt > 1.1 * cfl)) break;
      rate = entering;
    }
    move_frame(piece, rate, remaining);
    return cfl / rate;
  }

  void move_frame(std::size_t piece, double fast, double remaining) {
    if (real_ || problem_.scheme != Scheme::upwind || !problem_.source.is_constant(piece) ||
        cells_ < Frame::kEdge || !(survey_.slowest > 0) ||
        !Frame::is_uniform(state_, 0, inlet_.state())) {
      return;
    }
    const double u = state_.q[cells_ - 1];
    const Frame frame =
        Frame::choose(slowest_wave(problem_.shape) * survey_.slowest, fast, problem_.cfl, remaining,
                      Frame::is_uniform(state_, cells_ - Frame::kEdge, {1, u, u * u}));
    step_.dt = frame.dt;
    step_.shift = frame.shift;
    step_.outruns = frame.outruns;
  }

  // Retakes the step at half the length if the fluid outran it or lost its positive area.
  StepReport take_step(std::size_t piece) {
    step_.lower = window_.lower;
    step_.upper = window_.upper;
    for (;;) {
      if (!(time_ + step_.dt > time_)) {
        throw Breakdown("the time step shrank to nothing", time_, column_.x[fastest_cell()]);
      }
      if (real_ && problem_.source.is_vent() && !real_->gates.admit(state_, inlet_.state())) {
        inlet_.open = false;
      }
      column_.set_time(time_ + step_.dt / 2);
      if (!inlet_.open) step_.lower = window_.lower = 0;
      if (real_) real_->remnants.prepare(inlet_, window_.upper);
      const StepReport report = attempt();
      const double crossed = step_.fastest * report.survey.fastest * step_.dt;
      const auto shift = double(step_.shift);
      const bool kept_pace =
          crossed <= (shift && step_.outruns ? 1.02 * shift : 1.25 * problem_.cfl + shift);
      if (report.survey.admissible && kept_pace) {
        std::swap(state_, spare_);
        ++steps_;
        return report;
      }
      step_.shift = 0;
      step_.dt /= 2;
      inlet_.sample(piece, time_, step_.dt);
    }
  }

  // Leaves the state after the step in `spare_`, which differs from `state_` only in `stale_`.
  StepReport attempt() {
    const Window written{step_.lower + step_.shift, step_.upper + step_.shift};
    spare_.copy(state_, stale_.lower, std::min(stale_.upper, written.lower));
    spare_.copy(state_, std::max(stale_.lower, written.upper), stale_.upper);
    stale_ = written;
    for (int stage = 0; stage < stepper_.stages; ++stage) {
      step_.inflow[stage] = inlet_.flux(stepper_.stage_times[stage]);
    }
    step_.before = state_.read();
    step_.after = spare_.write();
    const StepReport report = stepper_.advance(step_);
    spare_.make_still(cells_, written.upper);
    const auto advanced = std::uint64_t(std::min(step_.upper, cells_) - step_.lower);
    cell_updates_ += advanced;
    work_ += advanced + std::uint64_t(real_ ? step_.upper + 256 : 16);
    return report;
  }

  // A real plume's window always holds its top, where the budget needs the fluxes.
  void move_window(Window changed, bool keep_lower) {
    const Index lower = window_.lower;
    if (real_) {
      const Index top = extent();
      window_ =
          Window::around(std::min({changed.lower, real_->gates.unbroken - 1, top}), top, cells_);
    } else if (changed.empty()) {
      window_ = Window::around(0, 0, cells_);
    } else {
      window_ = Window::around(changed.lower, changed.upper, cells_);
    }
    if (keep_lower) window_.lower = std::min(window_.lower, lower);
  }

  bool leap(double stop, double unrest) {
    const double start = time_;
    time_ = real_->leaper.leap(state_, time_, stop, unrest, memory_);
    work_ += 8 * std::uint64_t(cells_);
    if (time_ == start) return false;
    ++leaps_;
    stale_ = {0, cells_};
    window_ = problem_.skip_settled ? Window::around(0, state_.extent(cells_), cells_) : window_;
    return true;
  }

  Index fastest_cell() const {
    Index fastest = 0;
    const auto rate = [&](Index i) { return state_.q[i] / state_.a[i] * column_.inverse_width[i]; };
    for (Index i = 1; i < cells_; ++i) fastest = rate(i) > rate(fastest) ? i : fastest;
    return fastest;
  }

  const Problem& problem_;
  Column column_;
  const Index cells_;
  Inlet inlet_;
  const Stepper stepper_;
  std::optional<RealParts> real_;
  State state_, spare_;
  Window stale_, window_{};
  Step step_{};
  Survey survey_{};
  double time_;
  Memory memory_;
  std::uint64_t steps_ = 0, cell_updates_ = 0, leaps_ = 0, work_ = 0;
};

void check(const Problem& problem, const std::vector<double>& times) {
  const std::size_t cells = problem.centres.size();
  require(cells >= std::size_t(kBlock) && problem.faces.size() == cells + 1,
          "the grid needs at least eight cells, and one more face than cells");
  require(problem.cfl > 0, "the CFL number must be positive");
  require(times.empty() || times.back() <= problem.source.end(problem.source.pieces() - 1),
          "the source ends before the last output time");
  require(problem.ambient || !problem.source.is_vent(), "a vent needs an ambient");
  if (!problem.ambient) return;
  const Ambient& ambient = *problem.ambient;
  const std::size_t rows = ambient.times.size(), layers = ambient.layer_bounds.size();
  require(rows > 0 && layers > 0 && ambient.gamma.size() == rows * cells &&
              ambient.beta.size() == (rows - 1) * cells && ambient.layer_n.size() == rows * layers,
          "the ambient's tables do not fit its times, cells and layers");
}

}  // namespace

Outcome solve(const Problem& problem, const double* state, const Memory& memory,
              const std::vector<double>& times, const Observer& observe,
              const std::function<void(double)>& poll) {
  check(problem, times);
  Solver solver(problem, state, memory);
  for (const double time : times) {
    solver.advance_to(time, poll);
    observe(solver.snapshot());
  }
  return solver.outcome();
}

}  // namespace plumewave
