// The time loop: choose a step, take it, retake it if it failed, and move the window.
#include "paper/frame.hpp"
#include "paper/window.hpp"
#include "plumewave/instruction_sets.hpp"
#include "plumewave/paper.hpp"

namespace plumewave::paper {
namespace {

constexpr std::uint64_t kWorkBetweenPolls = 1 << 20;  // cell updates

Stepper stepper_for(const Problem& problem) {
  require_instruction_set(problem.instruction_set);
  const bool upwind = problem.scheme == Scheme::upwind;
#ifdef PLUMEWAVE_X86
  if (problem.instruction_set == "avx512") return avx512::stepper(upwind);
  if (problem.instruction_set == "avx2") return avx2::stepper(upwind);
#endif
  return baseline::stepper(upwind);
}

class Solver {
 public:
  Solver(const Problem& problem, const double* start)
      : problem_(problem),
        source_(problem.source),
        cells_(Index(problem.cells)),
        stepper_(stepper_for(problem)),
        inverse_x_(cells_),
        state_(cells_, start),
        spare_(cells_, start),
        window_{0, round_up(cells_)},
        time_(source_.start(0)),
        smooth_(problem.scheme == Scheme::upwind) {
    step_.cells = cells_;
    step_.bottom = problem.bottom;
    step_.width = (problem.top - problem.bottom) / double(cells_);
    for (Index i = 0; i < cells_; ++i) inverse_x_[i] = 1 / centre(i);
    step_.inverse_x = inverse_x_.data();
    step_.shape_factor = problem.shape_factor;
    step_.waves = wave_speeds({problem.shape_factor, 1}, 1);
    step_.theta = problem.theta;
    crossing_ = wave_speeds({problem.shape_factor, 1}, 4.0 / 3 / step_.width);
    survey_ = stepper_.survey(state_.read(), window_.lower, window_.upper);
    if (!survey_.admissible) throw std::invalid_argument("the initial state is not physical");
  }

  const State& advance_to(double output, const std::function<void(double)>& poll) {
    while (time_ < output) {
      step(output);
      if (work_ >= kWorkBetweenPolls) {
        work_ = 0;
        poll(time_);
      }
    }
    work_ += std::uint64_t(cells_);
    return state_;
  }

  Effort effort() const { return effort_; }

 private:
  double centre(Index i) const { return step_.bottom + step_.width * (double(i) + 0.5); }

  // u in the pure plume that the source feeds, at a time in the present piece.
  double entering(double time) {
    const double flux = std::max(source_.value(piece_, 0, time), 0.0);
    if (flux != last_flux_) last_root_ = std::cbrt(last_flux_ = flux);
    return last_root_;
  }

  void step(double stop) {
    piece_ = source_.piece_at(time_);
    const double end = std::min(stop, source_.end(piece_)), u = entering(time_);
    const bool constant = source_.is_constant(piece_);
    if (!constant || u != fed_) window_.lower = 0;
    smooth_ = smooth_ && constant && state_.is_pure_plume(0, 1, u) &&
              stepper_.is_smooth(state_.read(), window_.lower, window_.upper);

    const double natural = choose_step(end - time_);
    survey_ = take_step();
    time_ = step_.dt < end - time_ ? time_ + step_.dt : end;
    fed_ = entering(time_);
    // The frame may have carried some of the cells surveyed out of the domain.
    if (step_.shift && stale_.upper > cells_) {
      survey_ = stepper_.survey(state_.read(), window_.lower, window_.upper);
    }
    if (!problem_.skip_settled) return;

    // A step cut very short says too little about which cells have settled.
    const double fraction = std::isinf(natural) ? 1 : std::min(step_.dt / natural, 1.0);
    const Index lower = window_.lower;
    Window changed{stale_.lower, std::min(stale_.upper, cells_)};
    if (fraction >= 0.01) {
      changed = Window::changed(spare_, state_, changed.lower, changed.upper,
                                Window::kSettled * fraction);
    }
    if (changed.empty()) changed = {0, 0};
    if (changed.empty() && constant) time_ = end;
    const Index margin = step_.smooth ? Window::kSmoothMargin : Window::kMargin;
    window_ = Window::around(changed.lower, changed.upper, margin, cells_);
    if (fraction < 0.01) window_.lower = std::min(window_.lower, lower);
  }

