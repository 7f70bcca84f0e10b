// Each firmware's law, written out as its source has it, runs on the motor's differential
// equations. The audit of the same drive's file has to predict what happens.

#include <algorithm>

#include "pmsm_synth/analysis/simulation.hpp"
#include "support/drives.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

constexpr Complex q_unit{0, 1};

/// From the reference, the current and the electrical speed to the voltage.
using FirmwareLaw = std::function<Complex(Complex, Complex, double)>;

FirmwareLaw vesc_6_law(double ki) {
  return [ki, sum = Complex{}, x = Complex{}](Complex wanted, Complex i, double omega) mutable {
    x += 0.1 * (i - x);
    sum += ki / 15e3 * (wanted - i);
    return 0.018 * (wanted - i) + sum + omega * Complex{-19.8e-6 * x.imag(), 16.2e-6 * x.real()};
  };
}

FirmwareLaw vesc_5_law() {
  return [sum = Complex{}](Complex wanted, Complex i, double omega) mutable {
    const Complex v = 0.018 * (wanted - i) + sum + q_unit * omega * 1.5 * 18e-6 * i;
    sum += 24 / 15e3 * (wanted - i);
    return v;
  };
}

FirmwareLaw odrive_law() {
  return [sum = Complex{}](Complex wanted, Complex i, double omega) mutable {
    const Complex v = 5000 * 21e-6 * (wanted - i) + sum + (0.052 + q_unit * omega * 21e-6) * wanted;
    sum += 5000 * 0.052 / 8e3 * (wanted - i);
    return v * std::polar(1.0, 1.5 * omega / 8e3);
  };
}

FirmwareLaw moteus_law() {
  return [sum = Complex{}](Complex wanted, Complex i, double omega) mutable {
    const Complex e = two_pi * 200 * (wanted - i);
    sum += 0.064 / 30e3 * e;
    return Complex{31e-6 * e.real(), 42e-6 * e.imag()} + sum + 0.064 * wanted +
           omega * Complex{-42e-6 * wanted.imag(), 31e-6 * wanted.real()};
  };
}

FirmwareLaw simplefoc_law() {
  return [sum = Complex{}, y = Complex{}, before = Complex{}](Complex wanted, Complex i,
                                                              double omega) mutable {
    y += (i - y) * 1e-4 / (5e-3 + 1e-4);
    const Complex e = wanted - y;
    sum += 900 * 1e-4 * (e + before) / 2.0;
    before = e;
    return e + sum + omega * 1.1e-3 * Complex{-wanted.imag(), y.real()};
  };
}

/// In counts, as drives/pump has it: 65536 to the ADC's range, and 32768 to 24 V / √3.
FirmwareLaw st_law() {
  return [sum = Complex{}](Complex wanted, Complex i, double /*omega*/) mutable {
    const Complex e = (wanted - i) * 0.025 * 5.0 / 3.3 * 65536.0;
    sum += 2271.0 * e;
    return (2568.0 * e / 1024.0 + sum / 8192.0) / 32768.0 * 24.0 / std::sqrt(3.0);
  };
}

/// The true current at each sample, for the q reference that `wanted` gives.
std::vector<Complex> run_law(
    const SimulationSetup& setup, FirmwareLaw law, int count,
    const std::function<double(int)>& wanted = [](int) { return 1.0; }) {
  Simulation simulation(setup, [&](const Measurement& now) {
    const Complex v = law(q_unit * now.reference.q, {now.current.d, now.current.q}, now.omega);
    return Dq{v.real(), v.imag()};
  });
  std::vector<Complex> currents;
  for (int k = 0; k < count; ++k) {
    const Dq current = simulation.step({0, wanted(k)}).current;
    currents.emplace_back(current.d, current.q);
  }
  return currents;
}

