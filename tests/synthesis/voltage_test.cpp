#include <algorithm>

#include "numerics/search.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// The commands that `controller` gives for `reference`, on the independent motor.
std::vector<Complex> commands_for(const Design& design, const ControllerFactory& controller,
                                  const WorstCase& place,
                                  const std::function<double(int)>& reference, int count) {
  const Motor motor = deviated(design.spec.motor, place.corner);
  ReferenceLoop loop({motor, place.speed * motor.n_p, 0, {0, reference(0)}}, design.period(),
                     design.spec.drive.delay_samples,
                     controller({0, reference(0)}, unlimited_dc_link));
  std::vector<Complex> commands;
  for (int k = 0; k < count; ++k) {
    loop.step(reference(k));
    commands.push_back(loop.last_command);
  }
  return commands;
}

/// The d and the q part of an `impulse` response at `frequency`.
std::pair<Complex, Complex> transformed(const std::vector<Complex>& impulse, double frequency) {
  const Complex delay = std::polar(1.0, -frequency);
  Complex G_d = 0;
  Complex G_q = 0;
  for (std::size_t k = impulse.size(); k-- > 0;) {
    G_d = G_d * delay + impulse[k].real();
    G_q = G_q * delay + impulse[k].imag();
  }
  return {G_d, G_q};
}

/// The most that any reference of the target asks for at `place`, found without the product's
/// formulas: from simulated impulse responses, by scanning directions and frequencies.
double scanned_need(const Design& design, const ControllerFactory& controller,
                    const WorstCase& place) {
  constexpr int settled = 700;
  const double current = design.spec.envelope.current_at(place.speed);
  const double signal = std::min(design.spec.signal_current(), current);
  double most = 0;
  for (const double rest : {current - signal, signal - current}) {
    const std::vector<Complex> run = commands_for(
        design, controller, place, [&](int k) { return rest + (k == settled ? 10 : 0); },
        settled + 500);
    const Complex steady = run[settled - 1];
    std::vector<Complex> impulse;
    for (std::size_t k = settled; k < run.size(); ++k) impulse.push_back((run[k] - steady) / 10.0);
    const bool sines = design.spec.target.voltage_sizing == VoltageSizing::sinusoidal;
    for (const double frequency : linear_grid(0, pi, sines ? 150 : 1)) {
      const auto [G_d, G_q] = transformed(impulse, frequency);
      for (const double angle : linear_grid(0, two_pi, 180)) {
        const Complex n = std::polar(1.0, angle);
        double gain = sines ? std::abs(n.real() * G_d + n.imag() * G_q) : 0;
        for (std::size_t k = 0; k < impulse.size() && !sines; ++k)
          gain += std::abs((impulse[k] / n).real());
        most = std::max(most, (steady / n).real() + signal * gain);
      }
    }
  }
  return most;
}

TEST(Voltage, ExactNeedIsReachedAndNeverExceeded) {
  const std::vector<std::pair<std::string, Settings>> jobs{
      {"m2", {"drive.delay_samples=2"}},
      {"mj5208", {"target.signal_current=5"}},
      {"m2", {"tolerance.R=[0, 0.4]", "tolerance.L=0.2", "tolerance.k_t=0.05"}},
      {"ilm70x18",
       {"envelope.speed_max=1800 rpm", "envelope.speed_at_i_max=600 rpm",
        "target.signal_current=4"}}};
  for (const auto& [stem, settings] : jobs) {
    for (const std::string sizing : {"sinusoidal", "worst-case"}) {
      SCOPED_TRACE(settings.front() + " " + sizing);
      const Design design = design_of(stem, joined(settings, {"target.voltage_sizing=" + sizing}));
      const ControllerFactory controller = shipped_controller(fit_coefficients(design));
      const WorstCase& need = design.exact_voltage;
      EXPECT_TRUE(near(scanned_need(design, controller, need), need.value, 1e-3));
      EXPECT_TRUE(near(TestBench(design, controller).worst_reference_voltage(), need.value, 2e-4));
      const std::vector<Deviation> all = corners(design.spec.tolerance);
      for (std::size_t k = 0; k < 4; ++k) {
        const WorstCase other{0, all[(2 * k + 2) % all.size()],
                              design.spec.envelope.speed_max * static_cast<double>(k + 1) / 4};
        EXPECT_LT(scanned_need(design, controller, other), 1.001 * need.value);
      }
    }
  }
}

