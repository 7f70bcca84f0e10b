#include "pmsm_synth/analysis/experiments.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "control/law.hpp"
#include "model/voltage_demand.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "synthesis/true_loop.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

/// No single run is longer than this.
constexpr int longest_run = 200'000;
/// A voltage this close to its limit counts as saturated: the firmware's own margin, and rounding.
constexpr double saturation_band = 1e-5;
/// The samples that a saturated reversal gets to slew in, and that a stretch of a sweep lasts. Both
/// are far longer than a usual loop takes to settle, and still cost under a millisecond.
constexpr int least_slew = 2000;
constexpr int least_stretch = 1000;

double size_of(Dq v) { return std::sqrt(v.d * v.d + v.q * v.q); }

double distance(Dq a, Dq b) { return size_of({a.d - b.d, a.q - b.q}); }

double peak_voltage(const std::vector<Sample>& samples) {
  double peak = 0;
  for (const Sample& sample : samples) raise_to(peak, size_of(sample.voltage));
  return peak;
}

/// H_qq from the responses to steps of ±`amplitude`. Their difference cancels whatever does not
/// come from the reference, such as an error in the back-EMF.
FrequencyResponse measured_response(const std::vector<Sample>& up, const std::vector<Sample>& down,
                                    double amplitude, std::vector<double> grid) {
  std::vector<double> impulse(up.size());
  double before = 0;
  for (std::size_t k = 0; k < up.size(); ++k) {
    const double step = (up[k].current.q - down[k].current.q) / (2 * amplitude);
    impulse[k] = step - before;
    before = step;
  }
  const auto transform = [impulse = std::move(impulse)](double frequency) {
    const std::complex<double> delay = std::polar(1.0, -frequency);
    std::complex<double> sum = 0;
    for (std::size_t k = impulse.size(); k-- > 0;) sum = sum * delay + impulse[k];
    return sum;
  };
  return {.at = transform, .grid = std::move(grid)};
}

/// When two opposite steps are first `distance` apart, in samples. Between two samples the current
/// is close to a straight line.
double crossing(const std::vector<Sample>& up, const std::vector<Sample>& down, double distance) {
  double before = 0;
  for (std::size_t k = 0; k < up.size(); ++k) {
    const double now = up[k].current.q - down[k].current.q;
    if (now >= distance) return static_cast<double>(k) - (now - distance) / (now - before);
    before = now;
  }
  return NAN;
}

/// The response that the design's bandwidth is read from.
FrequencyResponse counted(const Design& design, FrequencyResponse sampled,
                          const Deviation& corner = {}) {
  return requirement_of(design.spec, corner)
      .counted(std::move(sampled), loop_setting(design.spec, design.sampling_frequency(), 0));
}

/// Half the peak-to-peak of i_q over the coming period, A.
double ripple_of(const Simulation& simulation) {
  const auto extremes = std::ranges::minmax(simulation.coming_period(48), {}, &Dq::q);
  return (extremes.max.q - extremes.min.q) / 2;
}

/// The true current at which the design holds the reference `i_q`. Behind a filter it is not quite
/// the reference, as the filter smooths the ripple between samples.
Dq held_current(const Design& design, double speed, double i_q) {
  return design.true_loop ? settled_current(nominal_loop(design, speed), i_q) : Dq{0, i_q};
}

/// The unit step that the design promises at the mechanical `speed`.
std::vector<Dq> promised_step(const Design& design, double speed, int count) {
  if (design.true_loop) return nominal_loop(design, speed).step(count);
  std::vector<Dq> step;
  for (const double y : law_of(design.spec).step(design.spec, design.gains.K, count))
    step.push_back({0, y});
  return step;
}

}  // namespace

int settling_samples(const Design& design) {
  return design.true_loop ? design.true_loop->settling
                          : law_of(design.spec).settling(design.spec, design.gains.K);
}

TestBench::TestBench(const Design& design, ControllerFactory controller)
    : design_(design),
      controller_(std::move(controller)),
      settling_(std::min(settling_samples(design), longest_run)) {}

Simulation TestBench::start(const Motor& motor, double speed, double i_q, double v_dc) const {
  return start_at(motor, speed, {0, i_q}, v_dc);
}

Simulation TestBench::start_at(const Motor& motor, double speed, Dq current, double v_dc) const {
  return start_moving(motor, {.omega = speed * motor.n_p}, current, v_dc);
}

double TestBench::weakened_ripple(double speed) const {
  const Specification& spec = design_.spec;
  double ripple = 0;
  for (const Dq current : envelope_currents(spec, allowed_currents(design_, speed), speed)) {
    Simulation simulation = start_at(spec.motor, speed, current);
    simulation.run(current, settling_);
    raise_to(ripple, ripple_of(simulation));
  }
  return ripple;
}