void expect_confirmed(const ExistingDrive& drive, const Motor& motor, double period,
                      const FirmwareLaw& law, const Deviation& corner = {}) {
  const auto at = [&](double omega) {
    return SimulationSetup{.motor = motor,
                           .period = period,
                           .rotor = {.omega = omega},
                           .update_delay = drive.spec.drive.delay_periods(period) * period};
  };
  const LoopFamily loops = pi_loops(drive);
  const double limit = unstable_speed(drive, loops, corner).value_or(0);
  for (const double omega : {0.0, limit > 0 ? limit / 2 : 0.5 / period}) {
    const PointFigures figures = point_figures(loops(corner, omega));
    double highest = 1;
    for (const Complex i : run_law(at(omega), law, 2000)) highest = std::max(highest, i.imag());
    EXPECT_NEAR(figures.overshoot, highest - 1, 2e-4);

    const double angle = two_pi * figures.bandwidth * period;
    const auto response = [&](double phase) {
      return run_law(at(omega), law, 3000, [&](int k) { return std::cos(angle * k + phase); })
          .back()
          .imag();
    };
    EXPECT_NEAR(std::hypot(response(0), response(pi / 2)), std::sqrt(0.5), 1e-3);
  }
  const auto grows = [&](double omega) {
    const std::vector<Complex> run = run_law(at(omega), law, 3000);
    return std::abs(run.back() - q_unit) > std::max(std::abs(run[1500] - q_unit), 1e-6);
  };
  EXPECT_FALSE(grows(limit > 0 ? 0.98 * limit : 1 / period));
  EXPECT_EQ(grows(1.02 * limit), limit > 0);
}

TEST(FirmwareLaw, OfVesc6BehavesAsAudited) {
  const std::string file =
      drive_fixture("scooter.xml", {{"decoupling>0", "decoupling>1"}, {"comp>0", "comp>1"}});
  const Motor motor{.R = 0.024, .L_d = 18e-6, .L_q = 22e-6};
  expect_confirmed(existing(file).drive, motor, 1 / 15e3, vesc_6_law(24));
  expect_confirmed(existing(file, {"drive.update_delay=50 %"}).drive, motor, 1 / 15e3,
                   vesc_6_law(24));
  expect_confirmed(existing(file).drive, deviated(motor, {.R = 0.4}), 1 / 15e3,
                   vesc_6_law(24 * 1.4), {.R = 0.4});
}

TEST(FirmwareLaw, OfVesc5BehavesAsAudited) {
  const std::string file = drive_fixture(
      "scooter.xml", vesc_marked_by("l_duty_start", {{"decoupling>0", "decoupling>1"}}));
  expect_confirmed(existing(file).drive, {.R = 0.036, .L_d = 54e-6, .L_q = 54e-6}, 1 / 15e3,
                   vesc_5_law());
}

TEST(FirmwareLaw, OfOdriveBehavesAsAudited) {
  const std::string file =
      drive_fixture("gantry.json", {{"FF_enable\": false", "FF_enable\": true"}});
  expect_confirmed(existing(file).drive, {.R = 0.052, .L_d = 21e-6, .L_q = 21e-6}, 1 / 8e3,
                   odrive_law());
}

TEST(FirmwareLaw, OfMoteusBehavesAsAudited) {
  expect_confirmed(existing(drive_fixture("knee.cfg")).drive,
                   {.R = 0.064, .L_d = 31e-6, .L_q = 42e-6}, 1 / 30e3, moteus_law());
}

TEST(FirmwareLaw, OfStBehavesAsAudited) {
  expect_confirmed(existing(st_headers()).drive, {.R = 0.42, .L_d = 380e-6, .L_q = 380e-6}, 1e-4,
                   st_law());
}

TEST(FirmwareLaw, OfSimpleFocBehavesAsAudited) {
  expect_confirmed(existing(drive_fixture("gimbal.json"), {"gains.decoupling=mixed"}).drive,
                   {.R = 2.4, .L_d = 1.1e-3, .L_q = 1.1e-3}, 1e-4, simplefoc_law());
}

}  // namespace
}  // namespace pmsm_synth::test
