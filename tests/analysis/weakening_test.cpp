#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "pmsm_synth/model/steady_state.hpp"
#include "support/best_torque.hpp"
#include "support/reference_motor.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth::test {
namespace {

constexpr const char* weakened_ipm = "ipmsm-2kw-weakened";

/// The ILM 70x18 on no given supply, with a torque that falls.
const Settings falling_joint{"drive.dc_voltage=null",           "envelope.speed_max=2300rpm",
                             "envelope.speed_at_i_max=1500rpm", "envelope.i_at_speed_max=2",
                             "envelope.i_d_max=100%",           "target.signal_current=null"};

const WayOut* way_of(const Report& report, Lever lever) {
  const std::vector<WayOut>& ways = report.evaluation.ways_out;
  const auto found = std::ranges::find(ways, lever, &WayOut::lever);
  return found == ways.end() || !found->value ? nullptr : &*found;
}

TEST(Weakening, KeyIsReadInEachOfItsForms) {
  for (const char* setting : {"envelope.i_d_max=4", "envelope.i_d_max=-4 A", "i_d_max=40 %",
                              "field_weakening=-40%", "Id_max=4000 mA"})
    EXPECT_EQ(spec_of("m2", {setting}).envelope.i_d_max, 4) << setting;
  EXPECT_EQ(spec_of("m2", {"envelope.i_d_max=30"}).envelope.i_d_max, 10);
  EXPECT_EQ(json_report(report_of("m2", {"envelope.i_d_max=0"})), json_report(report_of("m2")));
  // A file may have used that name for a note of its own.
  const MotorFile noted = MotorReader().read(
      {"noted",
       R"({"R": 1, "L": 1e-3, "n_p": 4, "Kv": 100, "max_current": 5, "max_speed": 100, "field_weakening": true})"});
  EXPECT_FALSE(noted.spec.envelope.weakens());
  EXPECT_TRUE(contains(noted.warnings.at(0), "field_weakening"));
  EXPECT_TRUE(
      contains(report_of("m2", {"target.voltage_reserve=20%"}).warnings.at(0), "no effect"));
}

TEST(Weakening, SpeedsAndTorquesAreThoseOfTheContinuousMotor) {
  const Report report = report_of(
      weakened_ipm,
      {"drive.sampling_frequency=40kHz", "target.voltage_reserve=15%", "tolerance.k_t=0.05"});
  const Specification& spec = report.design().spec;
  const Motor& motor = spec.motor;
  const Weakening& weakening = report.evaluation.weakening.value();
  const double u = 0.85 * 540 / std::sqrt(3);
  for (const TorquePoint& point : weakening.points) {
    const double omega = 3 * point.speed;
    EXPECT_NEAR(point.torque, best_torque(motor, spec.envelope, omega, u, 1), 0.02);
    EXPECT_NEAR(point.braking_torque, best_torque(motor, spec.envelope, omega, u, -1), 0.02);
    EXPECT_NEAR(point.plain_torque, best_torque(motor, {.i_max = spec.envelope.i_max}, omega, u, 1),
                0.02);
    EXPECT_NEAR(point.worst_torque,
                std::min(best_torque(deviated(motor, {.k_t = 0.05}), spec.envelope, omega, u, 1),
                         best_torque(deviated(motor, {.k_t = -0.05}), spec.envelope, omega, u, 1)),
                0.02);
    EXPECT_NEAR(torque_of(motor, point.current.value()), point.torque, 1e-9);
  }
  EXPECT_TRUE(near(
      voltage_at(motor, 3 * weakening.base_speed.value(), weakening.points.front().current.value()),
      u, 1e-4));
  EXPECT_TRUE(near(
      voltage_at(motor, 3 * weakening.highest_speed.value(), {-spec.envelope.i_max, 0}), u, 1e-4));
  EXPECT_TRUE(near(3 * weakening.plain_highest_speed * motor.psi, u, 1e-4));
  EXPECT_FALSE(
      report_of(weakened_ipm, {"L_d=70mH", "L_q=90mH"}).evaluation.weakening.value().highest_speed);
}

TEST(Weakening, TheDcLinkIsTheLowestThatPasses) {
  for (const Settings& more : {Settings{},
                               {"target.controller=predictive"},
                               {"tolerance.R=[0, 0.4]", "tolerance.k_t=0.05"},
                               {"target.signal_current=1.5"},
                               {"drive.update_delay=50%", "drive.current_filter=40kHz"}}) {
    const Settings settings =
        joined(joined(falling_joint, {"drive.sampling_frequency=20kHz"}), more);
    const Report report = report_of("ilm70x18", settings);
    EXPECT_EQ(failing(report.evaluation.checks), "");
    const auto on = [&](double factor) {
      return design_of(
          "ilm70x18",
          joined(settings, {fmt::format("drive.dc_voltage={}", factor * report.design().dc_link)}));
    };
    EXPECT_EQ(failing(on(1.0001).checks), "");
    EXPECT_EQ(failing(on(0.9999).checks), "dc_link");
    for (const TorquePoint& point : report.evaluation.weakening.value().points)
      EXPECT_GE(point.torque,
                (1 - 1e-9) * 0.187 * report.design().spec.envelope.current_at(point.speed));
  }
}

TEST(Weakening, AStatedTorqueAtTopSpeedIsADemand) {
  EXPECT_TRUE(report_of(weakened_ipm).passed());
  EXPECT_FALSE(report_of(weakened_ipm, {"envelope.i_at_speed_max=100%"}).passed());
  // A supply that is ample is not all needed.
  const Report slow = report_of(weakened_ipm, {"envelope.speed_max=600rpm"});
  const Dq strongest = slow.evaluation.weakening.value().points.back().current.value();
  EXPECT_TRUE(near(0.9 * slow.design().dc_link / std::sqrt(3),
                   voltage_at(slow.design().spec.motor, 1800 * rpm, strongest), 1e-3));
  EXPECT_EQ(report_of(weakened_ipm).design().dc_link, 540);
}

TEST(Weakening, TheLargestSignalJustFitsAndIsCheckedOnlyIfStated) {
  const double signal = report_of(weakened_ipm).evaluation.weakening.value().signal.value;
  const auto with_signal = [&](double factor) {
    return report_of(weakened_ipm, {fmt::format("target.signal_current={}", factor * signal)});
  };
  const Report fits = with_signal(0.999);
  EXPECT_TRUE(fits.passed());
  EXPECT_TRUE(
      near(fits.evaluation.verification.value().worst_reference_voltage, 540 / std::sqrt(3), 1e-3));
  const Report beyond = with_signal(1.01);
  EXPECT_EQ(failing(beyond.design().checks), "dc_link");
  EXPECT_TRUE(contains(beyond.failures.at(0), "target.signal_current"));
  ASSERT_NE(way_of(beyond, Lever::voltage_reserve), nullptr);
  EXPECT_TRUE(near(
      report_of(weakened_ipm, {"target.signal_current=highest"}).design().spec.signal_current(),
      signal, 1e-3));
}

TEST(Weakening, RippleBoundIsThatOfTheRealCurrents) {
  const Report report = report_of("m2", {"envelope.i_d_max=100%", "drive.dc_voltage=24"});
  const Design& design = report.design();
  const double bound = frequency_of(design.bounds, BoundKind::exact_ripple);
  EXPECT_LT(bound, 0.95 * frequency_of(design_of("m2").bounds, BoundKind::exact_ripple));
  // On the second simulator, under the voltage that holds the roughest of them.
  const auto [omega, i] = roughest_point(design.spec, design.spec.motor, bound);
  const Vector v = sampled_holding(design.spec.motor, omega, 1 / bound).at(i);
  ReferenceMotor motor(design.spec.motor, omega, 0, {i.d, i.q});
  std::vector<double> i_q;
  for (int k = 0; k < 64; ++k) {
    motor.apply({v.x(), v.y()}, 1 / bound / 64);
    i_q.push_back(motor.current().imag());
  }
  EXPECT_TRUE(near((std::ranges::max(i_q) - std::ranges::min(i_q)) / 2, 0.01 * 10, 2e-3));
}

TEST(Weakening, WarnsOfARippleThatTheReluctanceTorqueAdds) {
  const Settings salient{"L=null", "L_d=30uH", "L_q=150uH", "envelope.i_d_max=100%",
                         "drive.dc_voltage=36"};
  const Report report = report_of("m2", salient);
  const Design& design = report.design();
  const Weakening& weakening = report.evaluation.weakening.value();
  const double omega = design.spec.omega_max();
  double most = 0;
  for (const double sign : {1, -1}) {
    const Dq i = allowed_currents(design, design.spec.envelope.speed_max).current_for(sign * 100);
    const Vector v = sampled_holding(design.spec.motor, omega, design.period()).at(i);
    ReferenceMotor motor(design.spec.motor, omega, 0, {i.d, i.q});
    std::vector<double> torque;
    for (int k = 0; k < 64; ++k) {
      motor.apply({v.x(), v.y()}, design.period() / 64);
      torque.push_back(
          torque_of(design.spec.motor, {motor.current().real(), motor.current().imag()}));
    }
    most = std::max(most, (std::ranges::max(torque) - std::ranges::min(torque)) / 2);
  }
  EXPECT_TRUE(near(weakening.whole_ripple, most / weakening.points.front().torque, 2e-3));
  ASSERT_EQ(report.warnings.size(), 1U);
  EXPECT_TRUE(contains(report.warnings[0], "Sampling at 27.0 kHz would keep all of it within 1 %"));
  const Report faster = report_of("m2", joined(salient, {"drive.sampling_frequency=27kHz"}));
  EXPECT_LT(faster.evaluation.weakening.value().whole_ripple, 0.01);
  EXPECT_TRUE(faster.warnings.empty());
}

TEST(Weakening, ATopSpeedOutOfReachGetsTheSpeedTheCurrentAndTheSupply) {
  const Report report = report_of(case_file("hub_weakening"));
  const Motor& motor = report.design().spec.motor;
  const Weakening& weakening = report.evaluation.weakening.value();
  const double u = 0.9 * 36 / std::sqrt(3);
  EXPECT_FALSE(report.passed());
  EXPECT_TRUE(near(voltage_at(motor, 15 * weakening.highest_speed.value(), {-5, 0}), u, 1e-3));
  EXPECT_TRUE(
      near(voltage_at(motor, 15'000 * rpm, {-weakening.coasting_current.value(), 0}), u, 1e-3));
  for (const char* words :
       {"reaches 559 rpm", "34.6 A of weakening", "DC link of 64.31 V", "next to no torque"})
    EXPECT_TRUE(contains(summary_text(report), words));
  const Report eased = report_of(case_file("hub_weakening"), {"envelope.speed_max=559rpm"});
  EXPECT_TRUE(eased.passed());
  EXPECT_TRUE(contains(eased.warnings.at(0), "of the torque is left"));
}

TEST(Weakening, IsAWayOutOnlyWhereItHelps) {
  const Settings plain = joined(falling_joint, {"envelope.i_d_max=null", "drive.dc_voltage=48"});
  const Report helped = report_of("ilm70x18", plain);
  ASSERT_NE(way_of(helped, Lever::i_d_max), nullptr);
  const double i_d = way_of(helped, Lever::i_d_max)->value.value();
  for (const double factor : {1.0, 0.99})
    EXPECT_EQ(
        report_of("ilm70x18", joined(plain, {fmt::format("envelope.i_d_max={}", factor * i_d)}))
            .passed(),
        factor == 1);

  // The torque is then the supply's, and the way out says how much that is.
  EXPECT_TRUE(
      contains(summary_text(report_of("m2", {"drive.dc_voltage=24"})), "203 mN·m of its 310 mN·m"));
  const Report both = report_of("ipmsm-2kw", {"envelope.speed_max=2500rpm"});
  ASSERT_EQ(both.evaluation.ways_out_together.size(), 2U);
  EXPECT_EQ(both.evaluation.ways_out_together.back().lever, Lever::i_d_max);

  for (const auto& [stem, supply] :
       {std::pair{"m1", "30"}, {"mini-cheetah", "10"}, {"maxon-ec4pole-30", "30"}}) {
    const Report report = report_of(stem, {std::string("drive.dc_voltage=") + supply});
    EXPECT_EQ(way_of(report, Lever::i_d_max), nullptr) << stem;
    EXPECT_TRUE(contains(json_report(report), "field weakening does not help")) << stem;
  }
  EXPECT_TRUE(contains(summary_text(report_of("m1", {"drive.dc_voltage=34", "i_d_max=3"})),
                       "weakening gains little"));
}

TEST(Weakening, WarnsOfABridgeThatIsOffAboveTheNoLoadSpeed) {
  const Report report = report_of(weakened_ipm, {"tolerance.k_t=0.05"});
  const double emf_per_speed = std::sqrt(3) * 3 * 0.545 * 1.05;
  const auto json = nlohmann::json::parse(json_report(report)).at("weakening");
  EXPECT_TRUE(near(json.at("bridge_off_speed_rad_s"), 540 / emf_per_speed, 1e-12));
  EXPECT_TRUE(near(json.at("back_emf_v"), emf_per_speed * 3000 * rpm, 1e-12));
  for (const char* words : {"Above 1734 rpm", "934 V"}) {
    EXPECT_TRUE(contains(report.warnings.at(0), words));
    EXPECT_TRUE(contains(c_header(report, "m"), words));
  }
  EXPECT_TRUE(report_of(weakened_ipm, {"envelope.speed_max=1800rpm"}).warnings.empty());
  // Such a back-EMF is no sign of a slip in the speed's unit.
  EXPECT_EQ(report_of(weakened_ipm, {"envelope.speed_max=314"}).warnings.size(), 1U);
}

TEST(Weakening, FindsTheHighestSpeedAndBandwidth) {
  const Report fastest = report_of(weakened_ipm, {"envelope.speed_max=null"});
  const double speed = fastest.design().spec.envelope.speed_max;
  EXPECT_TRUE(fastest.passed());
  EXPECT_GT(speed, 3000 * rpm);
  const Report faster =
      report_of(weakened_ipm, {fmt::format("envelope.speed_max={}", 1.01 * speed)});
  EXPECT_EQ(failing(faster.evaluation.checks), "weakening_start");
  EXPECT_TRUE(contains(faster.failures.at(0), "a start on the turning motor"));
  for (const char* rate : {"drive.sampling_frequency=8kHz", "drive.sampling_frequency=null"}) {
    const Report widest = report_of(weakened_ipm, {"target.bandwidth=highest", rate});
    EXPECT_TRUE(widest.passed());
    EXPECT_LT(widest.design().gains.bandwidth, 1000);
  }
}

TEST(Weakening, RunsOnADriveAsBuilt) {
  for (const char* law : {"target.controller=cancelling", "target.controller=predictive"}) {
    const Report report = report_of("m2-as-built", {"envelope.i_d_max=8", "drive.dc_voltage=26",
                                                    "target.max_current_error=null", law});
    EXPECT_EQ(failing(report.evaluation.checks), "");
    for (const ErrorPoint& point : report.evaluation.current_error.value().points) {
      EXPECT_LT(point.all.saturated, 0.01);
      EXPECT_LT(std::abs(point.all.mean), 0.3);
    }
    EXPECT_GT(report.evaluation.verification.value().whole_drive.value().peak_current, 6);
  }
}

TEST(Weakening, TheManualShowsThePlotsThatTheProgramDraws) {
  int shown = 0;
  for (const Plot& plot : plots_of(report_of(weakened_ipm))) {
    if (plot.name != "torque" && plot.name != "currents") continue;
    EXPECT_EQ(plot.svg, source_file(fmt::format("docs/{}.{}.svg", weakened_ipm, plot.name)));
    ++shown;
  }
  EXPECT_EQ(shown, 2);
}

TEST(Weakening, IsAColumnOfACatalog) {
  const Sandbox box;
  box.write("hubs.csv",
            "name,R,L [mH],pole_pairs,Kv,i_max,speed_max [rpm],vbus,i_d_max [%],signal_current\n"
            "weak,0.18,0.34,15,16,15,560,36,80,\nplain,0.18,0.34,15,16,15,300,36,,1\n");
  const std::string screen =
      box.expect("pmsm-synth batch hubs.csv --set drive.pwm_frequency=16kHz");
  EXPECT_TRUE(contains(screen, "4.31 N·m"));
  const auto motors = nlohmann::json::parse(box.read("out/summary.json")).at("motors");
  EXPECT_EQ(std::ranges::count_if(
                motors, [](const auto& row) { return row.at("top_torque_nm").is_null(); }),
            1);
  EXPECT_TRUE(contains(box.read("out/summary.csv"), ",base_speed_rad_s,top_torque_nm\n"));
  EXPECT_TRUE(contains(box.read("out/weak.h"), "weak_reference("));
  EXPECT_FALSE(contains(box.read("out/plain.h"), "plain_reference("));
}

}  // namespace
}  // namespace pmsm_synth::test