  // Sets the step's length and frame, and returns the length that the CFL number alone allows.
  double choose_step(double remaining) {
    const double cfl = problem_.cfl;
    double rate = crossing_.fast * survey_.fastest, dt;  // cells crossed in unit time
    for (;;) {
      dt = remaining * rate <= cfl * (1 + 1e-9) ? remaining : cfl / rate;
      const double inflow = crossing_.fast * std::max({entering(time_), entering(time_ + dt / 2),
                                                       entering(time_ + dt)});
      if (!(inflow * dt > 1.1 * cfl)) break;
      rate = inflow;
    }
    Frame frame{dt, 0, false, false};
    if (problem_.scheme == Scheme::upwind && source_.is_constant(piece_) &&
        cells_ >= Frame::kEdge && survey_.slowest > 0 &&
        state_.is_pure_plume(0, Frame::kEdge, entering(time_))) {
      const bool may_outrun =
          state_.is_pure_plume(cells_ - Frame::kEdge, cells_, state_.q[cells_ - 1]);
      frame = Frame::choose(crossing_.slow * survey_.slowest, rate, cfl, remaining, may_outrun,
                            smooth_);
    }
    step_.dt = frame.dt;
    step_.shift = frame.shift;
    step_.outruns = frame.outruns;
    step_.smooth = frame.smooth;
    return cfl / rate;
  }

  // Retakes the step at half the length if the fluid outran it or lost its positive area.
  Survey take_step() {
    step_.lower = window_.lower;
    step_.upper = window_.upper;
    for (;; step_.shift = 0, step_.dt /= 2) {
      if (!(time_ + step_.dt > time_)) {
        throw Breakdown("the time step shrank to nothing", time_, centre(fastest_cell()));
      }
      const Survey survey = attempt();
      const double crossed = crossing_.fast * survey.fastest * step_.dt;
      const auto shift = double(step_.shift);
      const double most = step_.shift && step_.outruns ? 1.02 * shift : 1.25 * problem_.cfl + shift;
      if (survey.admissible && crossed <= most) {
        std::swap(state_, spare_);
        ++effort_.steps;
        return survey;
      }
    }
  }

  // Leaves the state after the step in `spare_`, which differs from `state_` only in `stale_`.
  Survey attempt() {
    const Window written{step_.lower + step_.shift, step_.upper + step_.shift};
    spare_.copy(state_, stale_.lower, std::min(stale_.upper, written.lower));
    spare_.copy(state_, std::max(stale_.lower, written.upper), stale_.upper);
    stale_ = written;
    for (int stage = 0; stage < stepper_.stages; ++stage) {
      step_.entering[stage] = entering(time_ + stepper_.stage_times[stage] * step_.dt);
    }
    step_.before = state_.read();
    step_.after = spare_.write();
    const Survey survey = stepper_.advance(step_);
    spare_.pad();
    const auto advanced = std::uint64_t(std::min(step_.upper, cells_) - step_.lower);
    effort_.cell_updates += advanced;
    work_ += advanced + 16;
    return survey;
  }

  Index fastest_cell() const {
    Index fastest = 0;
    const auto u = [&](Index i) { return state_.q[i] / state_.a[i]; };
    for (Index i = 1; i < cells_; ++i) fastest = u(i) > u(fastest) ? i : fastest;
    return fastest;
  }

  const Problem& problem_;
  const Pieces& source_;
  const Index cells_;
  const Stepper stepper_;
  Field inverse_x_;
  State state_, spare_;
  Window window_, stale_{0, 0};
  Step step_{};
  WaveSpeeds crossing_{};  // cells crossed in unit time, where u = 1
  Survey survey_{};
  double time_;
  std::size_t piece_ = 0;
  double fed_ = 0;                        // `entering` as the last step left it
  double last_flux_ = 0, last_root_ = 0;  // spare a constant source its cube roots
  bool smooth_;                           // whether no jump has yet been seen: see smooth.hpp
  Effort effort_;
  std::uint64_t work_ = 0;
};

void require(bool condition, const char* complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

}  // namespace

Effort solve(const Problem& problem, const double* start, const std::vector<double>& times,
             double* states, const std::function<void(double)>& poll) {
  require(problem.cells >= std::size_t(kBlock), "the grid needs at least eight cells");
  require(0 <= problem.bottom && problem.bottom < problem.top, "the grid must rise from x ≥ 0");
  require(problem.cfl > 0, "the CFL number must be positive");
  require(problem.source.channels() == 1, "a point source has only a buoyancy flux");
  require(times.empty() || times.back() <= problem.source.end(problem.source.count() - 1),
          "the source ends before the last output time");
  Solver solver(problem, start);
  for (const double time : times) states = solver.advance_to(time, poll).store(states);
  return solver.effort();
}

}  // namespace plumewave::paper
