#include "output/audit/audit_report.hpp"
#include "output/content/json_input.hpp"
#include "output/render/json_writer.hpp"

namespace pmsm_synth {
namespace {

void describe_winding(JsonWriter& out, const ExistingDrive& drive) {
  const Motor& motor = drive.spec.motor;
  out.number("resistance_ohm", motor.R, "per phase");
  out.number("inductance_d_h", motor.L_d, "per phase");
  out.number("inductance_q_h", motor.L_q, "per phase");
  out.nullable("pole_pairs", only_if(drive.knows_poles, motor.n_p), "null if it is not known");
  out.nullable("flux_linkage_wb", only_if(motor.psi > 0, motor.psi),
               "likewise; the audit does not need it");
}

void describe_hardware(JsonWriter& out, const ExistingDrive& drive) {
  const Drive& hardware = drive.spec.drive;
  out.number("sampling_frequency_hz", drive.sampling_frequency(), "the rate of the current loop");
  out.nullable("pwm_frequency_hz", hardware.pwm_frequency, "if known");
  out.nullable("dc_voltage_v", hardware.dc_voltage, "if given");
  out.number("update_delay_s", hardware.delay_periods(drive.period()) * drive.period(),
             "from a sample until its duties load");
  out.number("current_filter_s", hardware.sensing.current_filter, "time constant; 0 for none");
  out.number("current_delay_s", hardware.sensing.current_delay, "of the measurement");
  out.number("dq_filter_s", hardware.sensing.dq_filter, "time constant; 0 for none");
  out.later().text(
      "angle_sensor",
      drive.sensor ? angle_sensor_names.at(static_cast<std::size_t>(*drive.sensor)) : "",
      "encoder, hall or none; empty if it is not known");
}

void describe_pi(JsonWriter& out, const ExistingDrive& drive) {
  const PiGains& gains = drive.gains;
  out.number("kp", gains.kp.q, "of the q axis, V/A");
  out.number("ki", gains.ki.q, "of the q axis, V/(A·s)");
  out.number("kp_d", gains.kp.d, "of the d axis");
  out.number("ki_d", gains.ki.d, "of the d axis");
  out.nullable("bandwidth_rad_s", gains.bandwidth, "the setting that they follow from, if any");
  out.text("integrator", integrator_names.at(static_cast<std::size_t>(gains.integrator)),
           "forward, tustin or backward");
  out.text("decoupling", decoupling_names.at(static_cast<std::size_t>(gains.decoupling)),
           "none, reference, measured or mixed");
  out.number("resistance_feedforward", gains.resistance_feedforward, "share of R i_ref");
  out.number("angle_advance", gains.angle_advance, "periods");
  out.number("decoupling_gain", gains.decoupling_gain, "factor on the cross terms");
  out.number("decoupling_filter_s", gains.decoupling_filter,
             "on the current in the cross terms; 0 for none");
  out.number("temperature_compensation", gains.temperature_compensation,
             "share of a rise in R that ki follows");
  out.number("d_fade", gains.d_fade, "what is left of the d gains at full duty");
  out.text("firmware", drive.firmware->name, "empty if none is named");
}

void describe_point(JsonWriter& out, const PointFigures& point) {
  const auto figure = [&](const char* key, double value, const char* help) {
    out.nullable(key, only_if(point.stable, value), help);
  };
  out.flag("stable", point.stable, "if not, the next five are null");
  figure("bandwidth_hz", point.bandwidth, "-3 dB of the true sampled i_q");
  figure("overshoot", point.overshoot, "of i_q in a small step");
  figure("phase_margin_deg", point.phase_margin, "of the worse axis");
  figure("gain_margin_db", point.gain_margin, "likewise");
  figure("coupling", point.coupling, "the largest gain from the q reference to i_d");
}

/// Its own figures are those at standstill.
void describe_corner(JsonWriter& out, const ExistingDrive& drive, const CornerAssessment& corner) {
  describe_point(out, corner.points.empty() ? PointFigures{} : corner.points.front());
  const double omega = corner.unstable_from.value_or(0);
  out.nullable("stable_omega_e_rad_s", corner.unstable_from,
               "the lowest electrical speed of instability; null if there is none up to ωT = 1 or "
               "the top speed");
  out.nullable(
      "stable_speed_rpm",
      only_if(corner.unstable_from && drive.knows_poles, omega / drive.spec.motor.n_p / rpm),
      "the same for the shaft; null also if the poles are not known");
  out.list("speeds", corner.points, "from standstill up",
           [](JsonWriter& o, const PointFigures& point) {
             o.number("omega_e_rad_s", point.omega, "electrical");
             describe_point(o, point);
           });
}

void describe_assessment(JsonWriter& out, const ExistingDrive& drive, const Assessment& figures) {
  describe_corner(out, drive, figures.corners.empty() ? CornerAssessment{} : figures.nominal());
  out.object("worst", "the worst of each figure over the corners", describe_corner, drive,
             figures.worst);
  out.list("corners", figures.corners, "the nominal motor first",
           [&](JsonWriter& o, const CornerAssessment& each) {
             o.number("R", each.corner.R, "relative change");
             o.number("L", each.corner.L, "relative change");
             describe_corner(o, drive, each);
           });
}

void describe_loop(JsonWriter& out, const ExistingDrive& drive, const Assessment& figures) {
  describe_assessment(out, drive, figures);
  out.later().nullable(
      "noise_gain_ohm", figures.corners.empty() ? std::nullopt : noise_gain(drive),
      "rms volts for each amp rms of white noise in the reading; null if unstable");
  const double i_max = drive.spec.envelope.i_max;
  out.later().nullable(
      "slew_bandwidth_hz",
      only_if(drive.slew_limit > 0 && i_max > 0, slew_bandwidth(drive.slew_limit, i_max)),
      "the most that the firmware's slew limit leaves to a sine of i_max; null without one");
}

void describe_proposal(JsonWriter& out, const ExistingDrive& drive, const Proposal& proposal) {
  out.later().flag("changes", proposal.changes(), "if not, these are the present settings");
  out.flag("meets_targets", proposal.meets_targets, "if not, no safe settings do");
  out.flag("covers_envelope", proposal.covers_envelope, "if not, none are stable up to top speed");
  out.list("settings", settings_change(drive, proposal.drive).proposed,
           "as the firmware spells them", [](JsonWriter& o, const Setting& setting) {
             o.text("name", setting.name, "of the setting");
             o.text("value", setting.value, "as it is typed");
           });
  out.object("gains", "that those settings give", describe_pi, proposal.drive);
  out.number("dq_filter_s", proposal.drive.spec.drive.sensing.dq_filter, "that goes with them");
  describe_loop(out, proposal.drive, proposal.figures);
}

void describe_audit(JsonWriter& out, const AuditReport& report) {
  const Audit& audit = report.audit;
  const ExistingDrive& drive = audit.drive;
  out.integer("schema_version", 1, "later versions of the program only add keys to it");
  out.text("generator", "pmsm-synth audit", "tells it from a design's report");
  out.text("name", report.file.name, "of the motor");
  out.text("status", report.passed() ? "pass" : "fail", "pass or fail, as the exit code");
  out.text("verdict", report.verdict(),
           "the status, or unconfirmed if a check fails only on a doubt");
  out.later().text("finding", report.headline(), "as in the first line of the summary");
  out.later().texts("advice", audit.checks.empty() ? Sentences{} : advice_lines(report),
                    "what to set; empty for a sound drive");
  out.text("description", report.file.description, "from the motor file");
  out.text("source", report.file.source, "from the motor file");
  out.texts("failures", report.failures, "why the drive fails");
  out.texts("warnings", report.warnings(), "they do not change the status");
  out.texts("assumptions", report.file.assumptions, "what was derived, or taken by default");
  out.list("checks", audit.checks,
           "of the drive as it was read, in the worst of any stated tolerances", describe_check);
  out.object("motor", "as understood", describe_winding, drive);
  out.object("envelope", "as understood", [&](JsonWriter& o) {
    const double i_max = drive.spec.envelope.i_max;
    o.nullable("i_max_a", only_if(i_max > 0, i_max), "null if it is not known");
    o.nullable("omega_e_max_rad_s", drive.omega_max, "top electrical speed, likewise");
    o.flag("speed_confirmed", drive.omega_max && !drive.doubts_any(doubt::speed),
           "false for a limit that is a default or out of reach");
  });
  out.object("drive", "as understood", describe_hardware, drive);
  out.object("gains", "that the drive runs now", describe_pi, drive);
  out.object("audit",
             "their figures; those outside its lists are the nominal motor's at standstill",
             describe_loop, drive, audit.present);
  out.object_if("proposed", audit.proposal,
                "what export writes: the smallest change that clears the findings",
                describe_proposal, drive);
  out.object_if("synthesised", audit.own ? std::optional{audit.own->figures} : std::nullopt,
                "this program's controller on the same hardware, if it beats the fastest safe PI",
                describe_assessment, drive);
}

}  // namespace

std::string audit_json(const AuditReport& report) {
  return JsonWriter::document([&](JsonWriter& out) { describe_audit(out, report); });
}

std::string audit_schema() {
  return JsonWriter::schema("pmsm-synth audit", [](JsonWriter& out) { describe_audit(out, {}); });
}

}  // namespace pmsm_synth
