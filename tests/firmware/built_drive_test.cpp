// The shipped step on a drive with fractional delays and filters.

#include <deque>

#include "control/reading.hpp"
#include "model/loop_equation.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"
#include "synthesis/corner_loops.hpp"

namespace pmsm_synth::test {
namespace {

constexpr double built_gain = 0.15;

/// The design of a catalog motor at 20 kHz, made to run on a drive with this timing and sensing.
Design built_design(const std::string& stem, double update_delay, const Sensing& sensing,
                    ControlLaw law = ControlLaw::cancelling) {
  Design design = design_of(stem, {"drive.sampling_frequency=20 kHz"});
  design.spec.target.controller = law;
  design.spec.drive.update_delay = update_delay;
  design.spec.drive.sensing = sensing;
  design.gains = gains_for(design.spec, 20e3, built_gain);
  return design;
}

std::vector<Design> built_designs() {
  const std::vector<std::pair<double, Sensing>> drives{
      {0, {}},
      {25e-6, {}},
      {115e-6, {}},
      {50e-6, {.current_filter = 16e-6}},
      {50e-6, {.current_delay = 15e-6}},
      {25e-6, {.current_delay = 25e-6}},
      {50e-6, {.dq_filter = 40e-6}},
      {30e-6, {.current_filter = 25e-6, .current_delay = 35e-6, .dq_filter = 20e-6}}};
  std::vector<Design> designs;
  for (const char* stem : {"m2", "mj5208"}) {
    for (const auto& [delay, sensing] : drives) {
      designs.push_back(built_design(stem, delay, sensing));
      designs.push_back(built_design(stem, delay, sensing, ControlLaw::predictive));
    }
  }
  return designs;
}

Simulation built_simulation(const Design& design, const RotorMotion& rotor, Dq current) {
  const Drive& drive = design.spec.drive;
  return {{.motor = design.spec.motor,
           .period = design.period(),
           .rotor = rotor,
           .current = current,
           .update_delay = drive.update_delay,
           .sensing = drive.sensing},
          shipped_controller(fit_coefficients(design))(current, unlimited_dc_link)};
}

/// The true currents under the shipped step, from rest, on a grid of 100 ticks to a period.
std::vector<Complex> ticked_run(const Design& design, double omega, double i_q, int count) {
  constexpr int ticks = 100;
  const double h = design.period() / ticks;
  const Sensing& sensing = design.spec.drive.sensing;
  const Controller step = shipped_controller(fit_coefficients(design))({}, unlimited_dc_link);
  ReferenceMotor motor(design.spec.motor, omega);
  std::deque<Complex> queue(static_cast<std::size_t>(
      std::round((design.spec.drive.update_delay.value() + sensing.current_delay) / h)));
  ReferenceFilter analog{sensing.current_filter};
  Complex y = 0;
  std::vector<Complex> currents;
  for (int k = 0; k < count; ++k) {
    currents.push_back(motor.current());
    const Complex axis = motor.axis() * std::polar(1.0, omega * sensing.current_delay);
    y += (analog.output / axis - y) * design.period() / (design.period() + sensing.dq_filter);
    const Dq v = step({{0, i_q}, {y.real(), y.imag()}, omega});
    queue.insert(queue.end(), ticks, Complex{v.d, v.q} * axis);
    for (int tick = 0; tick < ticks; ++tick, queue.pop_front()) {
      motor.apply(queue.front(), h, 1);
      analog.follow(motor.current() * motor.axis(), h);
    }
  }
  return currents;
}

Complex complex_of(Dq value) { return {value.d, value.q}; }

TEST(BuiltDrive, ShippedStepFollowsTheLinearLoop) {
  for (const Design& design : built_designs()) {
    SCOPED_TRACE(design.spec.drive.update_delay.value());
    const double speed = -design.spec.envelope.speed_max;
    const double omega = speed * design.spec.motor.n_p;
    const std::vector<Dq> linear =
        unit_loop(design.spec, {}, 20e3, speed).scaled(built_gain).step(60);
    const std::vector<Complex> stepped = ticked_run(design, omega, 10, 60);
    const std::vector<Complex> idle = ticked_run(design, omega, 0, 60);
    Simulation simulation = built_simulation(design, {.theta = 1, .omega = omega}, {1, -4});
    const std::vector<Sample> simulated = simulation.run({1, 6}, 60);
    for (std::size_t k = 0; k < linear.size(); ++k) {
      const Complex expected = 10.0 * complex_of(linear[k]);
      ASSERT_LT(std::abs(stepped[k] - idle[k] - expected), 5e-3) << k;
      const Complex moved = complex_of(simulated[k].current) - complex_of(simulated[0].current);
      ASSERT_LT(std::abs(moved - expected), 5e-3) << k;
    }
  }
}

TEST(BuiltDrive, StartsInTheSteadyStateThatAnIndependentRunSettlesIn) {
  for (const Design& design : built_designs()) {
    SCOPED_TRACE(design.spec.drive.update_delay.value());
    const double omega = design.spec.omega_max();
    const Complex settled = ticked_run(design, omega, 8, 400).back();
    Simulation simulation = built_simulation(design, {.omega = omega}, {0, 8});
    for (int k = 0; k < 50; ++k) {
      const std::vector<Dq> period = simulation.coming_period(7);
      ASSERT_LT(std::abs(complex_of(period.back()) - settled), 5e-3) << k;
      ASSERT_LT(std::abs(complex_of(simulation.step({0, 8}).current) - settled), 5e-3) << k;
    }
  }
}

TEST(BuiltDrive, HoldsItsCurrentAtFullAcceleration) {
  for (const double delay : {10e-6, 25e-6, 115e-6}) {
    const Design design = built_design("m2", delay, {.current_delay = 5e-6});
    const double omega = design.spec.omega_max();
    const double alpha = design.spec.motor.n_p * design.spec.acceleration_max().value();
    Simulation simulation = built_simulation(design, {.omega = -omega, .alpha = alpha}, {0, 10});
    for (const Sample& sample :
         simulation.run({0, 10}, static_cast<int>(2 * omega / alpha * 20e3))) {
      ASSERT_LT(std::hypot(sample.current.d, sample.current.q - 10), 0.05) << delay;
    }
  }
}

TEST(BuiltDrive, AllowsForTheAgeOfAReadingUnderAcceleration) {
  const Design design =
      built_design("m2", 50e-6, {.current_filter = 40e-6, .current_delay = 60e-6});
  const auto current_after = [&](double alpha) {
    return built_simulation(design, {.omega = -alpha * 0.02, .alpha = alpha}, {0, 10})
        .run({0, 10}, 400)
        .back()
        .current;
  };
  // Left alone, the reading would turn by α (t²/2 + t τ + τ²), or 17 mA of i_d here.
  EXPECT_LT(std::abs(current_after(3e5).d), 4e-3);
}

TEST(BuiltDrive, UndoingTheFilterTakesMostOfAStepOutOfTheDAxis) {
  const Specification spec =
      built_design("m2", 50e-6, {.current_filter = 1 / (two_pi * 10e3)}).spec;
  const auto coupling = [](const LinearLoop& loop) {
    double worst = 0;
    for (const Dq& current : loop.step(400)) worst = std::max(worst, std::abs(current.d));
    return worst;
  };
  const LoopSetting top = loop_setting(spec, 20e3, spec.envelope.speed_max);
  const PlantInverse inverse = plant_inverse(spec.motor, top);
  ControllerForm form = form_of({.P = 0.25 * inverse.per_step, .Q = 0.25 * inverse.impedance});
  EXPECT_NEAR(coupling({spec.motor, top, form}), 0.116, 5e-4);
  form.per_gain.S = times(form.per_gain.S, {reading_correction(top)});
  EXPECT_NEAR(coupling({spec.motor, top, form}), 0.016, 5e-4);
  // The shipped law also allows for the ripple that the filter smooths, which turns its gain by
  // 0.13°. The figure is from a simulation in closed form, in the stator frame.
  EXPECT_NEAR(coupling(unit_loop(spec, {}, 20e3, spec.envelope.speed_max).scaled(0.25)), 0.0175,
              1e-4);
}

}  // namespace
}  // namespace pmsm_synth::test
