#include "output/content/json_input.hpp"

namespace pmsm_synth {
namespace {

void describe_motor(JsonWriter& out, const Motor& motor) {
  out.number("resistance_ohm", motor.R, "per phase");
  out.number("inductance_d_h", motor.L_d, "per phase");
  out.number("inductance_q_h", motor.L_q, "per phase");
  out.integer("pole_pairs", motor.n_p, "half the magnets");
  out.number("flux_linkage_wb", motor.psi, "phase peak");
  out.number("k_t_nm_per_a", motor.k_t(), "per peak phase amp");
  out.number("kv_rpm_per_v", motor.Kv(), "per peak line-to-line volt");
  out.number("ke_v_s_per_rad", motor.Ke(), "peak line-to-line volts per mechanical rad/s");
  out.nullable("inertia_kg_m2", motor.J, "of the rotor");
}

void describe_target(JsonWriter& out, const Specification& spec) {
  const Target& target = spec.target;
  out.number("bandwidth_hz", target.bandwidth, "the file's or the joint's, whichever is larger");
  out.nullable("max_delay_s", target.max_delay, "communication included");
  out.number("torque_ripple", target.torque_ripple, "half the peak-to-peak of i_q over i_max");
  out.text("response", name_of(target.response), "no-peak or monotonic");
  out.text("voltage_sizing", name_of(target.voltage_sizing), "sinusoidal or worst-case");
  out.number("signal_current_a", spec.signal_current(),
             "the amplitude that has to get the bandwidth; 0 if none has to");
  out.nullable("pwm_ripple", target.pwm_ripple, "if stated, and therefore binding");
  out.number("max_peak_db", target.max_peak, "in the tolerance corners");
  out.if_any("max_current_error", target.max_current_error, "rms, over i_max");
  if (target.controller != Target{}.controller)
    out.later().text("controller", name_of(target.controller), "unless it is cancelling");
  out.if_any("rejection_bandwidth_hz", target.rejection_bandwidth, "if stated");
  out.if_any("voltage_reserve", only_if(spec.envelope.weakens(), target.voltage_reserve),
             "with field weakening");
  out.flag_if_set("highest_bandwidth", target.highest_bandwidth, "the file asks for the highest");
  out.flag_if_set("highest_signal_current", target.highest_signal, "likewise");
}

void describe_drive(JsonWriter& out, const Drive& drive) {
  out.text("modulation", name_of(drive.modulation), "svpwm or spwm");
  out.number("max_modulation", drive.max_modulation, "usable share of the linear range");
  out.integer("delay_samples", drive.delay_samples, "inside the loop");
  out.number("communication_delay_s", drive.communication_delay, "outside the loop");
  out.nullable("computation_time_s", drive.computation_time, "if given");
  out.number("dead_time_s", drive.dead_time, "of the inverter");
  out.nullable("sampling_frequency_hz", drive.sampling_frequency, "if given");
  out.nullable("pwm_frequency_hz", drive.pwm_frequency, "if given");
  out.nullable("dc_voltage_v", drive.dc_voltage, "if given");
  out.nullable("timer_clock_hz", drive.timer_clock, "if given");
  const auto if_positive = [](double value) { return only_if(value > 0, value); };
  out.if_any("update_delay_s", drive.update_delay, "it replaces delay_samples");
  out.if_any("update_delay_periods", drive.update_delay_periods, "likewise");
  out.if_any("current_filter_s", if_positive(drive.sensing.current_filter), "its time constant");
  out.if_any("dq_filter_s", if_positive(drive.sensing.dq_filter), "its time constant");
  out.if_any("current_delay_s", if_positive(drive.sensing.current_delay), "of the measurement");
  out.if_any("current_noise_a", if_positive(drive.current_noise), "rms, on each phase");
  out.if_any("angle_counts", drive.angle_counts, "to a turn of the shaft");
  out.if_any("angle_tracking_hz", drive.angle_tracking, "the tracker's natural frequency");
}

}  // namespace

void describe_spreads(JsonWriter& out, const Tolerance& tolerance) {
  const auto spread = [&](std::string_view key, const Spread& limits) {
    out.object(key, "relative limits", [&](JsonWriter& o) {
      o.number("low", limits.low, "such as -0.1");
      o.number("high", limits.high, "such as 0.4");
    });
  };
  spread("R", tolerance.R);
  spread("L", tolerance.L);
  spread("k_t", tolerance.k_t);
}

void describe_joint_input(JsonWriter& out, const Joint& joint) {
  out.number("motor_inertia_kg_m2", joint.motor_inertia, "b, on the link side");
  out.number("link_inertia_kg_m2", joint.link_inertia, "m");
  out.number("shaped_inertia_kg_m2", joint.shaped_inertia, "b_θ");
  out.number("stiffness_nm_per_rad", joint.stiffness, "k");
  out.number("damping_nm_s_per_rad", joint.damping, "d");
  out.number("damping_ratio", joint.damping_ratio, "ζ");
  out.number("frequency_tolerance", joint.frequency_tolerance, "relative");
  out.number("damping_tolerance", joint.damping_tolerance, "relative");
}

void describe_specification(JsonWriter& out, const Specification& spec) {
  const auto if_falling = [&](double value) { return only_if(spec.envelope.falls(), value); };
  out.object("motor", "as understood", describe_motor, spec.motor);
  out.object("envelope", "as understood", [&](JsonWriter& o) {
    o.number("i_max_a", spec.envelope.i_max, "phase peak");
    o.number("speed_max_rad_s", spec.envelope.speed_max, "mechanical");
    o.if_any("speed_at_i_max_rad_s", if_falling(spec.envelope.knee_speed()),
             "if the current falls");
    o.if_any("i_at_speed_max_a", if_falling(spec.envelope.current_at(spec.envelope.speed_max)),
             "likewise");
    o.if_any("i_d_max_a", only_if(spec.envelope.weakens(), spec.envelope.i_d_max),
             "with field weakening: the size of the most negative i_d");
    o.flag_if_set("torque_from_supply", spec.follows_supply(),
                  "with it: the torque is what drive.dc_voltage gives");
    o.flag("speed_from_supply", spec.envelope.speed_from_supply,
           "whether drive.dc_voltage decided it");
    o.nullable("acceleration_max_rad_s2", spec.acceleration_max(), "mechanical");
    o.number("electrical_frequency_hz", spec.omega_max() / two_pi, "at top speed");
  });
  out.object("target", "as understood", describe_target, spec);
  out.object("drive", "as understood", describe_drive, spec.drive);
}

std::string specification_json(const Specification& spec) {
  const auto describe = [&](JsonWriter& out) {
    describe_specification(out, spec);
    out.object_if("tolerance", spec.tolerance, "", describe_spreads);
    out.object_if("joint", spec.joint, "", describe_joint_input);
  };
  return JsonWriter::document(describe, -1);
}

}  // namespace pmsm_synth
