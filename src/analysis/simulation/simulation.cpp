#include "pmsm_synth/analysis/simulation.hpp"

#include <utility>

#include "analysis/simulation/simulated_drive.hpp"

namespace pmsm_synth {
namespace {

Dq as_dq(std::complex<double> v) { return {v.real(), v.imag()}; }

/// On a supply of one volt, a command is the voltage itself.
DriveSetup on_one_volt(const SimulationSetup& setup) {
  return {.motor = setup.motor,
          .motion = [rotor = setup.rotor](double time) { return rotor.after(time); },
          .supply = [](double /*time*/) { return 1.0; },
          .period = setup.period,
          .update_delay = setup.update_delay.value_or(setup.delay_samples * setup.period),
          .sensors = {setup.sensing.current_filter, setup.sensing.current_delay},
          .current = setup.current};
}

}  // namespace

Dq integrate_motor(const Motor& motor, const RotorMotion& rotor, Dq current, Dq voltage,
                   double duration) {
  SimulatedMotor simulated(motor);
  simulated.set_motion({.omega = rotor.omega, .alpha = rotor.alpha});
  simulated.current = {current.d, current.q};
  simulated.apply({voltage.d, voltage.q}, duration);
  return as_dq(simulated.current);
}

Simulation::Simulation(const SimulationSetup& setup, Controller controller)
    : drive_(SimulatedDrive(on_one_volt(setup))), controller_(std::move(controller)) {
  const auto& drive = std::any_cast<SimulatedDrive&>(drive_);
  // The dq filter is taken to have settled.
  while (drive.time() < 0) step(setup.current);
  filter_pole_ = setup.sensing.dq_filter / (setup.sensing.dq_filter + setup.period);
}

Sample Simulation::step(Dq reference) {
  auto& drive = std::any_cast<SimulatedDrive&>(drive_);
  const std::complex<double> fresh = drive.motor().sensed() * std::conj(drive.axis());
  reading_ = filter_pole_ > 0 ? fresh + filter_pole_ * (reading_ - fresh) : fresh;
  const Sample sample{
      as_dq(drive.motor().current),
      controller_({reference, as_dq(reading_), drive.rotor().omega, drive.rotor().alpha})};
  voltage_ = {sample.voltage.d, sample.voltage.q};
  drive.answer({voltage_ * drive.axis()});
  return sample;
}

std::vector<Sample> Simulation::run(Dq reference, int count) {
  std::vector<Sample> samples(static_cast<std::size_t>(count));
  for (Sample& sample : samples) sample = step(reference);
  return samples;
}

std::vector<Dq> Simulation::coming_period(int intervals) const {
  const auto& drive = std::any_cast<const SimulatedDrive&>(drive_);
  return drive.preview({voltage_ * drive.axis()}, intervals);
}

}  // namespace pmsm_synth