TEST(Voltage, ConventionalDesignsGetTheirExactNeedToo) {
  for (const Variant variant : variants) {
    const Conventional result = compare_conventional(design_of("m1"), variant);
    Design at_minimum = design_of("m1");
    at_minimum.timing.sampling_frequency = result.minimum_frequency.value();
    const double need = scanned_need(
        at_minimum,
        conventional_controller(at_minimum.spec, variant, at_minimum.sampling_frequency()),
        {.speed = 924});
    EXPECT_TRUE(near(result.dc_link.value(), std::sqrt(3) * need, 1e-3));
  }
}

TEST(Voltage, TinySignalNeedsTheSteadyVoltageAlone) {
  const Settings drive{"R=0.061",
                       "L=76uH",
                       "n_p=8",
                       "Kv=111",
                       "J=null",
                       "envelope.i_max=30",
                       "envelope.speed_max=3000 rpm",
                       "drive.dc_voltage=36",
                       "drive.pwm_frequency=15600",
                       "target.signal_current=1 mA"};
  const Report report = report_of("m2", drive);
  EXPECT_TRUE(report.passed());
  const double omega = 8 * 3000 * rpm;
  const double psi = 60 / (two_pi * std::sqrt(3) * 8 * 111);
  EXPECT_TRUE(near(report.design().dc_link,
                   std::sqrt(3) * std::hypot(omega * 76e-6 * 30, 0.061 * 30 + omega * psi), 2e-3));
  EXPECT_GT(report.design().bound_dc_link(), 36);
  EXPECT_TRUE(contains(verbose_summary_text(report), "adding G_max to the back-EMF"));
  EXPECT_TRUE(contains(c_header(report, "m"), "M_DC_LINK_MIN_V             31.7"));
}

TEST(Voltage, ReversalNeverRunsAboveTheSupply) {
  const Report report = report_of(
      "ilm70x18", {"envelope.speed_max=0", "target.signal_current=0.001", "drive.dc_voltage=3.84"});
  EXPECT_TRUE(report.passed()) << failing(report.evaluation.checks);
  EXPECT_EQ(report.evaluation.verification.value().reversal.dc_link, 3.84);
}

TEST(Voltage, OnlyWorstCaseSizingCoversAReversal) {
  const Design design = design_of("m2", {"target.bandwidth=3 kHz"});
  ReferenceLoop loop({design.spec.motor, design.spec.omega_max(), 0, {0, -10}}, design.period(), 1,
                     shipped_controller(fit_coefficients(design))({0, -10}, unlimited_dc_link));
  double peak = 0;
  for (int k = 0; k < 50; ++k) {
    loop.step(10);
    peak = std::max(peak, std::abs(loop.last_command));
  }
  EXPECT_GT(peak, design.voltage.sinusoidal);
  EXPECT_LT(peak, design.voltage.worst_case);
}

TEST(Voltage, SignalCurrentModulationAndDeadTimeEnterTheDcLink) {
  const Design full = design_of("m2", {"envelope.speed_max=0", "drive.pwm_frequency=24 kHz"});
  const Design part = design_of(
      "m2", {"envelope.speed_max=0", "drive.pwm_frequency=24 kHz", "target.signal_current=2",
             "drive.modulation=spwm", "drive.max_modulation=0.9", "drive.dead_time=1 us"});
  const double u = full.voltage.g_max * 2 + 0.0755 * 8;
  EXPECT_TRUE(near(part.dc_link, u / (0.45 - 4 / pi * 1e-6 * 24e3), 1e-12));
  EXPECT_EQ(
      failing(design_of("m2", {"drive.pwm_frequency=100 kHz", "drive.dead_time=5 us"}).checks),
      "dead_time");
}

TEST(Voltage, PublishedBlockKeepsThePapersFormulas) {
  const Published published = published_figures(design_of("m2"));
  EXPECT_TRUE(near(published.sampling_frequency, 7170 / (2 * std::acos(0.98)), 1e-12));
  EXPECT_TRUE(near(published.dc_link, 20.339392237393653 * 2 / std::sqrt(3), 1e-9));
}

}  // namespace
}  // namespace pmsm_synth::test