Simulation TestBench::start_moving(const Motor& motor, const RotorMotion& rotor, Dq current,
                                   double v_dc) const {
  const Drive& drive = design_.spec.drive;
  const SimulationSetup setup{.motor = motor,
                              .period = design_.period(),
                              .rotor = rotor,
                              .current = current,
                              .update_delay = drive.delay().in_seconds(design_.period()),
                              .sensing = drive.sensing};
  return {setup, controller_(setup.current, v_dc)};
}

double TestBench::asked_voltage(double speed) const {
  const Specification& spec = design_.spec;
  const References references = references_of(design_, speed);
  const double i_s = references.signal;
  const auto [i_d, bias] = references.first_rest();
  const double edge = two_pi * design_.gains.bandwidth * design_.period();
  Simulation sine = start_at(spec.motor, speed, {i_d, bias});
  const int count = settling_ + static_cast<int>(std::min<double>(two_pi / edge + 12, longest_run));
  double peak = 0;
  for (int k = 0; k < count; ++k) {
    const Sample sample = sine.step({i_d, bias + i_s * std::sin(edge * k)});
    if (k >= settling_) raise_to(peak, size_of(sample.voltage));
  }
  if (spec.target.voltage_sizing == VoltageSizing::worst_case) {
    raise_to(peak,
             peak_voltage(
                 start_at(spec.motor, speed, {i_d, bias - i_s}).run({i_d, bias + i_s}, settling_)));
  }
  return peak;
}

SpeedFigures TestBench::at_speed(double speed) const {
  const Specification& spec = design_.spec;
  const double i_max = spec.envelope.i_max;
  const std::vector<Dq> ideal = promised_step(design_, speed, settling_);
  const Dq idle = held_current(design_, speed, 0);
  const double end = std::max(held_current(design_, speed, 1).q - idle.q, 1.0);
  SpeedFigures figures{.speed = speed, .voltage = asked_voltage(speed)};
  const auto step_to = [&](double i_q) {
    Simulation simulation = start(spec.motor, speed, 0);
    std::vector<Sample> samples = simulation.run({0, i_q}, settling_);
    for (std::size_t k = 0; k < samples.size(); ++k) {
      const Dq current{samples[k].current.d - idle.d, samples[k].current.q - idle.q};
      raise_to(figures.overshoot, current.q / i_q - end);
      raise_to(figures.coupling, std::abs(current.d) / i_max);
      raise_to(figures.tracking_error,
               distance(current, {ideal[k].d * i_q, ideal[k].q * i_q}) / i_max);
    }
    raise_to(figures.ripple, ripple_of(simulation) / i_max);
    return samples;
  };
  const std::vector<Sample> up = step_to(i_max);
  const std::vector<Sample> down = step_to(-i_max);
  if (spec.envelope.weakens()) figures.ripple = weakened_ripple(speed) / i_max;

  const double T = design_.period();
  figures.rise_time = (crossing(up, down, 1.8 * i_max) - crossing(up, down, 0.2 * i_max)) * T;
  const double edge = two_pi * design_.gains.bandwidth * T;
  const FrequencyResponse response = counted(
      design_,
      measured_response(
          up, down, i_max,
          frequency_grid(spec.motor, design_.true_loop ? speed * spec.motor.n_p : 0, T, edge)));
  const double measured_edge = response.bandwidth();
  figures.bandwidth = measured_edge / (two_pi * T);
  figures.equivalent_delay =
      response.delay_matched_at(measured_edge) * T + spec.drive.communication_delay;
  return figures;
}

double TestBench::worst_reference_voltage() const {
  const Specification& spec = design_.spec;
  const WorstCase& place = design_.exact_voltage;
  const Motor motor = deviated(spec.motor, place.corner);
  const VoltageDemand demand(corner_loop(design_, place.corner, place.speed));
  const std::vector<Dq> reference =
      demand.worst_reference(references_of(design_, place.speed, place.corner),
                             place.corner == Deviation{} ? settling_ : corner_settling(motor));
  Simulation simulation = start_at(motor, place.speed, reference.front());
  Sample sample;
  for (const Dq& current : reference) sample = simulation.step(current);
  return size_of(sample.voltage);
}

