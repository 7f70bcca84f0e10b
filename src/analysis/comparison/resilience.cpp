#include "pmsm_synth/analysis/resilience.hpp"

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "model/loop_equation.hpp"
#include "numerics/search.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

/// No response is followed for more samples than this.
constexpr int longest_response = 200'000;

/// A design's controller at one speed.
struct Feedback {
  Feedback(const Design& design, double speed)
      : motor(design.spec.motor),
        setting(loop_setting(design.spec, design.sampling_frequency(), speed)),
        law(law_of(design.spec).linear_form(design.spec, setting).at(design.gains.K)) {}

  /// The loop with another input in the reference's place, which enters through `T`.
  [[nodiscard]] LinearLoop driven_by(MatrixPolynomial T) const {
    return {motor, setting, ControllerForm{.fixed = {law.R, law.S, std::move(T)}}};
  }

  /// The input is added to the command, and turned so that it acts on its own axis.
  [[nodiscard]] LinearLoop disturbed() const {
    return driven_by(
        times(law.R, {rotation(setting.delay_angle() + setting.omega * setting.period / 2)}));
  }

  [[nodiscard]] bool stable_with(double inductance) const {
    return is_stable(law.around(drive_plant(deviated(motor, {.L = inductance - 1}), setting)));
  }

  Motor motor;
  LoopSetting setting;
  ControllerForm::Part law;
};

/// The size of the current after a step of one volt on q, sample by sample.
class DisturbanceRun {
 public:
  explicit DisturbanceRun(const Feedback& feedback)
      : loop_(feedback.disturbed()), impulse_(loop_, plant_of(loop_).current) {}

  double next() {
    current_ += impulse_.next().col(1);
    return current_.norm();
  }

  /// The time of sample `k` since the step reached the motor, s.
  [[nodiscard]] double time_of(double k) const {
    const LoopSetting& setting = loop_.setting();
    return (k - setting.delay()) * setting.period - setting.sensing.current_delay;
  }

 private:
  LinearLoop loop_;
  ImpulseResponse impulse_;
  Vector current_ = Vector::Zero();
};

void add_disturbance(const Feedback& feedback, double slowest, Resilience& worst) {
  DisturbanceRun run(feedback);
  double peak = 0;
  double error = 0;
  int last = 0;  // the last sample at which it had not been shed
  for (int k = 0; k < 2 * last + 40 && k < longest_response; ++k) {
    error = run.next();
    peak = std::max(peak, error);
    if (error > recovered_share * peak) last = k;
  }
  // Of a run that is cut short, only the slowest time constant is left.
  const double rest = slowest * std::log(std::max(error / (recovered_share * peak), 1.0));
  worst.peak_error = std::max(worst.peak_error, peak);
  worst.recovery_time = std::max(worst.recovery_time, run.time_of(last + 1) + rest);
}

/// The input of `loop` is an error in the reading. The controller sees that less the reading's
/// answer.
double sensitivity_peak_of(const LinearLoop& loop) {
  const LinearLoop::Equation& equation = loop.equation();
  const auto sensitivity = [&](double frequency) {
    const Eigen::Matrix2cd answer = SineResponse(equation, frequency).of(plant_of(loop).reading);
    return largest_gain(Eigen::Matrix2cd(Eigen::Matrix2cd::Identity() - answer));
  };
  return maximum(sensitivity, equation.shared->grid).value;
}

/// Noise comes from the converter, so it passes the dq filter but not the analog one.
double noise_gain_of(const LinearLoop& loop) {
  const LoopSetting& setting = loop.setting();
  const double share = setting.period / (setting.sensing.dq_filter + setting.period);
  ImpulseResponse impulse(loop, plant_of(loop).current);
  Matrix filtered = Matrix::Zero();
  double total = 0;
  for (int length = 32; length < longest_response; length *= 2) {
    double block = 0;
    for (int k = 0; k < length; ++k) {
      filtered += share * (impulse.next() - filtered);
      block += filtered.row(1).squaredNorm();
    }
    total += block;
    if (block < 1e-6 * total) break;
  }
  return std::sqrt(total);
}

/// The factor on the inductance, from 1 towards `end`, up to which all of `feedbacks` are stable.
std::optional<double> inductance_limit(const std::vector<Feedback>& feedbacks, double end) {
  double limit = end;
  for (const Feedback& feedback : feedbacks) {
    const Predicate stable = [&](double factor) { return feedback.stable_with(factor); };
    limit = edge_along(Edge::last_good, stable, {1, std::pow(limit, 0.25), std::sqrt(limit), limit},
                       1e-3)
                .value_or(1);
  }
  return limit == end ? std::nullopt : std::optional{limit};
}

}  // namespace

std::optional<Resilience> resilience_of(const Design& design) {
  if (!has_stable_loop(design)) return std::nullopt;
  std::vector<Feedback> feedbacks;
  for (const double speed : nine_speeds(design.spec.envelope.speed_max, 0)) {
    // An ideal loop is stable, but may be beyond what the arithmetic can tell.
    if (!feedbacks.emplace_back(design, speed).stable_with(1)) return std::nullopt;
  }
  Resilience worst{.lowest_inductance = inductance_limit(feedbacks, 1 / inductance_search_span),
                   .highest_inductance = inductance_limit(feedbacks, inductance_search_span)};
  for (std::size_t k = 0; k < feedbacks.size(); k += 4) {  // top speed, half of it, standstill
    add_disturbance(feedbacks[k], slowest_time(design, design.spec.motor), worst);
    const LinearLoop misread = feedbacks[k].driven_by(feedbacks[k].law.S);
    worst.sensitivity_peak = std::max(worst.sensitivity_peak, sensitivity_peak_of(misread));
    worst.noise_gain = std::max(worst.noise_gain, noise_gain_of(misread));
  }
  return worst;
}

DisturbanceCurve disturbance_curve(const Design& design, double speed, double duration) {
  DisturbanceRun run({design, speed});
  DisturbanceCurve curve{{0}, {0}};
  for (int k = 0; k < longest_response && run.time_of(k) <= duration; ++k) {
    const double error = run.next();
    // The points thin out with time, so that a quick rise and a slow decay both show.
    if (run.time_of(k) <= curve.time.back() * 1.02) continue;
    curve.time.push_back(run.time_of(k));
    curve.error.push_back(error);
  }
  return curve;
}

}  // namespace pmsm_synth