void TestBench::reverse_at(double speed, ReversalFigures& figures) const {
  const Specification& spec = design_.spec;
  const double i_max = spec.envelope.i_max;
  const double range = usable_range(spec.drive, design_.timing.pwm_frequency);
  const VoltageDemand demand(nominal_loop(design_, speed));
  // Where the back-EMF is nearly all of the voltage, a supply that is just enough leaves less than
  // single precision resolves. The current then has to leave that much free, at the cost of up to
  // half of it.
  const double full = spec.envelope.current_at(speed);
  const double excess = demand.steady(full) - (1 - 2 * saturation_band) * design_.supply() * range;
  const double slope = (demand.steady(full) - demand.steady(full / 2)) / (full / 2);
  const bool just_enough =
      excess > 0 && demand.steady(full) <= design_.supply() * range && slope > 0;
  const double current = just_enough ? std::max(full - excess / slope, full / 2) : full;

  // The limit lies halfway from the steady voltage to the one that the step asks for, so that it
  // bites, and leaves enough above the steady one to finish soon. A supply below that takes its
  // place, and the current may then need a few of the winding's time constants to arrive.
  const double steady = demand.steady(current);
  const double asked =
      peak_voltage(start(spec.motor, speed, -current).run({0, current}, settling_));
  const double slew_samples = std::max(least_slew, settling_);
  const double least =
      1.02 * steady + 2 * current * spec.motor.L_max() / design_.period() / slew_samples;
  const double link = std::min(design_.supply(), std::max(least, (steady + asked) / 2) / range);
  const double longest = std::max(4 * slew_samples, 4.0 * corner_settling(spec.motor));

  raise_to(figures.dc_link, link);
  for (const double direction : {1, -1}) {
    const Dq goal = held_current(design_, direction * speed, current);
    Simulation simulation = start(spec.motor, direction * speed, -current, link);
    Sample sample;
    for (int k = 0, free = 0; free < settling_ && k < longest; ++k) {
      sample = simulation.step({0, current});
      const double use = size_of(sample.voltage) / (link * range);
      free = use > 1 - saturation_band ? 0 : free + 1;
      figures.saturated_samples += free == 0 ? 1 : 0;
      raise_to(figures.voltage_use, use);
      raise_to(figures.overshoot, (sample.current.q - goal.q) / i_max);
    }
    raise_to(figures.recovery_error, distance(sample.current, goal) / i_max);
  }
}

ReversalFigures TestBench::reversal() const {
  const Envelope& envelope = design_.spec.envelope;
  ReversalFigures figures;
  if (envelope.current_at(envelope.speed_max) > 0) reverse_at(envelope.speed_max, figures);
  if (envelope.falls()) reverse_at(envelope.knee_speed(), figures);
  return figures;
}

std::optional<double> TestBench::sweep_error() const {
  const Specification& spec = design_.spec;
  const double alpha = spec.motor.n_p * spec.acceleration_max().value_or(0);
  const double omega = spec.omega_max();
  if (alpha == 0 || omega == 0) return std::nullopt;

  // A sweep too long to run whole is sampled in nine stretches, from end to end.
  const double T = design_.period();
  const double i_max = spec.envelope.i_max;
  const double whole = std::ceil(2 * omega / (alpha * T));
  const double stretch = std::max(least_stretch, settling_);
  const double count = whole > 9 * stretch ? stretch : whole;
  const double last_start = count < whole ? omega - alpha * count * T : -omega;
  // The current that is held changes slowly with the speed, so a table of it will do.
  constexpr int intervals = 32;
  std::vector<Dq> table;
  for (const double at : linear_grid(-omega, omega, intervals))
    table.push_back(held_current(design_, at / spec.motor.n_p, i_max));
  const auto goal_at = [&](double at) -> Dq {
    const double place = (at / omega + 1) * intervals / 2;
    const auto k = static_cast<std::size_t>(std::clamp(place, 0.0, intervals - 1.0));
    const double share = place - static_cast<double>(k);
    return {std::lerp(table[k].d, table[k + 1].d, share),
            std::lerp(table[k].q, table[k + 1].q, share)};
  };
  double worst = 0;
  for (const double first : nine_speeds(-omega, last_start)) {
    Simulation simulation =
        start_moving(spec.motor, {.omega = first, .alpha = alpha}, {0, i_max}, unlimited_dc_link);
    for (int k = 0; k <= count; ++k) {
      raise_to(
          worst,
          distance(simulation.step({0, i_max}).current, goal_at(first + alpha * k * T)) / i_max);
    }
  }
  return worst;
}

int TestBench::corner_settling(const Motor& motor) const {
  // The winding's own time constant is no longer cancelled, and has to die away too.
  const double winding = slowest_time(design_, motor) / design_.period();
  return static_cast<int>(std::min<double>(3 * settling_ + 16 * winding, longest_run));
}

CornerResponse TestBench::in_corner(const Deviation& corner, double speed) const {
  const Specification& spec = design_.spec;
  const Motor motor = deviated(spec.motor, corner);
  const double T = design_.period();
  const double i_max = spec.envelope.i_max;
  const int count = corner_settling(motor);
  const double edge = two_pi * spec.target.bandwidth * T;
  const FrequencyResponse sampled = measured_response(
      start(motor, speed, 0).run({0, i_max}, count), start(motor, speed, 0).run({0, -i_max}, count),
      i_max, frequency_grid(motor, speed * motor.n_p, T, edge));
  const FrequencyResponse response = counted(design_, sampled, corner);
  return {.lowest_gain = decibels(response.lowest_gain(edge)),
          .peak = decibels(sampled.peak()),
          .equivalent_delay = response.equivalent_delay(edge) * T + spec.drive.communication_delay};
}

}  // namespace pmsm_synth
